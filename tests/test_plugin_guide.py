"""The code and figures of docs/plugins.md, and the refusal of another kernel ABI."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from embed_support import (
    ROOT,
    code_blocks,
    install_plugin,
    need_library,
    need_module,
    need_programs,
    run,
)
from propcore import native
from propcore.cli._new_plugin import new_plugin
from propcore.native._abi import ABI_VERSION

*PLAIN, DECLARATION, OVER_TERRAIN = code_blocks("plugins.md", "python")
WRAPPERS = [block for block in PLAIN if "vendor" in block]
SCRIPTED = [block for block in PLAIN if block not in WRAPPERS]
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


# A vendor's library and program, which both abort on an impossible link.
VENDOR = r"""
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int vendor_loss(int count, const float *km, const float *m,
                float mhz, float tx, float rx, float *db) {
    if (!isfinite(mhz + tx + rx)) abort();
    *db = 32.45 + 20 * log10(km[count - 1] * mhz) + (m[1] - tx - 2 * rx) / 10;
    return mhz == 1313;
}

int main(void) {
    for (double km, mhz; scanf("%lf %lf", &km, &mhz) == 2;) {
        if (!(km > 0 && isfinite(km * mhz))) abort();
        printf("%.12f\n", 32.45 + 20 * log10(km * mhz));
    }
}
"""
USE_THE_WRAPPERS = """
import pytest
from study_cases import cell

ridge = pc.Profile([100, 180, 90], spacing_m=500)
terrain = vendor_terrain.bind(profile=ridge, frequency_hz=1e9, rx_height_m=5, out_of_range="nan")
expected_db = pytest.approx([106.45, np.nan], nan_ok=True)
assert terrain.loss_db(tx_height_m=[30, np.inf]) == expected_db
with pytest.raises(pc.PluginError, match="vendor_loss returned 1"):
    terrain.loss_db(tx_height_m=30, frequency_hz=1313e6)

area = vendor_area.bind(frequency_hz=1e9, out_of_range="nan")
assert area.loss_db(1000) == pytest.approx(92.45)
assert area.loss_db([0, 1e4, np.nan]) == pytest.approx([np.nan, 112.45, np.nan], nan_ok=True)
few = {"samples": 500, "users.min_distance_m": 100}
wrapped_dbm, own_dbm = (
    cell(few | {"model": model}).run(workers=2).percentile("power_dbm", 50)
    for model in (vendor_area, pc.model("free_space"))
)
assert wrapped_dbm == pytest.approx(own_dbm, abs=0.02)
"""


def test_the_wrappers_of_a_closed_library_and_program(tmp_path):
    need_library()
    need_programs("cc")
    (tmp_path / "vendor.c").write_text(VENDOR)
    run("cc", "vendor.c", "-lm", "-o", "vendor", cwd=tmp_path)
    run("cc", "-shared", "-fPIC", "vendor.c", "-lm", "-o", "libvendor.so", cwd=tmp_path)
    folders = {"PATH": tmp_path, "LD_LIBRARY_PATH": tmp_path, "PYTHONPATH": ROOT / "tests"}
    paths = {name: f"{folder}:{os.getenv(name, '')}" for name, folder in folders.items()}
    run(sys.executable, "-c", "\n".join([*WRAPPERS, USE_THE_WRAPPERS]), env=os.environ | paths)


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
