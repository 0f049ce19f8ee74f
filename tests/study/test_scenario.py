"""Scenarios as people write them, right and wrong."""

import math
import pickle

import numpy as np
import pyproj
import pytest

import propcore as pc
from study_cases import EXAMPLES, at_points, cell, macro, users_of

HEX = {"rings": 1, "spacing_m": 500}
ENTRY = {"name": "tr38901_o2i", "building": "low_loss"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sampels": 5}, "sampels is not a key. Did you mean 'samples'"),
        ({"sites.power": 5}, "sites.power is not a key. Did you mean 'power_dbm'"),
        ({"radio.bandwidth_hz": None}, "radio.bandwidth_hz is missing"),
        ({"": 3}, "is not a key"),
        ({"users": {"file": ""}}, "users.file: "),
        ({"sites.decimal": ","}, "need sites.file"),
        ({"version": 2}, "version is 2"),
        ({"samples": 0}, "samples: expected a whole number >= 1"),
        ({"samples": 2.5}, "samples: expected a whole number, got a number"),
        ({"samples": 1e14}, "samples: expected a whole number <= 10000000000000"),
        ({"sites.power_dbm": math.nan}, "sites.power_dbm: nan is not a finite number"),
        ({"sites.power_dbm": "5 km"}, "sites.power_dbm: "),
        ({"sites.height_m": None}, "sites.height_m is missing"),
        ({"sites.hex": HEX}, "sites needs one of .* not hex and positions_m"),
        ({"sites.positions_m": [[0, 0, 0]]}, r"sites.positions_m\[0\]"),
        ({"sites.positions_m": [[0, 0], [0, 0]]}, "two sites at"),
        ({"sites.azimuths_deg": [0, 360]}, "sites.azimuths_deg repeats"),
        ({"sites.antenna": "tr38910"}, "sites.antenna: .*Did you mean 'tr38901'"),
        ({"sites.antenna": "none.msi"}, "sites.antenna: .*none.msi"),
        ({"sites.channel": [0, 1]}, "lists 2 channels for 1 sites"),
        ({"sites.positions_m": None, "sites.hex": HEX | {"reuse": 5}}, "clusters of"),
        (
            {"sites.positions_m": None, "sites.hex": HEX | {"reuse": 3, "wrap_around": True}},
            "does not tile",
        ),
        (
            {"sites.positions_m": None, "sites.poisson": {"density_per_km2": 1e6, "radius_m": 1e6}},
            "at most 100,000",
        ),
        ({"radio.frequency_hz": 868}, "looks like MHz"),
        ({"users.radius_m": None}, "has no area .* give users.radius_m"),
        ({"users.polygon_m": [[0, 0], [1, 0], [1, 1]]}, "not radius_m and polygon_m"),
        ({"users": {"positions_m": [[5, 5], [0, 0]]}}, r"users.positions_m\[1\] is on a site"),
        ({"users.indoor": {"share": 0.9, "entry": ENTRY}, "users.car.share": 0.2}, "more than 1"),
        ({"users.indoor": {"share": 1, "entry": [ENTRY | {"share": 0.3}] * 2}}, "add up to 0.6"),
        (
            {"users.indoor": {"share": 1, "entry": ENTRY | {"max_indoor_distance_m": 10}}},
            "would do nothing",
        ),
        ({"model": None}, "model.name is missing"),
        ({"model.name": "okumura_hatta"}, "model.name: .*Did you mean 'okumura_hata'"),
        ({"model.exponnent": 3}, "model.exponnent is not a parameter .* 'exponent'"),
        ({"model.exponent": None}, "log_distance needs exponent"),
        ({"model.exponent": [2, 3]}, "model.exponent must be one number"),
        ({"model.frequency_hz": 9e8}, "takes it from radio.frequency_hz"),
        ({"model": "tr38901"}, "tr38901 needs environment: one of uma"),
        ({"model": ENTRY}, "is an excess loss"),
        ({"excess": ["free_space"]}, "whole link's loss"),
        ({"fading.kind": "raleigh"}, "fading.kind: .*Did you mean 'rayleigh'"),
        ({"fading.kind": "rician"}, "fading.k_factor_db is missing"),
        ({"fading": {"kind": "rayleigh", "m": 2}}, "fading.m belongs to"),
        ({"shadowing.decorrelation_m": 50}, "shadowing.sigma_db is missing"),
        ({"shadowing.los_decorrelation_m": 50}, "needs shadowing.decorrelation_m"),
        ({"precision": 0.01, "coverage": None}, "precision needs"),
    ],
)
def test_a_bad_scenario_names_its_key(changes, message):
    with pytest.raises(pc.InputError, match=message):
        cell(changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"users.min_distance_m": 1001}, "leaves almost no room"),
        ({"model": "okumura_hata", "users.height_m": 0}, "rx_height_m = 0 is impossible"),
        ({"model": {"name": "okumura_hata", "out_of_range": "raise"}}, "distance_m is outside"),
    ],
)
def test_a_run_stops_with_the_cause(changes, message):
    with pytest.raises(pc.InputError, match=message):
        cell(changes).run()


def test_a_plugin_that_fails_is_named_and_leaves_no_counts_behind():
    failing = [True]

    @pc.define
    def moody(distance_m):
        if failing and len(distance_m) < 4096:
            raise ZeroDivisionError(failing.pop())
        return 30 * np.log10(distance_m)

    study = cell({"model": moody})
    with pytest.raises(pc.PluginError, match=r"'moody'.* raised ZeroDivisionError"):
        study.run()
    assert study.run() == cell({"model": moody}).run()


def test_links_out_of_range_are_counted_and_warned_of_once():
    changes = {"model": "okumura_hata", "radio.frequency_hz": 9e8, "users.radius_m": 2000}
    study = cell(changes | {"sites.height_m": 30})
    with pytest.warns(
        pc.ValidityWarning, match=r"distance_m .*1000 m to 20000 m.* of links"
    ) as seen:
        summary = study.run().summary
    assert len(seen) == 1
    assert seen[0].filename == __file__
    users = users_of(study)
    assert summary["out_of_range_share"] == (np.hypot(users["x_m"], users["y_m"]) < 1000).mean()
    assert [fault["share"] for fault in summary["out_of_range"]] == [summary["out_of_range_share"]]


def test_a_users_own_loss_out_of_range_counts_for_all_their_links():
    indoor = {"share": 0.25, "entry": ENTRY}
    study = cell(
        {"radio.frequency_hz": 4e8, "users.indoor": indoor, "sites.positions_m": [[0, 0], [9e3, 0]]}
    )
    with pytest.warns(pc.ValidityWarning, match="tr38901_o2i: frequency_hz .* of users"):
        assert study.run().summary["out_of_range_share"] == users_of(study)["indoor"].mean()


@pytest.mark.parametrize(
    "path",
    [*sorted(EXAMPLES.glob("**/*ghz.toml")), EXAMPLES / "urban_macro.toml"],
    ids=lambda p: p.stem,
)
def test_the_filled_scenario_runs_the_same(path):
    study = pc.Study.load(path, {"samples": 2000})
    assert pc.Study(**study.scenario).run() == study.run()
    assert pickle.loads(pickle.dumps(study)).run() == study.run()


def test_units_marks_and_line_ends(tmp_path):
    text = (EXAMPLES / "urban_macro.toml").read_text()
    for plain, typed in (
        ("3.5e9", '"3.5 GHz"'),
        ("= 500", '= "0.5 km"'),
        ("2_000_000", "2e4"),
        ('"uma"', '"UMa"'),
    ):
        text = text.replace(plain, typed)
    (tmp_path / "study.toml").write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert pc.Study.load(tmp_path / "study.toml").run() == macro().run()
    (tmp_path / "study.toml").write_text("samples = \n")
    with pytest.raises(pc.InputError, match=r"study.toml: .*line 1"):
        pc.Study.load(tmp_path / "study.toml")


def test_a_model_object_equals_its_table():
    uma = pc.model("tr38901", environment="uma", frequency_hz=3.5e9, tx_height_m=25)
    objects = {
        "model": uma,
        "sites.antenna": pc.Antenna.load("tr38901"),
        "sites.azimuths_deg": np.arange(3) * 120,
    }
    assert macro(objects).run() == macro().run()


def test_a_site_list_in_metres(tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text(
        "name,x_m,y_m,height_m,azimuth_deg,colour\nA,0,0,,0,red\nA,0,0,,180,red\nB,900,0,40,,blue\nC,0,700,20,,\n"
    )
    changes = {
        "sites.positions_m": None,
        "sites.file": sites,
        "sites.azimuths_deg": [10, 130, 250],
        "users.radius_m": None,
    }
    result = cell(changes).run()
    assert [(row["site"], row["height_m"], row["azimuth_deg"]) for row in result.sectors[:5]] == [
        ("A", 1.5, 0),
        ("A", 1.5, 180),
        ("B", 40, 10),
        ("B", 40, 130),
        ("B", 40, 250),
    ]
    assert result.summary["area"] == {"over": "the convex hull of the sites", "size_km2": 0.315}
    assert "colour" in result.summary["notes"][0]
    with pytest.raises(pc.InputError, match=r"sites.height_m is missing, and .*sites.csv, row 2"):
        cell(changes | {"sites.height_m": None})
    sites.write_text("x_m,y_m\n0,0\n5,five\n")
    with pytest.raises(pc.InputError, match=r"sites.file: .*row 3.*five"):
        cell(changes)


@pytest.mark.parametrize(("latitude", "longitude"), [(60, 10), (-35, 179.99)])
def test_degrees_keep_their_distances_and_bearings(tmp_path, latitude, longitude):
    geod = pyproj.Geod(ellps="WGS84")
    far = geod.fwd(longitude, latitude, 90, 80e3)
    user = geod.fwd(longitude, latitude, 40, 3e3)
    (tmp_path / "sites.csv").write_text(f"lat,lon\n{latitude},{longitude}\n{far[1]},{far[0]}\n")
    (tmp_path / "users.csv").write_text(f"lat,lon\n{user[1]},{user[0]}\n")
    changes = {
        "sites.positions_m": None,
        "sites.file": tmp_path / "sites.csv",
        "sites.antenna": "tr38901",
    }
    users = users_of(cell(changes | {"users": {"file": tmp_path / "users.csv"}, "samples": 1}))
    assert users["power_dbm"][0] == pytest.approx(
        8 - 12 * (40 / 65) ** 2 - 35 * math.log10(3e3), abs=2e-3
    )
    with pytest.raises(pc.InputError, match="sites is in metres and users in degrees"):
        cell({"users": {"file": tmp_path / "users.csv"}})


def test_listed_users_keep_their_heights(tmp_path):
    (tmp_path / "users.csv").write_text("x_m,y_m,height_m\n30,0,41.5\n30,0,\n")
    users = users_of(at_points([[1, 1]], {"users": {"file": tmp_path / "users.csv"}, "samples": 2}))
    assert users["power_dbm"] == pytest.approx(-35 * np.log10([50, 30]), abs=1e-3)


def test_the_gateways_of_bonn(shared):
    changes = {
        "radio.frequency_hz": 868e6,
        "sites": {"file": shared / "samples/sites/bonn_gateways.csv", "power_dbm": 14},
        "users": None,
        "model": "okumura_hata",
        "samples": 300,
    }
    study = cell(changes)
    with pytest.warns(pc.ValidityWarning, match="tx_height_m"):
        sectors = study.run().sectors
    assert [row["height_m"] for row in sectors] == [16, 16, 12, 14, 55, 30, 24, 15, 25]
    users, geod = users_of(study), pyproj.Geod(ellps="WGS84")
    latitudes, longitudes = study._compiled.network.frame.to_degrees(users["x_m"], users["y_m"])
    hata = pc.model("okumura_hata", frequency_hz=868e6, rx_height_m=1.5)
    losses_db = [
        hata.reference_loss_db(
            geod.inv(
                longitudes,
                latitudes,
                *np.full((300, 2), (row["longitude_deg"], row["latitude_deg"])).T,
            )[2],
            tx_height_m=row["height_m"],
        )
        for row in sectors
    ]
    np.testing.assert_allclose(users["power_dbm"], 14 - np.min(losses_db, axis=0), atol=2e-3)


def test_each_group_keeps_its_range_policy():
    groups = [
        {"positions_m": [[x, 0]], "height_m": 30, "power_dbm": 40}
        | {"model": {"name": "okumura_hata", "out_of_range": policy}}
        for x, policy in ((0, "raise"), (50, "ignore"))
    ]
    with pytest.raises(pc.InputError, match="out_of_range is 'raise'"):
        cell({"sites": groups, "model": None}).run()
    with pytest.raises(pc.InputError, match="model would do nothing"):
        cell({"sites": groups})


def test_users_in_metres_need_an_origin_beside_sites_in_degrees(tmp_path):
    (tmp_path / "sites.csv").write_text("lat,lon\n50,7\n")
    (tmp_path / "users.csv").write_text("x_m,y_m\n356000,5540000\n")
    files = {"sites.file": tmp_path / "sites.csv", "users": {"file": tmp_path / "users.csv"}}
    with pytest.raises(pc.InputError, match="users is in metres and sites in degrees"):
        cell({"sites.positions_m": None, **files})
