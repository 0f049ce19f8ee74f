"""Single models through the public API, beside NumPy, pycraf and plain Python."""

import functools
import os
import subprocess
import sys
from math import log10

import numpy as np
import pytest

import propcore as pc

COUNT = 1_000_000
RNG = np.random.default_rng(0)
LINKS = {
    "distance_m": RNG.uniform(1e3, 20e3, COUNT),
    "frequency_hz": RNG.uniform(150e6, 1500e6, COUNT),
    "tx_height_m": RNG.uniform(30, 200, COUNT),
    "rx_height_m": RNG.uniform(1, 10, COUNT),
}
DISTANCE_M = LINKS["distance_m"]
FIXED = {"frequency_hz": 900e6, "tx_height_m": 50.0, "rx_height_m": 1.5}
HATA = pc.model("okumura_hata", **FIXED)
UMA = pc.model("tr38901", environment="uma", frequency_hz=3.5e9)
UMA_RESULTS = np.empty((3, COUNT))
UMA_DISTANCE_M = RNG.uniform(10, 5000, COUNT)


def hata_numpy(distance_m, frequency_hz, tx_height_m, rx_height_m, log10=np.log10):
    """Each logarithm once, and the scalar terms gathered so that they cost no pass."""
    log_f, log_h = log10(frequency_hz) - 6, log10(tx_height_m)
    slope = 44.9 - 6.55 * log_h
    correction = (1.1 * log_f - 0.7) * rx_height_m - (1.56 * log_f - 0.8)
    intercept = 69.55 + 26.16 * log_f - 13.82 * log_h - correction - 3 * slope
    return log10(distance_m) * slope + intercept


def by_natural_log(x):
    """Where NumPy has no vector log10, its natural logarithm is much the quicker."""
    return np.log(x) * 0.4342944819032518


def hata_math(distance_m, frequency_hz=900e6, tx_height_m=50.0, rx_height_m=1.5):
    log_f, log_h = log10(frequency_hz / 1e6), log10(tx_height_m)
    correction = (1.1 * log_f - 0.7) * rx_height_m - (1.56 * log_f - 0.8)
    slope = 44.9 - 6.55 * log_h
    return 69.55 + 26.16 * log_f - 13.82 * log_h - correction + slope * log10(distance_m / 1e3)


@pytest.mark.ours("okumura_hata by distance")
def test_hata(measure):
    loss_db = measure(lambda: HATA.loss_db(DISTANCE_M), units=COUNT)
    np.testing.assert_allclose(loss_db, hata_numpy(DISTANCE_M, **FIXED), atol=1e-9, rtol=0)


@pytest.mark.peer("okumura_hata by distance", "NumPy", bar=2)
def test_hata_numpy(measure):
    measure(lambda: hata_numpy(DISTANCE_M, **FIXED), units=COUNT)


@pytest.mark.peer("okumura_hata by distance", "NumPy through np.log", bar=2)
def test_hata_numpy_log(measure):
    measure(lambda: hata_numpy(DISTANCE_M, **FIXED, log10=by_natural_log), units=COUNT)


@pytest.mark.peer("okumura_hata by distance", "copying the array")
def test_copy(measure):
    measure(DISTANCE_M.copy, units=COUNT)


@pytest.mark.ours("okumura_hata, four arrays")
def test_hata_arrays(measure):
    loss_db = measure(lambda: HATA.loss_db(**LINKS), units=COUNT)
    np.testing.assert_allclose(loss_db, hata_numpy(**LINKS), atol=1e-9, rtol=0)


@pytest.mark.peer("okumura_hata, four arrays", "NumPy", bar=6)
def test_hata_arrays_numpy(measure):
    measure(lambda: hata_numpy(**LINKS), units=COUNT)


@pytest.mark.peer("okumura_hata, four arrays", "NumPy through np.log", bar=6)
def test_hata_arrays_numpy_log(measure):
    measure(lambda: hata_numpy(**LINKS, log10=by_natural_log), units=COUNT)


def uma_both_states(distance_m):
    """pycraf gives both losses and the LOS probability in one call, so ours does all three."""
    clear_db = UMA.loss_db(distance_m, los=True, out=UMA_RESULTS[0])
    blocked_db = UMA.loss_db(distance_m, los=False, out=UMA_RESULTS[1])
    return clear_db, blocked_db, UMA.los_probability(distance_m, out=UMA_RESULTS[2])


@pytest.mark.ours("tr38901 UMa: one loss")
def test_uma_loss(measure):
    measure(lambda: UMA.loss_db(UMA_DISTANCE_M, los=False), units=COUNT)


@pytest.mark.ours("tr38901 UMa: two losses and LOS probability")
def test_uma(measure):
    clear_db, blocked_db, _ = measure(lambda: uma_both_states(UMA_DISTANCE_M), units=COUNT)
    assert (blocked_db >= clear_db).all()


@pytest.mark.parametrize(
    "work",
    [
        pytest.param(work, marks=pytest.mark.peer(f"tr38901 UMa: {work}", "pycraf", bar=10))
        for work in ("one loss", "two losses and LOS probability")
    ],
)
def test_uma_pycraf(measure, work):
    pathprof = pytest.importorskip("pycraf.pathprof")
    units = pytest.importorskip("astropy.units")
    pathprof.set_num_threads(1)
    distance = UMA_DISTANCE_M * units.m
    theirs = measure(
        lambda: pathprof.imt_urban_macro_losses(3.5 * units.GHz, distance), units=COUNT, rounds=5
    )
    for ours, their in zip(uma_both_states(UMA_DISTANCE_M), theirs, strict=True):
        np.testing.assert_allclose(ours, their.value, atol=0.02, rtol=0)


def thousand_calls(function):
    for _ in range(1000):
        loss_db = function(5000.0)
    return loss_db


@pytest.mark.ours("one scalar call")
def test_scalar(measure):
    loss_db = measure(lambda: thousand_calls(HATA.loss_db), units=1000)
    assert loss_db == pytest.approx(hata_math(5000.0), abs=1e-9)


@pytest.mark.peer("one scalar call", "the formula with math", bar=1)
def test_scalar_math(measure):
    measure(lambda: thousand_calls(hata_math), units=1000)


def python(code):
    # An installed package has its bytecode; here the warm-up round writes it.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    command = [sys.executable, "-c", code]
    return functools.partial(subprocess.run, command, env=environment, check=True)


@pytest.mark.ours("import and first result")
def test_first_result(measure):
    measure(
        python(f"import propcore as pc; pc.model('okumura_hata', **{FIXED}).loss_db(5e3)"),
        rounds=15,
    )


@pytest.mark.peer("import and first result", "import numpy", bar=0.5)
def test_import_numpy(measure):
    measure(python("import numpy"), rounds=15)
