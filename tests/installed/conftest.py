"""A wheel of propcore, and a clean environment outside the checkout that has it installed."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from embed_support import ROOT, need_module, run


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    """PROPCORE_TEST_WHEEL, or else a wheel packed from the modules that are compiled in place."""
    if given := os.environ.get("PROPCORE_TEST_WHEEL"):
        return Path(given).resolve()
    need_module("build")
    folder = tmp_path_factory.mktemp("wheel")
    leftovers = shutil.ignore_patterns("__pycache__", "*.egg-info")
    shutil.copytree(ROOT / "src", folder / "src", ignore=leftovers)
    for name in ("pyproject.toml", "README.md", "LICENSE", "CREDITS.md"):
        shutil.copy(ROOT / name, folder)
    # Without setup.py nothing compiles, and pyproject.toml still decides on all other files.
    (folder / "MANIFEST.in").write_text("recursive-include src *.so *.pyd\n")
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=folder)
    return next(folder.glob("dist/*.whl"))


class Environment:
    """A virtual environment, used as a shell in which it is activated would."""

    def __init__(self, prefix):
        self.prefix = prefix
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "PYTEST"))}
        inherited.pop("PROPCORE_BUILD_ONLY", None)
        self._variables = inherited | {"PATH": f"{prefix / 'bin'}{os.pathsep}{os.environ['PATH']}"}

    def shell(self, script, cwd):
        return run("sh", "-ec", script, cwd=cwd, env=self._variables).stdout


@pytest.fixture(scope="session")
def installed(wheel, tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("installed") / "venv")
    run(sys.executable, "-m", "venv", environment.prefix)
    environment.shell(f"pip install --no-compile '{wheel}'", environment.prefix)
    return environment
