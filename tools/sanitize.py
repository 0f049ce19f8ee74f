"""Run the kernels' tests under AddressSanitizer and UBSan, with GCC on Linux.

The checkout is mirrored in build/sanitize and compiled there, so its own modules stay as they are.
Arguments that this script does not know go to pytest, in place of the usual list of tests.
"""

import argparse
import filecmp
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COPY = ROOT / "build" / "sanitize"
MIRRORED = ("src", "tests", "examples", "docs", "setup.py", "pyproject.toml")
MIRRORED += ("README.md", "LICENSE", "CREDITS.md")
TESTS = (
    "tests/models",
    "tests/study/test_drop.py",
    "tests/study/test_physics.py",
    "tests/study/test_results.py",
    "tests/embed/test_c_api.py",
    "tests/embed/test_hosts.py",
    "tests/embed/test_profiles.py",
    "tests/test_channel.py",
    "tests/test_maths.py",
    "tests/test_model_*.py",
    "tests/test_profile.py",
    "tests/test_registry_models.py",
    "tests/test_scene.py",
    "tests/test_scene_coverage.py",
    "tests/test_terrain*.py",
)
LEFT_OUT = (
    # The variants share their code here.
    "tests/test_maths.py::test_the_other_cpu_variants",
    # These watch the allocator that ASan replaces.
    "tests/embed/test_hosts.py::test_scene[no_gil_or_allocation",
    "tests/embed/test_hosts.py::test_scene[leaks",
)

# These flags come last, so they beat the build's own. Without `flatten` the CPU variants of a
# formula share one body, which takes far less time to compile.
COMPILER = """#!/bin/sh
exec gcc "$@" -O1 -g1 -fno-omit-frame-pointer -fno-wrapv -Dflatten=unused \\
    -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
"""
# Python does not free all its memory at exit. An abort makes pytest name the test.
ASAN_OPTIONS = "detect_leaks=0:abort_on_error=1:allocator_may_return_null=1:malloc_context_size=5"
# The tests start their C hosts with an empty environment, so each carries the runtime and options.
# One of them counts allocations with a malloc of its own, which must give way to ASan's.
HOST_COMPILER = f"""#!/bin/sh
echo '__attribute__((no_sanitize("address", "undefined")))
const char *__asan_default_options(void) {{ return "{ASAN_OPTIONS}"; }}' |
    "$(dirname "$0")/../cc" "$@" -x c - -Wl,--export-dynamic-symbol=__asan_default_options \\
    -Dmalloc=unused_malloc -Dcalloc=unused_calloc
"""
BUILD_PROBES = """
import runpy, setuptools
arguments = runpy.run_path("../src/propcore/native/build.py")["setup_arguments"](".")
setuptools.setup(name="probes", packages=["probes"], **arguments)
"""
FAULTS = {
    "read_past_python_memory": "heap-buffer-overflow",
    "cast_nan_to_integer": "outside the range of representable values",
}
LIST_MODULES = """
import importlib.util, pathlib
for root in map(pathlib.Path, ("src", "src/plugins")):
    for source in root.glob("propcore*/**/*.pyx"):
        name = ".".join(source.relative_to(root).with_suffix("").parts)
        print(importlib.import_module(name).__file__)
"""


def is_built(path: Path) -> bool:
    """Return whether a file is made by a build or by Python, and so is not mirrored."""
    made = any(part == "__pycache__" or part.endswith(".egg-info") for part in path.parts)
    return made or path.suffix == ".so" or path.name == "python.txt" or "build" in path.parts


def sources(root: Path) -> set[Path]:
    """Return the mirrored files under a root, relative to it."""
    found = (path for name in MIRRORED for path in (root / name, *(root / name).rglob("*")))
    relative = (path.relative_to(root) for path in found if path.is_file())
    return {path for path in relative if not is_built(path)}


def mirror() -> None:
    """Bring the copy up to date. An unchanged file keeps its time, so it is not compiled again."""
    compiler = COPY / "cc"
    if not compiler.exists() or compiler.read_text() != COMPILER:
        shutil.rmtree(COPY, ignore_errors=True)
    for script, text in ((compiler, COMPILER), (COPY / "hosts" / "cc", HOST_COMPILER)):
        script.parent.mkdir(parents=True, exist_ok=True)
        script.write_text(text)
        script.chmod(0o755)
    wanted = sources(ROOT)
    for path in sources(COPY) - wanted:
        (COPY / path).unlink()
        if path.suffix == ".pyx":
            for module in (COPY / path.parent).glob(f"{path.stem}.*.so"):
                module.unlink()
    for path in wanted:
        if not (COPY / path).exists() or not filecmp.cmp(ROOT / path, COPY / path, shallow=False):
            (COPY / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / path, COPY / path)


def python(
    *arguments: str, folder: Path = COPY, environment: dict[str, str]
) -> subprocess.CompletedProcess[str]:
    """Run Python in the copy, and return what it wrote."""
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )


def build(jobs: int) -> None:
    """Compile propcore, and the probes that the tests of the vector maths load."""
    environment = {
        "CC": str(COPY / "cc"),
        "LDSHARED": f"{COPY / 'cc'} -shared",
        "PROPCORE_BUILD_ONLY": "",
        "PROPCORE_REQUIRE_VECTORS": "0",
    }
    options = "-q", "build_ext", "--inplace", f"--parallel={jobs}"
    for script, folder in ((["setup.py"], COPY), (["-c", BUILD_PROBES], COPY / "tests")):
        done = python(*script, *options, folder=folder, environment=environment)
        if done.returncode:
            lines = (done.stdout + done.stderr).splitlines()
            sys.exit("\n".join(line for line in lines if "did not vectorise" not in line))


def sanitized_environment() -> dict[str, str]:
    """Return the variables under which Python, and whatever it starts, runs the copy."""
    # ASan must load first, and must find libstdc++ then, or a C++ exception aborts the process.
    runtimes = (
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    )
    return {
        "LD_PRELOAD": " ".join(runtimes),
        "PATH": os.pathsep.join([str(COPY / "hosts"), os.environ["PATH"]]),
        "ASAN_OPTIONS": ASAN_OPTIONS,
        "UBSAN_OPTIONS": "print_stacktrace=1:abort_on_error=1",
        "PYTHONMALLOC": "malloc",
        "PYTHONPATH": os.pathsep.join([str(COPY / "src"), str(COPY / "src" / "plugins")]),
        "PROPCORE_TEST_DATA": os.environ.get("PROPCORE_TEST_DATA", str(ROOT.parent / "shared")),
        "PROPCORE_TEST_PROBES": str(next(COPY.glob("tests/probes/functions.*so"))),
    }


def require_working_sanitizers(environment: dict[str, str]) -> None:
    """Stop unless deliberate faults are caught, and every module that loads is instrumented."""
    for fault, words in FAULTS.items():
        call = f"from probes import faults; faults.{fault}()"
        done = python("-c", call, folder=COPY / "tests", environment=environment)
        if done.returncode == 0 or words not in done.stderr:
            sys.exit(f"The sanitizers did not catch {fault}.\n{done.stderr}")
    done = python("-c", LIST_MODULES, environment=environment)
    modules = [Path(line) for line in done.stdout.splitlines()]
    if done.returncode or not modules:
        sys.exit(f"The copy's modules do not load.\n{done.stderr}")
    for module in modules:
        if not module.is_relative_to(COPY) or b"__asan_init" not in module.read_bytes():
            sys.exit(f"{module} is loaded, but it is not a sanitized module of {COPY}.")
    print(f"Both deliberate faults are caught, and all {len(modules)} modules are sanitized.")


def main() -> int:
    """Build the copy, and return pytest's exit status."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="processes at once")
    options, for_pytest = parser.parse_known_args()
    mirror()
    build(options.jobs)
    environment = sanitized_environment()
    require_working_sanitizers(environment)
    tests = for_pytest or [str(path) for pattern in TESTS for path in sorted(COPY.glob(pattern))]
    workers = ["-n", str(options.jobs), "--dist", "loadfile"] if options.jobs > 1 else []
    # A report goes straight to the standard error, which pytest would capture and then lose.
    command = [sys.executable, "-m", "pytest", "-q", "--capture=sys", *workers, *tests]
    command += [f"--deselect={test}" for test in LEFT_OUT]
    sys.stdout.flush()
    return subprocess.run(command, cwd=COPY, env=os.environ | environment).returncode


if __name__ == "__main__":
    sys.exit(main())
