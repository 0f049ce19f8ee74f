"""Record what the kernels give on this CPU, or compare another CPU's values with such a record.

    python tools/kernel_values.py record FILE
    python tools/kernel_values.py compare FILE

check_aarch64.py and check_avx512.py run it, with tests/probes built and on the path. The record
holds the inputs and the values of the pure-Python references too, so that an emulator has little
else to do than run the kernels.
"""

import importlib
import pickle
import platform
import runpy
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import propcore as pc
from propcore import native
from propcore.core._builder import Builder
from propcore.core._radial import radial_loss_db
from propcore.testing import _cases, _checks

ROOT = Path(__file__).resolve().parents[1]
# More than two vectors of every width, and no multiple of any.
LINKS = 37
SLOW_LINKS = 5
USERS = 100
TOLERANCE_DB = 1e-9
RADIAL_TOLERANCE_DB = 1e-6
SINGLE_TOLERANCE_DB = 1e-3
ENDS = np.array([0, -0.0, 0.5, 1, -1, 1e-310, np.inf, -np.inf, np.nan])


class Case(NamedTuple):
    group: str
    name: str
    compute: Callable[[], Any]
    absolute: float
    relative: float = 0
    # By default, what `compute` gives on the CPU that records.
    expected: Any = None


def call_probe(name: str, *arrays: np.ndarray) -> np.ndarray:
    builder = Builder()
    kernel = getattr(importlib.import_module("probes.functions"), name)
    (slot,) = builder.apply(kernel, *map(builder.input, "xy"[: len(arrays)]))
    result = np.empty(len(arrays[0]))
    builder.finish({"z": slot}).program.run(len(result), list(arrays), [result], None, 0)
    return result


def maths_cases() -> Iterator[Case]:
    bounds = runpy.run_path(str(ROOT / "tests/test_maths.py"))["BOUNDS"]
    for name, (_, arguments, absolute, relative) in bounds.items():
        arrays = [values[:: len(values) // 500].copy() for values in arguments]
        # Each CPU may be off by the bound, in opposite directions.
        yield Case("maths", name, partial(call_probe, name, *arrays), 2 * absolute, 2 * relative)
        if not name.endswith("f") and name != "uniform":
            ends = [grid.ravel() for grid in np.meshgrid(*[ENDS] * len(arrays))]
            at_ends = partial(call_probe, name, *ends)
            yield Case("maths", f"{name} at its ends", at_ends, 2 * absolute, 2 * relative)
    pairs = [grid.ravel() for grid in np.meshgrid(ENDS, ENDS)]
    for name in ("minimum", "maximum"):
        yield Case("maths", name, partial(call_probe, name, *pairs), 0)


def evaluate(model: pc.Model, quantity: str, calls: list[dict[str, Any]]) -> np.ndarray:
    method = getattr(model, quantity)
    return np.hstack([method(**links, out_of_range="nan") for links in calls])


def details_of(model: pc.Model, links: dict[str, Any]) -> np.ndarray:
    return np.hstack([np.ravel(values) for values in model.details(**links).values()])


def model_cases(generator: np.random.Generator) -> Iterator[Case]:
    for name in pc.models():
        variants, others = _checks._cover_options(_cases.variants(pc.model(name)))
        variants += [others[index] for index in generator.permutation(len(others))[:3]]
        for model in variants:
            slow = _cases.is_slow(model)
            links = _cases.numbers_in_range(model, SLOW_LINKS if slow else LINKS, generator)
            first = {key: values[0] for key, values in links.items()}
            # Each pattern of scalars and arrays may run a loop of its own.
            patterns = [links, first, *({**first, key: links[key]} for key in links)]
            if "los" in links and "distance_m" in links:
                patterns.append(first | {key: links[key] for key in ("los", "distance_m")})
            if links and not slow:
                faulty = {key: values.copy() for key, values in links.items()}
                next(iter(faulty.values()))[[3, 20, 35]] = np.nan, np.inf, -1e30
                patterns.append(faulty)
            calls = [_cases.arguments(model, pattern) for pattern in patterns]
            (part,) = model._parts
            form = part.definition.form(part.values)
            for quantity in ("loss_db", "sigma_db", "los_probability"):
                if getattr(form, quantity) is not None:
                    compute = partial(evaluate, model, quantity, calls)
                    label = f"{name} {quantity} {part.definition.chosen(part.values)}"
                    yield Case("models", label, compute, TOLERANCE_DB, 1e-12)
            compute = partial(evaluate, model, "loss_db", calls[:1])
            expected = np.ravel(model.reference_loss_db(**calls[0]))
            yield Case("references", name, compute, TOLERANCE_DB, 1e-12, expected)
            if not model._in_scene:
                compute = partial(details_of, model, calls[0])
                yield Case("details", name, compute, TOLERANCE_DB, 1e-9)
            if form.radial is not None:
                link = _cases.arguments(model, first)
                spacing_m = link.pop("profile").length_m / 299
                hills_m = 500 + np.cumsum(generator.normal(0, 8, 300))
                profile = pc.Profile(hills_m, spacing_m=spacing_m)
                compute = partial(radial_loss_db, model, profile, link)
                yield Case("radials", name, compute, RADIAL_TOLERANCE_DB)


def users_of(study: pc.Study) -> np.ndarray:
    """Every field of every user's record."""
    users = study._compiled.run(0, USERS, raw=True).samples
    return np.hstack([users[field].astype(float) for field in users.dtype.names])


def statistics_of(study: pc.Study) -> np.ndarray:
    """What comes of the counts: the coverage, and the percentiles of the SINR."""
    summary = study.run().summary
    return np.array(
        [summary["coverage"]["probability"], *summary["percentiles"]["sinr_db"].values()]
    )


def lopsided(azimuth_deg: np.ndarray, elevation_deg: np.ndarray) -> np.ndarray:
    return 9 - abs(azimuth_deg - 20) / 10 + elevation_deg / 30


def panel() -> pc.Antenna:
    cut = "".join(f"{a} {25 * np.sin(np.radians(a - 10) / 2) ** 2:.2f}\n" for a in range(360))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "panel.msi")
        path.write_text(f"NAME panel\nGAIN 15 dBi\nHORIZONTAL 360\n{cut}VERTICAL 360\n{cut}")
        return pc.Antenna.load(path)


def study_cases() -> Iterator[Case]:
    def load(example: str, changes: dict[str, Any]) -> pc.Study:
        return pc.Study.load(ROOT / "examples" / example, {"samples": USERS} | changes)

    small = {"sites.hex.rings": 1}
    mast = {"height_m": 25, "power_dbm": 46}
    studies = {
        "57 sectors": load("urban_macro.toml", {}),
        "tilted columns, Rayleigh fading": load(
            "urban_macro.toml",
            small
            | {
                "sites.electrical_tilt_deg": 5,
                "sites.elements": 4,
                "fading": {"kind": "rayleigh"},
                "shadowing": {"sigma_db": 8, "site_correlation": 0.5},
            },
        ),
        "no tilt, Nakagami fading, shadowing fields": load(
            "urban_macro.toml",
            small
            | {
                "sites.downtilt_deg": 0,
                "fading": {"kind": "nakagami", "m": 2.5},
                "shadowing": {"sigma_db": 7, "decorrelation_m": 40},
            },
        ),
        "pattern file": load("urban_macro.toml", small | {"sites.antenna": panel()}),
        "antenna function": load(
            "urban_macro.toml", small | {"sites.antenna": pc.Antenna.define(lopsided)}
        ),
        "indoor users": load("calibration/uma_6ghz.toml", small | {"users.car": {"share": 0.1}}),
        "Poisson sites, Rician fading": load(
            "urban_macro.toml",
            {
                "sites": {"poisson": {"density_per_km2": 2, "radius_m": 900}, **mast},
                "fading": {"kind": "rician", "k_factor_db": 6},
            },
        ),
    }
    for name, study in studies.items():
        yield Case("studies", name, partial(users_of, study), SINGLE_TOLERANCE_DB)
    counted = studies["tilted columns, Rayleigh fading"]
    yield Case("studies", "statistics", partial(statistics_of, counted), SINGLE_TOLERANCE_DB)


def record(path: Path) -> None:
    generator = np.random.default_rng(0)
    cases = [*maths_cases(), *study_cases(), *model_cases(generator)]
    values = [case.compute() if case.expected is None else case.expected for case in cases]
    for case, value in zip(cases, values, strict=True):
        if value is None or not np.isfinite(value).any():
            sys.exit(f"{case.name}: no finite value to compare")
    path.write_bytes(pickle.dumps((_this_cpu(), cases, values)))


def compare(path: Path) -> bool:
    """Print each case that differs, and each group's greatest difference."""
    print(f"Running {_this_cpu()}", flush=True)
    other_cpu, cases, values = pickle.loads(path.read_bytes())
    print(f"against the values of {other_cpu}", flush=True)
    passed = True
    for group in dict.fromkeys(case.group for case in cases):
        count, greatest, identical = 0, 0.0, 0
        for case, expected in zip(cases, values, strict=True):
            if case.group != group:
                continue
            actual = case.compute()
            close = np.isclose(actual, expected, case.relative, case.absolute, equal_nan=True)
            if not close.all():
                passed, first = False, close.argmin()
                print(f"DIFFERS {case.name} [{first}]: {actual[first]}, not {expected[first]}")
            differs = (actual != expected) & ~(np.isnan(actual) & np.isnan(expected))
            # Only losses are all of one size. Other differences count as relative above 1.
            scale = np.maximum(abs(expected[differs]), 1) if group in ("maths", "details") else 1
            errors = abs(actual[differs] - expected[differs]) / scale
            greatest = max(greatest, errors.max(initial=0))
            count, identical = count + actual.size, identical + actual.size - differs.sum()
        print(
            f"{group}: {count} values, {identical} identical, greatest difference {greatest:.1e}",
            flush=True,
        )
    return passed


def _this_cpu() -> str:
    return f"{platform.machine()} {native.ISA}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", pc.ValidityWarning)
    match sys.argv[1:]:
        case ["record", file]:
            record(Path(file))
        case ["compare", file]:
            sys.exit(0 if compare(Path(file)) else 1)
        case _:
            sys.exit(__doc__)
