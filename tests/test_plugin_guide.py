"""The code and figures of docs/plugins.md, and the refusal of another kernel ABI."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from embed_support import ROOT, code_blocks, install_plugin, need_module, need_programs, run
from propcore import native
from propcore.cli._new_plugin import new_plugin
from propcore.native._abi import ABI_VERSION

*SCRIPTED, DECLARATION, OVER_TERRAIN = code_blocks("plugins.md", "python")
COMPILED = zip([DECLARATION, OVER_TERRAIN], code_blocks("plugins.md", "cython"), strict=True)


@pytest.fixture
def project(tmp_path):
    need_programs("cc")
    need_module("Cython")
    new_plugin(tmp_path / "acme_fast", cython=True)
    return tmp_path / "acme_fast"


def build(project, *setup, **variables):
    environment = os.environ | {"PROPCORE_BUILD_ONLY": ""} | variables
    run(sys.executable, *setup, "build_ext", "--inplace", cwd=project, env=environment)


def test_the_python_prints_what_its_comments_say():
    script = "\n".join(SCRIPTED) + "print(propcore_antennas()[0].gain_dbi(32.5, 0))  # 12.0\n"
    promised = re.findall(r"^print.*  # (.*)$", script, re.MULTILINE)
    assert run(sys.executable, "-W", "error", "-c", script).stdout.splitlines() == promised


@pytest.mark.parametrize(("declaration", "kernel"), list(COMPILED), ids=["link", "profile"])
def test_the_compiled_example_vectorises_and_passes_check_model(project, declaration, kernel):
    (project / "src/acme_fast/__init__.py").write_text(declaration)
    (project / "src/acme_fast/_kernel.pyx").write_text(kernel)
    build(project, "setup.py", PROPCORE_REQUIRE_VECTORS="1")
    check = "import acme_fast, propcore.testing as t; t.check_model(*acme_fast.propcore_models())"
    run(sys.executable, "-c", check, cwd=project / "src")


def test_another_abi_is_refused_by_name(project, tmp_path):
    other = tmp_path / "other/propcore/native"
    shutil.copytree(Path(native.__file__).parent, other, ignore=shutil.ignore_patterns("*.so"))
    (other.parent / "__init__.py").touch()
    header = other / "propcore_kernel.h"
    header.write_text(re.sub(r"(?<=define PROPCORE_ABI_VERSION )\d+", "999", header.read_text()))
    rules = f"runpy.run_path({str(other / 'build.py')!r})['setup_arguments']('src')"
    build(project, "-c", f"import runpy, setuptools; setuptools.setup(**{rules})")
    install_plugin(project / "src", "acme", "from acme_fast import propcore_models")
    use = "import propcore as pc; print(round(pc.model('free_space').loss_db(1, frequency_hz=1e9)))"
    done = run(sys.executable, "-c", use, cwd=project / "src")
    assert done.stdout == "32\n"
    assert (
        "the plugin acme 1.0 (acme) failed to load: acme_fast._kernel was compiled for kernel "
        f"ABI 999, but this propcore has ABI {ABI_VERSION}; rebuild it"
    ) in done.stderr


def test_the_table_has_the_bounds_that_the_functions_are_held_to():
    from test_maths import BOUNDS

    page = (ROOT / "docs/plugins.md").read_text(encoding="utf-8")
    section = page.partition("### The functions of")[2]
    rows = re.findall(r"^\| (`.*?) \|.*?\| (\S+) \| (\S+) \|", section, re.MULTILINE)
    stated = {
        name: (float(absolute), float(relative))
        for names, absolute, relative in rows
        for name in re.findall(r"\w+", names)
    }
    source = Path(native.__file__).with_name("maths.pxd").read_text(encoding="utf-8")
    functions = re.findall(r"^cdef inline double ([a-z]\w*)", source, re.MULTILINE)
    assert stated == {name: BOUNDS[name][2:] for name in functions if name in BOUNDS}
    assert [name for name in functions if f"`{name}" not in section] == []
