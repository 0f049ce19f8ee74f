"""Each closed-form model's slowest variant beside `okumura_hata`, with its main input varying."""

import timeit

import numpy as np
import pytest

import propcore as pc
from propcore.testing import _cases

MODELS = {
    name: info
    for name, info in pc.models().items()
    if info.family in ("basic", "outdoor", "cellular", "indoor", "excess")
}
# Ray sums, and whatever uses the line sum of P.676, have no bar.
EXEMPT = ("two_ray", "street_canyon", "p676_slant", "p618_total")
MOST_TIMES_HATA = {"link": 4, "excess": 15}


def main_input(model, spans):
    """The distance; else the percentage, which a study draws; else the model's first own number."""
    (part,) = model._parts
    drawn = [name for name in spans if part.definition.numbers[name].drawn]
    distances = [name for name in spans if name.endswith("distance_m")]
    own = [name for name in spans if name != "frequency_hz"]
    first = ["distance_m"] if "distance_m" in spans else []
    return next(iter(first + drawn + distances + own + list(spans)), "frequency_hz")


def cost_ns(model, count):
    rng = np.random.default_rng(0)
    spans = _cases.spans(model)
    name = main_input(model, spans)
    fixed = {key: values[0] for key, values in _cases.links_in_range(model, 1, rng).items()}
    values = spans[name].at(rng.random(count)) if spans else np.full(count, 1e9)
    bound = model.bind(**fixed)
    inside = values[bound.in_range(**{name: values})]
    values = np.resize(inside if len(inside) else fixed[name], count)
    return (
        min(timeit.repeat(lambda: bound.loss_db(**{name: values}), number=1, repeat=7))
        * 1e9
        / count
    )


def slowest_variant(model, count):
    return max(_cases.variants(model), key=lambda variant: cost_ns(variant, count // 50))


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.ours(name)) for name in MODELS]
)
def test_model(measure, name):
    count = 1000 if measure.quick else 50_000 if name == "p676_slant" else 1_000_000
    model = (
        _cases.variants(pc.model(name))[0]
        if measure.quick
        else slowest_variant(pc.model(name), count)
    )
    measure.record(cost_ns(model, count), "ns")
    # Taken at once, so that a drift in the machine's speed cancels.
    bar = None if name in EXEMPT else 1 / MOST_TIMES_HATA[MODELS[name].kind]
    hata = pc.model("okumura_hata", environment="medium_city")
    measure.record(
        cost_ns(hata, 1000 if measure.quick else 1_000_000), "ns", peer="okumura_hata", bar=bar
    )


FREQUENCY_HZ = np.random.default_rng(0).uniform(1e9, 350e9, 100_000)


@pytest.mark.ours("P.676 by frequency")
def test_gas(measure):
    from propcore_excess import gas_specific_attenuation

    air = {"dry_pressure_hpa": 1013.25, "temperature_k": 288.15, "water_vapor_g_m3": 7.5}
    measure(
        lambda: gas_specific_attenuation(frequency_hz=FREQUENCY_HZ, **air), units=len(FREQUENCY_HZ)
    )


@pytest.mark.peer("P.676 by frequency", "pycraf", bar=5)
def test_gas_pycraf(measure):
    atm, units = pytest.importorskip("pycraf.atm"), pytest.importorskip("astropy.units")
    pytest.importorskip("pycraf.pathprof").set_num_threads(1)
    arguments = FREQUENCY_HZ * units.Hz, 1013.25 * units.hPa, 9.97 * units.hPa, 288.15 * units.K
    measure(lambda: atm.atten_specific_annex1(*arguments), units=len(FREQUENCY_HZ), rounds=3)
