"""A million measurements, fitted and then tested in five folds."""

import tracemalloc

import numpy as np
import pytest

import propcore as pc

pytest.importorskip("scipy")


def campaign(measure):
    count = 50_000 if measure.quick else 1_000_000
    random = np.random.default_rng(0)
    x_m, y_m = random.uniform(800, 10e3, (2, count))
    hata = pc.model("okumura_hata", frequency_hz=900e6, tx_height_m=50, rx_height_m=1.5)
    inputs = {"distance_m": np.hypot(x_m, y_m), "x_m": x_m, "y_m": y_m}
    loss_db = hata.loss_db(inputs["distance_m"]) + random.normal(5, 8, count)
    return count, lambda **options: pc.fit(hata, loss_db, **inputs, **options)


@pytest.mark.ours("fit, per reading")
def test_least_squares(measure):
    count, fit = campaign(measure)
    assert measure(fit, units=count, rounds=1).sigma_db == pytest.approx(8, abs=0.1)


@pytest.mark.ours("censored robust fit, per reading")
def test_censored_and_robust(measure):
    count, fit = campaign(measure)
    found = measure(lambda: fit(max_loss_db=165, robust=True), units=count, rounds=1)
    assert found.sigma_db == pytest.approx(8, abs=0.3)


@pytest.mark.ours("fit, peak memory per reading")
def test_memory(measure):
    count, fit = campaign(measure)
    tracemalloc.start()
    try:
        fit(max_loss_db=165, robust=True)
        bytes_each = tracemalloc.get_traced_memory()[1] / count
    finally:
        tracemalloc.stop()
    measure.record(bytes_each, "B")
    assert bytes_each < 400  # With the interpreter, 500 MB for a million.
