"""P.1546 beside Py1546, P.368 beside proplib-lfmf, and the FCC's curves.

The values in the curves do not change the work, so our side runs on made-up ones.
"""

import numpy as np
import pytest

import propcore as pc
from propcore_terrain import _fcc_table, _p1546_table

P1546 = "P.1546, a link from heights"
P1546_PROFILE = "P.1546, a profile of 500 points"
P368 = "P.368, a distance from 1 to 1,000 km"
# Between the nominal values on every axis, so that both sides make every interpolation.
BROADCAST = {"frequency_hz": 220e6, "tx_height_m": 60, "rx_height_m": 5, "time_percent": 20}


def distances_m(count):
    return np.random.default_rng(0).permutation(np.geomspace(1e3, 1000e3, count))


def hills_m(count):
    return 400 + 8 * np.random.default_rng(0).normal(size=(count, 500)).cumsum(axis=1)


@pytest.fixture
def p1546():
    return pc.model("p1546", curves=_p1546_table.made_up_curves(), environment="urban", **BROADCAST)


@pytest.fixture
def py1546(monkeypatch):
    monkeypatch.setattr(np, "mat", np.asmatrix, raising=False)  # NumPy 2 dropped this name.
    return pytest.importorskip("Py1546.P1546")


@pytest.mark.ours(P1546)
def test_p1546(measure, p1546):
    distance_m = distances_m(1000 if measure.quick else 100_000)
    measure(lambda: p1546.loss_db(distance_m, effective_height_m=200), units=len(distance_m))


@pytest.mark.peer(P1546, "Py1546", bar=1000)
def test_py1546(measure, py1546):
    def run():
        for d_km in distances_km:
            py1546.bt_loss(220, 20, 200, 5, 15, "Urban", [d_km], ["Land"], 0, 50, [], 1, 60)

    distances_km = (distances_m(50) / 1e3).tolist()
    measure(run, units=len(distances_km), rounds=5)


@pytest.mark.ours(P1546_PROFILE)
def test_p1546_over_profiles(measure, p1546):
    profiles = pc.Profile(hills_m(100 if measure.quick else 2000), spacing_m=100)
    measure(lambda: p1546.loss_db(profiles), units=len(profiles))


@pytest.mark.peer(P1546_PROFILE, "Py1546", bar=1000)
def test_py1546_over_profiles(measure, py1546):
    def run():
        for h in profiles_m:
            height_m = py1546.heffCalc(x_km, h, 60)
            rx_deg, tx_deg = py1546.tcaCalc(x_km, h, 5, 60), py1546.teff1Calc(x_km, h, 60, 5)
            link = (220, 20, height_m, 5, 15, "Urban", [x_km[-1]], ["Land"], 1, 50, 500, 1, 60)
            py1546.bt_loss(*link, [], [], rx_deg, h[0], h[-1], tx_deg, rx_deg)

    x_km, profiles_m = np.arange(500) / 10, hills_m(50)
    measure(run, units=len(profiles_m), rounds=5)


@pytest.mark.ours(P368)
def test_p368(measure):
    model = pc.model("p368", frequency_hz=1e6, tx_height_m=10, rx_height_m=1.5)
    distance_m = distances_m(1000)
    measure(lambda: model.loss_db(distance_m), units=len(distance_m))


@pytest.mark.peer(P368, "proplib-lfmf", bar=3)
def test_lfmf(measure):
    lfmf = pytest.importorskip("ITS.Propagation.LFMF")

    def run():
        for d_km in distances_km:
            lfmf.LFMF(10, 1.5, 1, 1000, 315, d_km, 15, 0.005, lfmf.Polarization.Vertical)

    distances_km = (distances_m(1000) / 1e3).tolist()
    measure(run, units=len(distances_km), rounds=5)


@pytest.mark.ours("FCC F(50,50), a distance")
def test_fcc_curves(measure):
    model = pc.model("fcc_curves", curves=_fcc_table.made_up_curves(), frequency_hz=98e6)
    distance_m = np.geomspace(2e3, 300e3, 1000 if measure.quick else 100_000)
    measure(lambda: model.loss_db(distance_m, haat_m=150), units=len(distance_m))
