"""A 30 km ITM map, terrain sampling included, against NTIA's C++ on profiles cut beforehand.

The terrain is N44W072.hgt from the folder that ``PROPCORE_TEST_DATA`` names. A quick run maps
made-up hills.
"""

import os
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import ntia_itm
import propcore as pc
from terrain_support import hilly

SITE = (44.5, -71.5)
MAP, THREADS = "ITM map, 30 km, per pixel", "ITM map on two threads, per pixel"
MEMORY = "map of ten times the pixels, memory beyond its layers"
_PEER_PIXELS = 20_000

pytestmark = pytest.mark.filterwarnings("ignore::propcore.ValidityWarning")


@pytest.fixture
def setting(measure):
    """The terrain and the radius."""
    if measure.quick:
        return hilly(SITE), 5e3
    data = Path(
        os.environ.get("PROPCORE_TEST_DATA", Path(__file__).resolve().parents[2] / "shared")
    )
    if not (tile := data / "samples" / "terrain" / "N44W072.hgt").exists():
        pytest.skip(f"there is no {tile}; set PROPCORE_TEST_DATA")
    return pc.Terrain.open(tile), 30e3


def make_map(terrain, radius_m, **options):
    model = pc.model("itm", **ntia_itm.SETTINGS)
    return pc.terrain_map(model, terrain, SITE, radius_m=radius_m, **options)


@pytest.mark.parametrize(
    "workers",
    [
        pytest.param(1, marks=pytest.mark.ours(MAP), id="ours"),
        pytest.param(2, marks=pytest.mark.ours(THREADS), id="two threads"),
        pytest.param(1, marks=pytest.mark.peer(THREADS, "one thread", bar=1.8), id="one thread"),
    ],
)
def test_map(measure, setting, workers):
    pixels = make_map(*setting).pixel_count
    result = measure(lambda: make_map(*setting, workers=workers), units=pixels, rounds=9)
    assert 60 < np.nanmedian(result.loss_db) < 220


@pytest.mark.peer(MAP, "NTIA C++, a call per pixel", bar=5)
def test_ntia(measure, setting):
    """A random sample of the pixels stands for all. It also shows how they differ from links."""
    result, terrain = make_map(*setting), setting[0]
    pixels = np.argwhere(result.best_server >= 0)
    rows, columns = np.random.default_rng(1).permutation(pixels)[:_PEER_PIXELS].T
    places = zip(result.latitude_deg[rows], result.longitude_deg[columns], strict=True)
    profiles = [terrain.profile(SITE, place) for place in places]
    call = ntia_itm.point_to_point(
        [p.elevation_m for p in profiles], [p.spacing_m for p in profiles], **ntia_itm.SETTINGS
    )
    errors_db = result.loss_db[rows, columns] - measure(call, units=len(profiles), rounds=9)
    spread_db = np.nanpercentile(abs(errors_db), [50, 90, 99])
    print(f"pixel less link: mean {np.nanmean(errors_db):.2f} dB; 50, 90, 99 % within {spread_db}")
    assert abs(np.nanmean(errors_db)) < 0.5


@pytest.mark.parametrize(
    "times",
    [
        pytest.param(10, marks=pytest.mark.ours(MEMORY)),
        pytest.param(1, marks=pytest.mark.peer(MEMORY, "the default map", bar=0.67)),
    ],
)
def test_memory(measure, setting, times):
    tracemalloc.start()
    result = make_map(*setting, resolution_m=setting[0].spacing_m / times**0.5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    layers = result.loss_db, result.best_server, result.in_range
    measure.record((peak - sum(layer.nbytes for layer in layers)) / 1e6, "MB")
    assert result.pixel_count > 0
