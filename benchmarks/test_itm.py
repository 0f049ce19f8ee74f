"""Longley-Rice beside NTIA's C++ (see ntia_itm.py) and itmlogic, on one thread."""

import functools
import importlib
import math

import numpy as np
import pytest

import ntia_itm
import propcore as pc

SPACING_M = 90.0
AREA = {"terrain_irregularity_m": 90.0, "tx_siting": "careful", "rx_siting": "random"}


def paths_work(points):
    return f"itm, a batch of profiles of {points:,} points"


AREA_WORK = "itm_area, 10^6 distances"


def sizes(mark, *arguments, **options):
    cases = [pytest.param(n, marks=mark(paths_work(n), *arguments, **options)) for n in (200, 1000)]
    return pytest.mark.parametrize("points", cases)


@functools.cache
def hills_m(count, points):
    """Random walks, tied to a floor of 100 m."""
    walks = 8 * np.cumsum(np.random.default_rng(points).normal(size=(count, points)), axis=1)
    return walks - walks.min(axis=1, keepdims=True) + 100


def distances_m(count):
    return np.random.default_rng(0).uniform(1e3, 200e3, count)


def our_paths(ground_m):
    model = pc.model("itm", **ntia_itm.SETTINGS, out_of_range="ignore")
    return lambda: model.loss_db(profile=pc.Profile(ground_m, spacing_m=SPACING_M))


def our_area(distance_m):
    model = pc.model("itm_area", **ntia_itm.SETTINGS, **AREA)
    return lambda: model.loss_db(distance_m)


@sizes(pytest.mark.ours)
def test_paths(measure, points):
    ground_m = hills_m(50 if measure.quick else 2000, points)
    assert np.isfinite(measure(our_paths(ground_m), units=len(ground_m))).all()


@sizes(pytest.mark.peer, "NTIA C++", bar=2)
def test_paths_ntia(measure, points):
    ground_m = hills_m(2000, points)
    call = ntia_itm.point_to_point(ground_m, SPACING_M, **ntia_itm.SETTINGS)
    errors_db = np.abs(measure(call, units=len(ground_m)) - our_paths(ground_m)())
    # NTIA's windows move by a sample on some paths, with the rounding of its distances.
    assert np.mean(errors_db < 0.01) > 0.85


@pytest.mark.ours(AREA_WORK)
def test_area(measure):
    distance_m = distances_m(1000 if measure.quick else 10**6)
    assert np.isfinite(measure(our_area(distance_m), units=len(distance_m))).all()


@pytest.mark.peer(AREA_WORK, "NTIA C++", bar=10)
def test_area_ntia(measure):
    distance_m = distances_m(10**6)
    call = ntia_itm.area(distance_m, **ntia_itm.SETTINGS, **AREA)
    assert np.abs(measure(call, units=10**6, rounds=3) - our_area(distance_m)()).max() < 0.01


def itmlogic(module):
    pytest.importorskip("itmlogic")
    return getattr(importlib.import_module(f"itmlogic.{module}"), module.rpartition(".")[2])


def itmlogic_link(ground_m=0.0):
    """The settings as itmlogic's own scripts prepare them."""
    given = ntia_itm.SETTINGS
    wave_number = given["frequency_hz"] / 47.7e6
    refractivity_n = given["refractivity_n"] * math.exp(-ground_m / 9460)
    permittivity = complex(
        given["relative_permittivity"], 376.62 * given["conductivity_s_per_m"] / wave_number
    )
    return {
        "hg": [given["tx_height_m"], given["rx_height_m"]],
        "wn": wave_number,
        "ens": refractivity_n,
        "gme": 157e-9 * (1 - 0.04665 * math.exp(refractivity_n / 179.3)),
        "zgnd": (permittivity - 1) ** 0.5 / permittivity,
        "klim": 5,
        "klimx": 5,
        "mdvarx": 3,
        "lvar": 5,
        "kwx": 0,
    }


def free_space_db(link):
    return 20 * math.log10(2 * link["wn"] * link["dist"])


@sizes(pytest.mark.peer, "itmlogic")
def test_paths_itmlogic(measure, points):
    prepare, quantile = itmlogic("preparatory_subroutines.qlrpfl"), itmlogic("statistics.avar")
    ground_m = hills_m(2000, points)[:50]
    records = [(z.mean(), [points - 1, SPACING_M, *z.tolist()]) for z in ground_m]

    def call():
        links = [prepare(itmlogic_link(mean_m) | {"pfl": record}) for mean_m, record in records]
        return [free_space_db(link) + quantile(0, 0, 0, link)[0] for link in links]

    errors_db = np.abs(measure(call, units=len(records), rounds=3) - our_paths(ground_m)())
    assert np.median(errors_db) < 1


@pytest.mark.peer(AREA_WORK, "itmlogic")
def test_area_itmlogic(measure):
    prepare, quantile = itmlogic("preparatory_subroutines.qlra"), itmlogic("statistics.avar")
    advance, distance_m = itmlogic("lrprop"), np.sort(distances_m(10**4))

    def call():
        link, losses_db = prepare([1, 0], itmlogic_link() | {"dh": 90.0}), []
        for distance in distance_m.tolist():
            link["lvar"] = max(1, link["lvar"])
            link = advance(distance, link)
            losses_db.append(free_space_db(link) + quantile(0, 0, 0, link)[0])
        return losses_db

    errors_db = np.abs(measure(call, units=len(distance_m), rounds=3) - our_area(distance_m)())
    assert np.median(errors_db) < 1
