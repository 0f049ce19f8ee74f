"""The configuration of a release covers what the manual says that it does."""

import os
import re
import runpy
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

from embed_support import ROOT, need, need_module, run

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
WORKFLOW = yaml.safe_load((ROOT / ".github/workflows/wheels.yml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("platform", "arch", "tag"),
    [
        ("linux", "x86_64", "manylinux_x86_64"),
        ("linux", "aarch64", "manylinux_aarch64"),
        ("macos", "x86_64", "macosx_x86_64"),
        ("macos", "arm64", "macosx_arm64"),
        ("windows", "AMD64", "win_amd64"),
    ],
)
def test_the_workflow_builds_for(platform, arch, tag, monkeypatch, capsys):
    matrix = WORKFLOW["jobs"]["wheels"]["strategy"]["matrix"]["include"]
    assert (platform, arch) in [(job["platform"], job["arch"]) for job in matrix]
    need_module("cibuildwheel")
    monkeypatch.chdir(ROOT)
    options = ["--platform", platform, "--archs", arch, "--print-build-identifiers"]
    monkeypatch.setattr("sys.argv", ["cibuildwheel", *options])
    with pytest.raises(SystemExit, match=r"^0$"):
        runpy.run_module("cibuildwheel", run_name="__main__")
    identifiers = capsys.readouterr().out.split()
    assert len(identifiers) >= 4
    assert identifiers == [f"cp3{11 + k}-{tag}" for k in range(len(identifiers))]


def test_the_wheels_test_command_names_tests_that_exist():
    _, _, *targets = shlex.split(PROJECT["tool"]["cibuildwheel"]["test-command"])
    assert targets
    for target in targets:
        file, _, function = target.format(project=ROOT).partition("::")
        assert f"def {function or 'test_'}" in Path(file).read_text(encoding="utf-8")


def test_every_dependency_of_a_user_has_a_lower_bound_that_is_tested():
    pins = runpy.run_path(str(ROOT / "tools/check_release.py"))["lowest_versions"]()
    extras = PROJECT["project"]["optional-dependencies"]
    needed = PROJECT["project"]["dependencies"] + PROJECT["build-system"]["requires"]
    needed += [text for extra in extras.keys() - {"all", "dev", "fuzz"} for text in extras[extra]]
    names = {re.match(r"[\w-]+", text)[0] for text in needed}
    assert names - {pin.partition("==")[0] for pin in pins} == set()


def test_the_compiler_and_not_the_platforms_name_decides_whether_loops_are_checked(tmp_path):
    need(shutil.which("gcc") and "x86_64" in run("gcc", "-dumpmachine").stdout, "GCC for x86-64")
    (tmp_path / "slow").mkdir()
    (tmp_path / "slow/__init__.py").touch()
    (tmp_path / "slow/kernel.pyx").write_text(
        "# propcore: kernel\ncdef inline double same(double x) noexcept nogil:\n    return x\n"
    )
    rules = f"runpy.run_path({str(ROOT / 'src/propcore/native/build.py')!r})['setup_arguments']"
    script = f"import runpy, setuptools; setuptools.setup(**{rules}('.'))"
    variables = {"CC": "gcc -fno-tree-vectorize", "PROPCORE_REQUIRE_VECTORS": "1"}
    environment = os.environ | variables | {"PROPCORE_BUILD_ONLY": ""}
    command = [sys.executable, "-c", script, "build_ext", "--plat-name", "macosx-11.0-universal2"]
    done = run(*command, cwd=tmp_path, env=environment, check=False)
    assert "did not vectorise: same_0 (avx2)" in done.stderr
