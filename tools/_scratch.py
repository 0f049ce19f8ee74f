"""What the checks under emulators share: a scratch folder that is kept between runs."""

import filecmp
import os
import shutil
import subprocess
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_BUILD_PROBES = """
import runpy, setuptools, sys
arguments = runpy.run_path(sys.argv.pop(1))["setup_arguments"](".")
setuptools.setup(name="probes", packages=["probes"], **arguments)
"""


def run(*command: object, cwd: Path | None = None, env: Mapping[str, object] | None = None) -> None:
    """Run a command with these variables added, and stop if it fails."""
    environment = os.environ | {name: str(value) for name, value in (env or {}).items()}
    if subprocess.run(list(map(str, command)), cwd=cwd, env=environment).returncode:
        sys.exit(f"failed: {' '.join(map(str, command))}")


def unpack_packages(scratch: Path, packages: Iterable[str], architecture: str = "") -> Path:
    """Unpack Debian packages into a folder, and return it. Nothing is installed.

    Another architecture gets all their dependencies; ours, those that this machine lacks.
    """
    root, apt = scratch / "root", scratch / "apt"
    stamp, wanted = root / "unpacked", " ".join(packages)
    if stamp.exists() and stamp.read_text() == wanted:
        return root
    for folder in (root, apt):
        shutil.rmtree(folder, ignore_errors=True)
    for folder in (root, apt / "lists/partial", apt / "archives/partial"):
        folder.mkdir(parents=True)
    options = [f"Dir::Cache={apt}", f"Dir::State::Lists={apt / 'lists'}", "Debug::NoLocking=1"]
    if architecture:
        (apt / "status").touch()
        options += [f"APT::Architecture={architecture}", f"APT::Architectures={architecture}"]
        options += [f"Dir::State::status={apt / 'status'}"]
    apt_get = ["apt-get", "-qq", *(f"-o={option}" for option in options)]
    run(*apt_get, "update")
    only_download = ["--download-only", "--reinstall", "--no-install-recommends"]
    run(*apt_get, "install", *only_download, *wanted.split())
    for package in apt.glob("archives/*.deb"):
        run("dpkg-deb", "--extract", package, root)
    stamp.write_text(wanted)
    return root


def copy_changed(names: Iterable[str], source: Path, copy: Path) -> None:
    """Keep a copy of these files up to date. The unchanged keep their times, for the build."""
    names = {name for name in names if (source / name).is_file()}
    listing = copy / "copied"
    for name in set(listing.read_text().splitlines() if listing.exists() else ()) - names:
        (copy / name).unlink(missing_ok=True)
    for name in names:
        target = copy / name
        if not target.exists() or not filecmp.cmp(source / name, target, shallow=False):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source / name, target)
    listing.write_text("\n".join(sorted(names)))


def source_files() -> list[str]:
    """The checkout's files, committed or not, without what git ignores."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    return subprocess.check_output(command, cwd=ROOT, text=True).split("\0")


def build_probes(scratch: Path, checkout: Path, env: Mapping[str, object] | None = None) -> Path:
    """Build tests/probes, and return the folder from which to import it."""
    folder = scratch / "probes"
    copy_changed(["probes/__init__.py", "probes/functions.pyx"], checkout / "tests", folder)
    script = checkout / "src/propcore/native/build.py"
    command = [sys.executable, "-c", _BUILD_PROBES, script, "-q", "build_ext", "--inplace"]
    run(*command, cwd=folder, env={"PROPCORE_BUILD_ONLY": "", **(env or {})})
    return folder


def python_path(checkout: Path, *others: Path) -> str:
    return os.pathsep.join(map(str, [checkout / "src", checkout / "src/plugins", *others]))
