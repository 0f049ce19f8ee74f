"""Targets: the files that propcore itself defines."""

import io
import json
import tomllib
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

import propcore as pc
from fuzz.harness import Unfit, finite, target, usable, without_paths, written
from fuzz.scenes import GEOJSON
from fuzz.texts import described
from propcore import kit
from propcore.study import _scenario
from propcore.study._archive import _adds_up
from propcore.study._reading import check_scenario, read_toml, with_changes

STORED = Path(__file__).parents[1] / "data/stored"
PARAMETERS = sorted({name for info in pc.models().values() for name in info.parameters})
TABLES = [kind for kind in vars(_scenario).values() if hasattr(kind, "__struct_fields__")]
KEYS = sorted({key for kind in TABLES for key in kind.__struct_fields__})

RADIO = """version = 1
samples = 3
radio = { frequency_hz = "2 GHz", bandwidth_hz = 20e6, noise_figure_db = 9 }
"""
CELL = f"""{RADIO}
sites = {{ positions_m = [[0, 0]], height_m = 25, power_dbm = 30 }}
users = {{ radius_m = 500, center_m = [1, 1] }}
model = {{ name = "okumura_hata", out_of_range = "ignore" }}
coverage = {{ min_sinr_db = 0, min_power_dbm = -100 }}
uplink = {{ power_dbm = 23, bandwidth_hz = 1e6, noise_figure_db = 5, min_sinr_db = 0 }}
"""
SCENARIOS = [
    CELL,
    f"""{RADIO}seed = 1
precision = 0.1
coverage = {{ min_sinr_db = 0 }}
users_per_drop = 2
model = {{ name = "tr38901", environment = "uma" }}
excess = [{{ name = "p2109", building = "traditional", elevation_deg = 0 }}]
fading = {{ kind = "rician", k_factor_db = 6 }}
shadowing = {{ sigma_db = 8, site_correlation = 0.5, decorrelation_m = 50 }}
[sites]
hex = {{ rings = 1, spacing_m = 500, wrap_around = true, rotation_deg = 10 }}
height_m = 25
power_dbm = 40
azimuths_deg = [0, 120]
antenna = "tr38901"
elements = 2
channel = [0, 1, 2, 0, 1, 2, 0]
[users]
min_distance_m = 35
car = {{ share = 0.1 }}
[users.indoor]
share = 0.5
floors = [2, 6]
floor_height_m = 3
depth_m = 25
entry = [{{ name = "tr38901_o2i", building = "low_loss", share = 1 }}]
""",
    f"""{RADIO}model = {{ name = "log_distance", exponent = 3 }}
fading = {{ kind = "nakagami", m = 2 }}
users = {{ polygon_m = [[0, 0], [90, 0], [0, 90]], height_m = 1.5 }}
[[sites]]
poisson = {{ density_per_km2 = 5, radius_m = 600 }}
height_m = 10
power_dbm = 30
[[sites]]
hall = {{ length_m = 120, width_m = 50, columns = 2, rows = 1, spacing_m = 20 }}
height_m = 3
power_dbm = 20
model = "free_space"
""",
    f"""{RADIO}model = "free_space"
origin = {{ latitude_deg = 47, longitude_deg = 8 }}
users = {{ polygon = "area.json" }}
[sites]
file = "sites.csv"
columns = {{ height_m = "mast" }}
encoding = "utf-8"
decimal = "."
power_dbm = 30
""",
]


def _scenarios():
    written("sites.csv", "lat,lon,mast\n47,8,30\n")
    written("area.json", GEOJSON[0])
    return SCENARIOS


@target(_scenarios, [*KEYS * 3, *pc.models(), *PARAMETERS])
def scenario(data):
    path = written("a.toml", without_paths(data))
    tables = read_toml(path)
    if tables.keys() & {"terrain", "scene"}:
        raise Unfit  # Their files have targets of their own, and their crs could name a file.
    study = pc.Study.load(path)
    usable(json.dumps, study.scenario, allow_nan=False)
    # A long run is what such a scenario asks for.
    if tables["samples"] <= 100 and study.scenario["users_per_drop"] <= 100:
        found = study.run()
        usable(json.dumps, found._facts, allow_nan=False)
        assert _adds_up(found._tally), "the result would be refused as damaged"


@target(["sites.hex.rings", "sites[1].power_dbm", "model.exponent"], KEYS)
def scenario_change(data):
    tables = tomllib.loads(SCENARIOS[2 if b"[" in data else 1])
    changed = with_changes(tables, {data.decode(errors="replace"): 2})
    check_scenario(changed)


def _cell():
    return pc.Study(**tomllib.loads(CELL))


def _description(path):
    with np.load(path) as archive:
        arrays = {name: archive[name].tolist() for name in ("places", "counts")}
        return json.dumps({"header": json.loads(archive["header"].tobytes()), **arrays})


class _Archive(msgspec.Struct):
    header: Any
    places: Any
    counts: Any


def _archive(name, data):
    """Make a sound archive of changed contents, which a change to its bytes cannot: it has CRCs."""
    content = described(data, _Archive)
    header, stream = np.frombuffer(json.dumps(content.header).encode(), np.uint8), io.BytesIO()
    try:
        np.savez(stream, header=header, places=content.places, counts=content.counts)
    except ValueError:
        raise Unfit from None
    return written(name, stream.getvalue())


def _result():
    _cell().run().save("seed")
    return Path("seed/result.npz")


def _use_result(path):
    found = pc.StudyResult.load(path)
    assert 0 <= found.coverage.probability <= 1
    usable(found.rethreshold, min_sinr_db=3)
    usable(found.save, "again")


@target(lambda: [_result().read_bytes()])
def archive_bytes(data):
    pc.StudyResult.load(written("a.npz", data))


@target(lambda: [_description(_result())], ["link", "user"])
def result(data):
    _use_result(_archive("a.npz", data))


def _checkpoints():
    _cell().run(checkpoint="seed.npz")
    return [_description("seed.npz")]


@target(_checkpoints)
def checkpoint(data):
    study = _cell()
    resumed = study.run(checkpoint=_archive("a.npz", data), resume=True)
    assert resumed.samples == 3
    assert 0 <= resumed.coverage.probability <= 1


def _model_files():
    slopes = {"exponents": [2, 3], "breakpoints_m": [100], "frequency_hz": 1e9}
    parts = [{"name": "multi_slope", "parameters": slopes}]
    own = {"format": "propcore-model", "version": 1, "parts": parts}
    return [(STORED / "model-1.json").read_bytes(), json.dumps(own)]


@target(_model_files, [*pc.models(), *PARAMETERS, "nan", "raise"])
def model_file(data):
    model = pc.model(written("a.json", without_paths(data)))
    if model.in_range(1000):
        finite(model.loss_db(1000))


SMALL = kit.UserData("small", "the small table", "", (2, 2), lambda _: None)


@target(lambda: [SMALL.store(np.eye(2)).read_bytes()])
def user_data(data):
    finite(SMALL._read_stored(str(written("a.json", data))))
