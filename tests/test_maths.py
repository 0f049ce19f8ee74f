"""The elementary functions hold their error bounds over their whole domains, on every variant."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import special

from propcore import native
from propcore.core._builder import Builder

COUNT = 400_000
TINY, HUGE = sys.float_info.min, sys.float_info.max
RNG = np.random.default_rng(1)
LONG = np.longdouble
BUILD = """
import runpy, setuptools, sys
arguments = runpy.run_path(sys.argv.pop(1))["setup_arguments"](".")
setuptools.setup(name="probes", packages=["probes"], **arguments)
"""


def build(folder, **environment):
    script = Path(native.__file__).with_name("build.py")
    command = [sys.executable, "-c", BUILD, script, "-q", "build_ext", "--inplace"]
    environment = os.environ | {"PROPCORE_BUILD_ONLY": ""} | environment
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    if built := os.environ.get("PROPCORE_TEST_PROBES"):
        return Path(built)
    folder = tmp_path_factory.mktemp("probes")
    shutil.copytree(Path(__file__).parent / "probes", folder / "probes")
    done = build(folder, PROPCORE_REQUIRE_VECTORS="1")
    assert done.returncode == 0, done.stderr
    return next(folder.glob("probes/functions.*so"))


@pytest.fixture(scope="module")
def probes(library):
    spec = importlib.util.spec_from_file_location("functions", library)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="module")
def call(probes):
    def call(name, *arrays):
        builder = Builder()
        (slot,) = builder.apply(getattr(probes, name), *map(builder.input, "xy"[: len(arrays)]))
        arrays = [np.ascontiguousarray(a, float) for a in arrays]
        result = np.empty(len(arrays[0]))
        builder.finish({"z": slot}).program.run(len(result), arrays, [result], None, 0)
        return result

    return call


def even(low, high):
    return np.concatenate([[low, high], RNG.uniform(low, high, COUNT)])


def decades(low, high):
    return np.clip(np.exp(even(np.log(low), np.log(high)).astype(LONG)), low, high).astype(float)


def signed(x):
    return x * RNG.choice([-1, 1], len(x))


def both(*parts):
    return np.concatenate(parts)


POSITIVE = both(decades(TINY, HUGE), even(0.5, 2), 1 + signed(decades(1e-16, 0.1)))
ANGLES = both(even(-10, 10), even(-1e8, 1e8), signed(decades(1e-300, 1)))
SINES = both(even(-1, 1), signed(1 - decades(1e-16, 1)))
PLANE = [both(signed(decades(1e-150, 1e150)), even(-3, 3)) for _ in "xy"]
PROBABILITIES = both(decades(TINY, 0.5), even(1e-9, 1 - 1e-9), 1 - decades(2e-16, 0.5))
FLAT = [even(-3, 3) * decades(1e-3, 1e6) for _ in "xy"]


def single(x):
    return x.astype(np.float32).astype(float)


# Name: exact function, arguments, absolute bound, relative bound.
BOUNDS = {
    "log": (np.log, [POSITIVE], 0, 2e-15),
    "log10": (np.log10, [POSITIVE], 0, 2e-15),
    "log10_positive": (np.log10, [POSITIVE], 0, 2e-15),
    "exp": (np.exp, [both(even(-708, 709), even(-1, 1))], 0, 1e-15),
    "exp10": (lambda x: 10**x, [both(even(-307, 307), even(-1, 1))], 0, 2e-13),
    "power": (np.power, [decades(1e-30, 1e30), even(-10, 10)], 0, 3e-13),
    "sin": (np.sin, [ANGLES], 1e-15, 0),
    "cos": (np.cos, [ANGLES], 1e-15, 0),
    "tan": (np.tan, [both(even(-1.57, 1.57), even(-1e8, 1e8))], 0, 2e-15),
    "atan": (np.arctan, [both(signed(decades(1e-300, HUGE)), even(-3, 3))], 0, 2e-15),
    "atan2": (np.arctan2, PLANE, 0, 2e-15),
    "asin": (np.arcsin, [SINES], 0, 2e-15),
    "acos": (np.arccos, [SINES], 0, 2e-15),
    "hypot": (np.hypot, PLANE, 0, 1e-15),
    "normal_quantile": (lambda p: special.ndtri(p.astype(float)), [PROBABILITIES], 1e-15, 2e-12),
    "floor": (np.floor, [both(signed(decades(1e-3, 2e15)), np.arange(-9, 9, 0.5))], 0, 0),
    "nearest": (np.rint, [both(signed(decades(1e-3, 2e15)), np.arange(-9, 9, 0.5))], 0, 0),
    "log2f": (np.log2, [single(both(decades(1.2e-38, 3e38), even(0.5, 2)))], 1e-7, 5e-7),
    "exp2f": (np.exp2, [single(even(-126, 127))], 0, 5e-7),
    "sin_half_turnsf": (lambda x: np.sin(np.pi * x), [single(even(-64, 64))], 1e-13, 5e-7),
    "atan2_degf": (lambda y, x: np.degrees(np.arctan2(y, x)), list(map(single, FLAT)), 3e-5, 0),
    "normal_tailf": (
        lambda p: -special.ndtri(p.astype(float)),
        [single(decades(2**-33, 0.5))],
        8e-6,
        0,
    ),
    "normal_cdff": (lambda z: special.ndtr(z.astype(float)), [single(even(-9, 9))], 1e-9, 1e-5),
    "cos_phasef": (lambda w: np.cos(w * np.pi / 2**31), [np.floor(even(0, 2**32 - 1))], 3e-6, 0),
    "uniform": (lambda w: (w + 0.5) / 2**32, [np.floor(even(0, 2**32 - 1))], 0, 0),
    "uniformf": (lambda w: (w + 0.5) / 2**32, [np.floor(decades(1, 2**32 - 1))], 0, 2e-7),
}


@pytest.mark.parametrize("name", BOUNDS)
def test_error_bound(call, name):
    exact, arguments, absolute, relative = BOUNDS[name]
    expected = exact(*(a.astype(LONG) for a in arguments))
    excess = np.abs(call(name, *arguments) - expected) - relative * np.abs(expected)
    worst = np.argmax(np.where(np.isnan(excess), np.inf, excess))
    assert excess[worst] <= absolute, [a[worst] for a in arguments]


inf, nan = np.inf, np.nan


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        (
            "log10",
            [[1, 0, -0.0, 1e-310, -1, inf, -inf, nan]],
            [0, -inf, -inf, -inf, nan, inf, nan, nan],
        ),
        ("exp", [[0, -709, -1e300, -inf, 710, 1e300, inf, nan]], [1, 0, 0, 0, inf, inf, inf, nan]),
        ("power", [[0, 0, -1, nan, 2], [2, -2, 2, 1, nan]], [0, inf, nan, nan, nan]),
        ("sin", [[0, 2e8, inf, nan]], [0, nan, nan, nan]),
        ("cos", [[-2e8, inf, nan]], [nan, nan, nan]),
        ("atan", [[inf, -inf, nan]], [np.pi / 2, -np.pi / 2, nan]),
        ("atan2", [[0, 0, nan, 1], [0, -1, 1, nan]], [0, np.pi, nan, nan]),
        ("asin", [[1.1, nan]], [nan, nan]),
        ("normal_quantile", [[0.5, 0, 1, -0.1, 1.1, nan]], [0, nan, nan, nan, nan, nan]),
        ("maximum", [[nan, 1, 1, 3], [1, nan, 2, 2]], [nan, nan, 2, 3]),
        ("minimum", [[nan, 1, 1, 3], [1, nan, 2, 2]], [nan, nan, 1, 2]),
        ("exp2f", [[-127, -1e30, -inf]], [0, 0, 0]),
    ],
)
def test_ends_of_the_domain(call, name, arguments, expected):
    np.testing.assert_array_equal(call(name, *arguments), expected)


def test_normal_draws_are_the_quantiles_of_their_words(call):
    tails = np.floor(both(decades(1, 2**31), even(1, 2**31))) - 1
    expected = -special.ndtri((tails + 0.5) / 2**32)
    np.testing.assert_allclose(call("normalf", tails), expected, rtol=0, atol=8e-6)
    np.testing.assert_allclose(call("normalf", tails + 2**31), -expected, rtol=0, atol=8e-6)


@pytest.mark.parametrize(
    ("key", "counter", "expected"),
    [
        # The known answers of Random123 (D. E. Shaw Research) for threefry2x32 with 20 rounds.
        ((0, 0), (0, 0), (0x6B200159, 0x99BA4EFE)),
        ((0xFFFFFFFF, 0xFFFFFFFF), (0xFFFFFFFF, 0xFFFFFFFF), (0x1CB996FC, 0xBB002BE7)),
        ((0x13198A2E, 0x03707344), (0x243F6A88, 0x85A308D3), (0xC4923A9C, 0x483DF7A0)),
    ],
)
def test_threefry_known_answers(probes, key, counter, expected):
    assert probes.threefry(*key, *counter) == expected


@pytest.mark.parametrize("isa", [isa for isa in native.SUPPORTED_ISAS if isa != native.ISA])
def test_the_other_cpu_variants(library, isa):
    """Run the tests of everything compiled again, in a process forced to the variant."""
    environment = os.environ | {"PROPCORE_ISA": isa, "PROPCORE_TEST_PROBES": str(library)}
    report = "import propcore.native as n, json; print(json.dumps(n.ISA))"
    chosen = subprocess.check_output([sys.executable, "-c", report], env=environment)
    assert json.loads(chosen) == isa
    # CI repeats all of check_model. A developer's run is quicker with its comparisons alone.
    models = "check_model" if os.environ.get("PROPCORE_REQUIRE_ALL") == "1" else "loops_equal"
    selection = f"error_bound or domain or draws or {models} or outside_values or plain_drop"
    files = [
        "test_maths.py",
        "test_registry_models.py",
        "test_conformance.py",
        "study/test_drop.py",
    ]
    command = [sys.executable, "-m", "pytest", "-qx", "-pno:cacheprovider", "-k", selection, *files]
    done = subprocess.run(
        command, cwd=Path(__file__).parent, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-3000:]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (
            "from libc.math cimport lgamma\n# propcore: kernel\n"
            "cdef inline double slow(double x) noexcept nogil:\n    return lgamma(x)\n",
            "did not vectorise: slow_0 (avx2)",
        ),
        (
            "# propcore: kernel\ncdef inline double odd(int x) noexcept nogil:\n    return x\n",
            "bad.pyx:2: 'int x'",
        ),
    ],
)
def test_the_build_refuses(tmp_path, source, message):
    if "vectorise" in message and (
        len(native.SUPPORTED_ISAS) == 1 or "clang" in os.getenv("CC", "")
    ):
        pytest.skip("only GCC on x86-64 reports its vectorised loops")
    (tmp_path / "probes").mkdir()
    (tmp_path / "probes/__init__.py").touch()
    (tmp_path / "probes/bad.pyx").write_text(source)
    done = build(tmp_path, PROPCORE_REQUIRE_VECTORS="1")
    assert done.returncode != 0
    assert message in done.stderr
