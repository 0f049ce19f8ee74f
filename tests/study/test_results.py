"""Results, sweeps and maps."""

import json
import math

import numpy as np
import pyproj
import pytest
import rasterio

import propcore as pc
from study_cases import cell, macro, users_of


@pytest.fixture(scope="module")
def run():
    study = macro({"coverage.min_power_dbm": -60})
    return study.run(), users_of(study)


def test_statistics_are_those_of_the_samples(run):
    result, users = run
    assert result.coverage.probability == users["covered"].mean()
    assert (users["covered"] == ((users["power_dbm"] >= -60) & (users["sinr_db"] >= 0))).all()
    for name, percentiles in result.summary["percentiles"].items():
        assert list(percentiles) == [str(p) for p in range(5, 100, 5)]
        expected = np.percentile(users[name], range(5, 100, 5), method="inverted_cdf")
        assert list(percentiles.values()) == pytest.approx(expected, abs=0.011)
    for row in result.sectors:
        served = users[users["sector"] == row["sector"]]
        assert (row["users"], row["coverage"]) == (len(served), served["covered"].mean())
        assert row["mean_sinr_db"] == pytest.approx(served["sinr_db"].mean(), abs=0.01)
        assert row["mean_power_dbm"] == pytest.approx(served["power_dbm"].mean(), abs=0.01)
    levels, shares = result.distribution("sinr_db")
    assert shares[np.searchsorted(levels, 2.995)] == (users["sinr_db"] < 3).mean()


def test_a_saved_result_opens_and_takes_new_thresholds(run, tmp_path):
    result, _ = run
    result.save(tmp_path / "out")
    loaded = pc.StudyResult.load(tmp_path / "out")
    assert loaded == result
    assert loaded.summary == json.loads((tmp_path / "out/summary.json").read_text())
    for coverage in (
        {"min_sinr_db": 3.27},
        {"min_power_dbm": -55.13},
        {"min_sinr_db": -1.5, "min_power_dbm": -58},
    ):
        assert loaded.rethreshold(**coverage) == macro({"coverage": coverage}).run().coverage
    between = {"min_sinr_db": 1.2, "min_power_dbm": -57.7}
    estimate, exact = loaded.rethreshold(**between), macro({"coverage": between}).run().coverage
    assert estimate.probability == pytest.approx(exact.probability, abs=0.002)
    assert estimate.ci95[0] < exact.ci95[0] < exact.ci95[1] < estimate.ci95[1]


def test_damaged_and_future_results_are_refused(run, tmp_path):
    run[0].save(tmp_path)
    path = tmp_path / "result.npz"
    whole, arrays = path.read_bytes(), dict(np.load(path))
    for damaged in (b"", whole[: len(whole) // 2], whole[:9000] + b"x" * 9 + whole[9009:]):
        path.write_bytes(damaged)
        with pytest.raises(pc.InputError, match="damaged"):
            pc.StudyResult.load(tmp_path)
    header = json.loads(arrays["header"].tobytes()) | {"version": 2}
    np.savez(path, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    with pytest.raises(pc.InputError, match="version 2"):
        pc.StudyResult.load(tmp_path)


def test_a_run_stops_at_its_precision():
    study = cell({"samples": 10**9, "precision": 0.003, "shadowing.sigma_db": 8})
    result = study.run()
    probability, (low, high) = result.coverage
    assert 0.003 / 1.15 < max(probability - low, high - probability) <= 0.003
    assert result.summary["precision_reached"]
    assert study.run(workers=2) == result
    assert not study.replace({"samples": 5000}).run().summary["precision_reached"]


def test_a_sweep_shares_its_draws(tmp_path):
    sweep = cell({"shadowing.sigma_db": 8, "samples": 500}).sweep(
        "sites.power_dbm", np.array([40, 41, 43])
    )
    assert [
        row["power_dbm_p50"] - sweep.rows[0]["power_dbm_p50"] for row in sweep.rows
    ] == pytest.approx([0, 1, 3], abs=0.002)
    sweep.to_csv(tmp_path / "sweep.csv")
    assert (tmp_path / "sweep.csv").read_text().startswith("sites.power_dbm,samples,coverage,")
    with pytest.raises(pc.InputError, match="Did you mean 'power_dbm'"):
        cell().sweep("sites.powerdbm", [1])


def test_a_map_holds_the_links_to_its_pixels():
    changes = {
        "sites.positions_m": [[-300, 0], [400, 300]],
        "users.min_distance_m": 50,
        "users.center_m": [0, 0],
    }
    drawn = cell(changes).map(resolution_m=40, samples_per_pixel=1, workers=2)
    x_m, y_m = np.meshgrid(drawn.x_m, drawn.y_m)
    distances_m = np.array([np.hypot(x_m + 300, y_m), np.hypot(x_m - 400, y_m - 300)])
    inside = (np.hypot(x_m, y_m) <= 1000) & (distances_m.min(axis=0) >= 50)
    power_dbm = np.where(inside, -35 * np.log10(distances_m.min(axis=0) + 1e-9), np.nan)
    np.testing.assert_allclose(drawn.power_dbm, power_dbm, atol=1e-3)
    np.testing.assert_array_equal(drawn.best_server[inside], distances_m.argmin(axis=0)[inside])
    np.testing.assert_array_equal(drawn.coverage_probability[inside], power_dbm[inside] >= -100)
    dataset = drawn.to_xarray()
    assert dataset.power_dbm.sel(x=420, y=-500).item() == pytest.approx(
        -35 * math.log10(math.hypot(20, 800)), abs=1e-3
    )


def test_a_map_agrees_with_its_study(run):
    drawn = macro({"coverage.min_power_dbm": -60}).map(resolution_m=25, samples_per_pixel=15)
    assert np.nanmean(drawn.coverage_probability) == pytest.approx(
        run[0].coverage.probability, abs=0.012
    )
    cells_km2 = np.isfinite(drawn.sinr_db).sum() * 25**2 / 1e6
    assert cells_km2 == pytest.approx(
        run[0].summary["area"]["size_km2"] - 19 * math.pi * 0.035**2, rel=0.01
    )


def test_a_poisson_map_shows_the_first_drop():
    study = cell(
        {"sites.positions_m": None, "sites.poisson": {"density_per_km2": 3, "radius_m": 1000}}
    )
    sites_m = np.array(
        [
            (row["x_m"], row["y_m"])
            for row in study.map(resolution_m=200, samples_per_pixel=1).sectors
        ]
    )
    first = users_of(study)[0]
    nearest_m = np.hypot(*(sites_m - (first["x_m"], first["y_m"])).T).min()
    assert first["power_dbm"] == pytest.approx(-35 * math.log10(nearest_m), abs=0.01)


@pytest.mark.parametrize(("latitude", "longitude"), [(50.7, 7.1), (-33.9, -70.6), (-17, 179.999)])
def test_a_geotiff_opens_in_the_right_place(tmp_path, latitude, longitude):
    origin = {"latitude_deg": latitude, "longitude_deg": longitude}
    cell({"origin": origin, "sites.positions_m": [[300, 400]], "users.center_m": [0, 0]}).map(
        resolution_m=20, samples_per_pixel=1
    ).to_geotiff(tmp_path / "map.tif")
    geod = pyproj.Geod(ellps="WGS84")
    site = geod.fwd(longitude, latitude, math.degrees(math.atan2(3, 4)), 500)[:2]
    with rasterio.open(tmp_path / "map.tif") as image:
        assert image.descriptions == ("power_dbm", "sinr_db", "best_server", "coverage_probability")
        to_degrees = pyproj.Transformer.from_crs(image.crs.to_wkt(), "EPSG:4326", always_xy=True)
        for pixel in (20, 30), (80, 55), (31, 66):
            distance_m = geod.inv(*site, *to_degrees.transform(*image.xy(*pixel)))[2]
            assert image.read(1)[pixel] == pytest.approx(-35 * math.log10(distance_m), abs=2e-3)


def test_maps_refuse_what_they_cannot_do(tmp_path):
    with pytest.raises(pc.InputError, match="past the limit"):
        cell().map(resolution_m=0.001)
    with pytest.raises(pc.InputError, match="add origin"):
        cell().map(resolution_m=500).to_geotiff(tmp_path / "map.tif")


def test_percentiles_broadcast(run):
    result = run[0]
    singly = [result.percentile("sinr_db", percent) for percent in (5, 50)]
    assert result.percentile("sinr_db", [5, 50]).tolist() == singly
    with pytest.raises(pc.InputError, match="from 0 to 100"):
        result.percentile("sinr_db", [5, np.nan])


def test_a_bandwidth_in_megahertz_warns():
    with pytest.warns(UserWarning, match="radio.bandwidth_hz is 20 Hz, which looks like MHz"):
        macro({"radio.bandwidth_hz": 20})
