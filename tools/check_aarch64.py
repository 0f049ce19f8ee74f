"""Cross-compile propcore for aarch64, and test it under qemu-user.

    make build && .venv/bin/python tools/check_aarch64.py [--scratch DIR] [-- PYTEST_ARGUMENTS]

It needs Debian on x86-64 with gcc-aarch64-linux-gnu and qemu-user, and the `dev` extra. Debian's
arm64 Python and the aarch64 wheels go into the scratch folder, where a later run compiles only
what has changed. It counts the hot loops that vectorised, compares values with this machine's, and
runs the tests of the kernels, or those that the arguments for pytest name.
"""

import argparse
import os
import re
import runpy
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

from _scratch import (
    ROOT,
    build_probes,
    copy_changed,
    python_path,
    run,
    source_files,
    unpack_packages,
)

PACKAGES = ["python3-minimal", "libpython3-stdlib", "libpython3-dev", "libstdc++6"]
TEST_WHEELS = ["pytest", "hypothesis", "mpmath", "scipy", "pyproj", "rasterio", "shapely"]
CONFIGURATION = "_sysconfigdata__aarch64-linux-gnu"
# The emulator is slow, so these are the tests against outside values and of the study's arithmetic.
TESTS = [
    "tests/models/test_rays_conformance.py",
    "tests/models/test_terrain_itm.py",
    "tests/models/test_terrain_itu_paths.py",
    "tests/study/test_drop.py",
    "tests/test_conformance.py",
    "-k",
    "conformance or ntia or absurd or test_generated_cases or public_cases or plain_drop",
]


def install_python(scratch: Path, root: Path, version: str, checkout: Path) -> Path:
    """Make an environment whose `python` starts the emulator, so that subprocesses work too."""
    home = scratch / "environment"
    site = home / f"lib/python{version}/site-packages"
    project = tomllib.loads((checkout / "pyproject.toml").read_text())["project"]
    wheels, stamp = [*project["dependencies"], *TEST_WHEELS], home / "installed"
    if not stamp.exists() or stamp.read_text() != " ".join(wheels):
        shutil.rmtree(home, ignore_errors=True)
        target = [f"--target={site}", f"--python-version={version}", "--only-binary=:all:"]
        target += ["--platform=manylinux_2_28_aarch64", "--platform=manylinux2014_aarch64"]
        run(sys.executable, "-m", "pip", "install", "-qq", *target, *wheels)
        stamp.write_text(" ".join(wheels))
    (home / "pyvenv.cfg").write_text(f"home = {root / 'usr/bin'}\n")
    python = home / "bin/python"
    python.parent.mkdir(exist_ok=True)
    # The default CPU has SVE and pointer authentication, which are slow to emulate.
    emulator = ["qemu-aarch64", "-cpu", "neoverse-n1", "-L", root, "-0", python]
    command = shlex.join(map(str, [*emulator, root / f"usr/bin/python{version}"]))
    python.write_text(f'#!/bin/sh\nexec {command} "$@"\n')
    python.chmod(0o755)
    run(sys.executable, "setup.py", "-q", "egg_info", f"--egg-base={site}", cwd=checkout)
    return python


def cross_variables(scratch: Path, root: Path, version: str) -> dict[str, object]:
    """What makes setuptools use the compiler and the flags of the arm64 Python."""
    folder = scratch / "configuration"
    copy_changed([f"{CONFIGURATION}.py"], root / f"usr/lib/python{version}", folder)
    return {
        "PYTHONPATH": folder,
        "_PYTHON_SYSCONFIGDATA_NAME": CONFIGURATION,
        "_PYTHON_HOST_PLATFORM": "linux-aarch64",
        "CPPFLAGS": f"-I{root}/usr/include/python{version} -idirafter {root}/usr/include",
    }


def report_vectors(checkout: Path) -> None:
    """Print the hot loops that GCC's report does not show with NEON's 16 bytes."""
    generate = runpy.run_path(str(checkout / "src/propcore/native/_generate.py"))["generate"]
    (generated_folder,) = checkout.glob("build/temp.linux-aarch64*/generated")
    total, scalar = 0, []
    for source in sorted(checkout.glob("src/**/*.pyx")):
        module = Path(re.sub("^src/(plugins/)?", "", source.relative_to(checkout).as_posix()))
        generated = generate(source.read_text(), str(source))
        loops = [*generated.loop_names, *(f"line {line}" for line in generated.loop_lines)]
        found = _vectorized(generated_folder / module) if loops else set()
        total += len(loops)
        scalar += [f"{module}: {loop}" for loop in loops if loop not in found]
    print(f"NEON: {total - len(scalar)} of {total} hot loops vectorised", *scalar, sep="\n  ")


def _vectorized(module: Path) -> set[str]:
    lines = module.with_suffix(".c").read_text().split("\n")
    report = module.with_suffix(".vectorized")
    text = report.read_text() if report.exists() else ""
    # A generated loop has its name on its line; above any other, Cython quotes the source.
    origin = re.compile(rf'void propcore_loop_(\w+)_baseline\(|/\* "[^"]*{module.name}":(\d+)')
    found = set()
    for number in re.findall(r"\.c:(\d+):\d+: optimized: loop vectorized using 16", text):
        if place := next(filter(None, map(origin.search, lines[int(number) - 1 :: -1])), None):
            found.add(place[1] or f"line {place[2]}")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--scratch", type=Path, default=ROOT / "build/aarch64")
    parser.add_argument("pytest_arguments", nargs="*", default=TESTS)
    options = parser.parse_args()
    for program in ("aarch64-linux-gnu-gcc", "qemu-aarch64"):
        if not shutil.which(program):
            sys.exit(f"{program} is missing: apt-get install gcc-aarch64-linux-gnu qemu-user")
    scratch = options.scratch.resolve()
    checkout = scratch / "checkout"
    copy_changed(source_files(), ROOT, checkout)
    root = unpack_packages(scratch, PACKAGES, "arm64")
    version = (root / "usr/bin/python3").readlink().name.removeprefix("python")

    probes, values = build_probes(scratch / "x86_64", checkout), scratch / "values.pickle"
    on_host = {"PYTHONPATH": python_path(ROOT, probes)}
    run(sys.executable, "tools/kernel_values.py", "record", values, cwd=ROOT, env=on_host)

    cross = cross_variables(scratch, root, version)
    run(sys.executable, "setup.py", "-q", "build_ext", "--inplace", "-j1", cwd=checkout, env=cross)
    report_vectors(checkout)
    probes = build_probes(scratch / "aarch64", checkout, cross)
    python = install_python(scratch, root, version, checkout)
    emulated = {
        "PYTHONPATH": python_path(checkout, probes),
        "PYTHONDONTWRITEBYTECODE": "",
        "OPENBLAS_NUM_THREADS": 1,
        "PROPCORE_ISA": "",
        "PROPCORE_TEST_DATA": os.environ.get("PROPCORE_TEST_DATA", ROOT.parent / "shared"),
        "PROPCORE_TEST_PROBES": next(probes.glob("probes/functions.*.so")),
    }
    sys.stdout.flush()
    run(python, "tools/kernel_values.py", "compare", values, cwd=checkout, env=emulated)
    run(python, "-m", "pytest", "-q", *options.pytest_arguments, cwd=checkout, env=emulated)


if __name__ == "__main__":
    main()
