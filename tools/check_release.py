"""Build propcore from its sdist and test it outside the checkout. Linux only.

By default a wheel is built, repaired by auditwheel, installed in a clean environment, and given
cibuildwheel's test command and the tests of tests/installed. CC chooses the compiler.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


class Environment:
    """A new virtual environment, whose commands run as in a shell that has activated it."""

    def __init__(self, python: str, prefix: Path) -> None:
        subprocess.run([python, "-m", "venv", prefix], check=True)
        self._prefix = prefix
        self._variables = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("PYTHON", "PYTEST")) and name != "PROPCORE_BUILD_ONLY"
        } | {"PATH": f"{prefix / 'bin'}{os.pathsep}{os.environ['PATH']}"}

    def run(self, *command: str | Path, cwd: Path | None = None, **variables: str) -> None:
        words = list(map(str, command))
        print(f"+ {shlex.join(words)}", flush=True)
        folder = cwd or self._prefix.parent
        subprocess.run(words, cwd=folder, env=self._variables | variables, check=True)

    def install(self, *arguments: str | Path) -> None:
        self.run("pip", "install", "-q", "--no-compile", "--prefer-binary", *arguments)


def lowest_versions() -> list[str]:
    """Return a pin for each lower bound in pyproject.toml."""
    groups = [
        PROJECT["build-system"]["requires"],
        PROJECT["project"]["dependencies"],
        *PROJECT["project"]["optional-dependencies"].values(),
    ]
    return sorted({text.replace(">=", "==") for group in groups for text in group if ">=" in text})


def unpacked_sdist(builder: Environment, work: Path) -> Path:
    builder.install("build")
    builder.run("python", "-m", "build", "--quiet", "--sdist", "--outdir", work, ROOT)
    (sdist,) = work.glob("*.tar.gz")
    with tarfile.open(sdist) as archive:
        archive.extractall(work, filter="data")
    return work / sdist.name.removesuffix(".tar.gz")


def repaired_wheel(builder: Environment, source: Path, work: Path) -> Path:
    builder.install("auditwheel", "patchelf")
    builder.run("pip", "wheel", "-q", "--no-deps", "--wheel-dir", work / "built", source)
    builder.run("auditwheel", "repair", "--wheel-dir", work / "repaired", *work.glob("built/*.whl"))
    (wheel,) = work.glob("repaired/*.whl")
    return wheel


def check_wheel(user: Environment, wheel: Path, source: Path) -> None:
    settings = PROJECT["tool"]["cibuildwheel"]
    user.install(f"{wheel}[{','.join(settings['test-extras'])}]", *settings["test-requires"])
    command = [word.format(project=source) for word in shlex.split(settings["test-command"])]
    strict = {"PROPCORE_REQUIRE_ALL": "1", "PROPCORE_TEST_WHEEL": str(wheel)}
    user.run(*command, **strict)
    user.run("pytest", "-q", source / "tests/installed", **strict)


def check_oldest(user: Environment, source: Path, work: Path) -> None:
    pins = work / "oldest.txt"
    pins.write_text("\n".join(lowest_versions()), encoding="utf-8")
    user.install("--constraint", pins, *PROJECT["build-system"]["requires"], "--upgrade", "pip")
    # import-linter, which no test uses, needs a newer rich than propcore does.
    development = PROJECT["project"]["optional-dependencies"]["dev"]
    tools = [text for text in development if not text.startswith(("propcore", "import-linter"))]
    editable = ["--no-build-isolation", "--editable", f"{source}[all,climate]"]
    user.install("--constraint", pins, *editable, *tools)
    outside_data = Path(os.environ.get("PROPCORE_TEST_DATA", ROOT.parent / "shared")).resolve()
    suite = ["pytest", "-q", "-n", "auto", "--dist", "loadfile"]
    user.run(*suite, cwd=source, PROPCORE_TEST_DATA=str(outside_data))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable, help="the interpreter to check with")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--wheel", type=Path, help="check this wheel, and build none")
    mode.add_argument(
        "--oldest",
        action="store_true",
        help="run the whole suite with the oldest declared version of every dependency",
    )
    options = parser.parse_args()
    if shutil.which(options.python) is None:
        parser.error(f"there is no program {options.python}")
    if options.wheel and not options.wheel.is_file():
        parser.error(f"there is no file {options.wheel}")
    work = Path(tempfile.mkdtemp(prefix="propcore-release-"))
    try:
        user = Environment(options.python, work / "user")
        if options.wheel:
            check_wheel(user, options.wheel.resolve(), ROOT)
        else:
            builder = Environment(options.python, work / "builder")
            source = unpacked_sdist(builder, work)
            if options.oldest:
                check_oldest(user, source, work)
            else:
                check_wheel(user, repaired_wheel(builder, source, work), source)
    except subprocess.CalledProcessError as error:
        sys.exit(f"{error.cmd[0]} failed; its files are kept in {work}")
    shutil.rmtree(work)


if __name__ == "__main__":
    main()
