"""What a wheel must do on every platform, once it is installed for the Python that runs this.

cibuildwheel and tools/check_release.py name this file; the ordinary suite does not collect it.
"""

import json
import os
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path

import pytest

import propcore as pc
from embed_support import HATA, OK, ROOT, Library, need, need_library, run


def propcore(*arguments, **options):
    script = shutil.which("propcore", path=sysconfig.get_path("scripts"))
    return run(script, *arguments, **options).stdout


def test_propcore_does_not_come_from_the_sources():
    assert Path(pc.__file__).resolve().is_relative_to(Path(sysconfig.get_path("platlib")).resolve())


def test_every_family_loads():
    listing = propcore("plugins")
    families = [path.parent.name for path in ROOT.glob("src/plugins/*/__init__.py")]
    assert families
    assert [name for name in families if f"({name})" not in listing] == []
    assert "failed" not in listing


def test_the_demo(tmp_path):
    propcore("run", ROOT / "examples/urban_macro.toml", "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    # The standard error of its two million users is 0.0003.
    assert summary["coverage"]["probability"] == pytest.approx(0.8238, abs=0.001)
    assert summary["scenario"]["title"] in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_compiled_plugin(tmp_path):
    propcore("new-plugin", "acme-fast", "--cython", cwd=tmp_path)
    project, site = tmp_path / "acme-fast", tmp_path / "site"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, project)
    with_plugin = os.environ | {"PYTHONPATH": str(site)}
    assert "2 passed" in run(sys.executable, "-m", "pytest", cwd=project, env=with_plugin).stdout
    assert "models: acme_fast" in propcore("plugins", env=with_plugin)


def test_the_c_library_in_a_host_that_runs_python():
    library = Library()
    status, loss_db = library.loss_db(library.open("okumura_hata", HATA), [5000])
    assert (status, *loss_db) == pytest.approx((OK, 146.94), abs=0.005)


def test_the_c_example(tmp_path):
    need_library()
    shared = Path(*sysconfig.get_config_vars("LIBDIR", "INSTSONAME"))
    need(".so" in shared.suffixes and shared.exists(), "a Python with its shared library")
    flags = shlex.split(propcore("config", "--cflags", "--libs"))
    run("cc", ROOT / "examples/c/links.c", *flags, "-o", tmp_path / "links")
    assert "5000 m  146.94 dB" in run(tmp_path / "links", env={}, cwd=tmp_path).stdout
