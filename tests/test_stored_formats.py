"""The promise that stored files keep opening. Never write the files of data/stored again."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import rasterio

import propcore as pc
from embed_support import Library
from propcore import _user_data
from propcore.geometry import _plans
from propcore.registry import _saved
from propcore.study import _archive, _result, _scenario
from propcore.study._sweep import Sweep
from propcore_terrain import _fcc_table, _p1546_table

STORED = Path(__file__).parent / "data/stored"
# Each format, as docs/files.md calls it: its samples' name, and the version that is written.
FORMATS = {
    "scenario": ("scenario-{}.toml", _scenario.VERSION),
    "result": ("result-{}.npz", _archive.VERSION),
    "checkpoint": ("checkpoint-{}.npz", _archive.VERSION),
    "summary": ("summary-{}.json", _result.SUMMARY_VERSION),
    "fitted model": ("model-{}.json", _saved.VERSION),
    "floor plan": ("plan-{}.json", _plans.VERSION),
    "stored curves": ("curves-{}.json", _user_data._VERSION),
}


@pytest.fixture(autouse=True)
def data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PROPCORE_DATA_DIR", str(tmp_path))


@pytest.fixture(scope="module")
def result():
    return pc.StudyResult.load(STORED / "result-1.npz")


def study(changes=None):
    return pc.Study.load(STORED / "scenario-1.toml", changes)


def resume(path, **options):
    return study().run(checkpoint=path, resume=True, **options)


def fcc_field_dbuv_m(path, frequency_hz=600e6):
    """Return the field at 20 miles from a height of 200 feet, which is a point of the charts."""
    shutil.copy(path, _fcc_table.DATA.stored_path.with_name("fcc_curves.v1.json"))
    link = {"frequency_hz": frequency_hz, "tx_height_m": 60.96, "rx_height_m": 9.1}
    return pc.model("fcc_curves", **link).details(32186.88)["field_dbuv_m"]


def test_every_version_has_a_sample_and_the_manual_has_the_latest():
    page = (Path(__file__).parents[1] / "docs/files.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| ([a-z ]+) \|.*\| (\d+) \|$", page, re.MULTILINE)
    assert dict(listed) == {kind: str(version) for kind, (_, version) in FORMATS.items()}
    for name, latest in FORMATS.values():
        assert all((STORED / name.format(version + 1)).exists() for version in range(latest))


@pytest.mark.parametrize(
    ("kind", "read"),
    [
        ("scenario", pc.Study.load),
        ("result", pc.StudyResult.load),
        ("checkpoint", resume),
        ("fitted model", pc.model),
        ("floor plan", pc.Scene.load),
        ("stored curves", fcc_field_dbuv_m),
    ],
)
def test_a_newer_version_is_refused_as_that(tmp_path, kind, read):
    """It has a key that is unknown today, which must not be what the message blames."""
    name, version = FORMATS[kind]
    sample, path = STORED / name.format(version), tmp_path / name.format("new")
    newer = {"version": version + 1, "novelty": 1}
    if path.suffix == ".npz":
        with np.load(sample) as arrays:
            header = json.dumps(json.loads(arrays["header"].tobytes()) | newer)
        np.savez(path, header=np.frombuffer(header.encode(), np.uint8))
    elif path.suffix == ".json":
        path.write_text(json.dumps(json.loads(sample.read_text()) | newer))
    else:
        lines = f"version = {version + 1}\nnovelty = 1"
        path.write_text(sample.read_text().replace(f"version = {version}", lines))
    with pytest.raises(pc.InputError, match=rf"version (is )?{version + 1}, .*reads .*{version}"):
        read(path)


def test_scenario_1(result):
    assert study().scenario == result.summary["scenario"]


def test_result_and_summary_1(result):
    assert result.summary == json.loads((STORED / "summary-1.json").read_text())


def test_checkpoint_1(result, tmp_path):
    done = []
    copy = shutil.copy(STORED / "checkpoint-1.npz", tmp_path)
    resumed = resume(copy, progress=lambda count, _: done.append(count))
    assert 0 < done[0] < resumed.samples == result.samples
    # Another CPU variant may round a user to the other side of a threshold.
    assert resumed.coverage.probability == pytest.approx(result.coverage.probability, abs=1e-3)
    for name, percentiles in result.summary["percentiles"].items():
        assert resumed.summary["percentiles"][name] == pytest.approx(percentiles, abs=0.02)


def test_model_1():
    link = {"frequency_hz": 900e6, "tx_height_m": 50, "rx_height_m": 1.5}
    expected_db = pc.model("okumura_hata", **link).loss_db(10e3) + 4 - 2.5
    path = STORED / "model-1.json"
    assert pc.model(str(path)).loss_db(10e3) == pytest.approx(expected_db)
    assert pc.model(path).sigma_db(10e3) == 7
    library = Library()
    assert library.loss_db(library.open(str(path), {}), [10e3])[1] == pytest.approx([expected_db])


def test_plan_1():
    brick = pc.Material.named("brick", thickness_m=0.3, roughness_m=0.002, loss_db=9)
    exponents = {"permittivity_exponent": 0.1, "conductivity_exponent": 0.8}
    screed = pc.Material(5, 0.05, 0.25, name="screed", valid_hz=(1e9, 1e10), **exponents)
    glass, concrete = pc.Material.named("glass"), pc.Material.named("concrete")
    pieces = [(0, 2, 0, 3, brick), (2, 4, 0, 1, brick), (2, 4, 1, 3, glass)]
    pieces += [(4, 6, 0, 3, brick), (6, 8, 2, 3, brick)]
    room, stairs = [(0, 0), (8, 0), (8, 6), (0, 6)], [(1, 1), (2, 1), (2, 2)]
    house, yard = [(20, 0), (30, 0), (30, 10)], [(26, 1), (29, 1), (29, 4)]
    expected = set()
    for z in 0, 3:
        expected |= {pc.Wall((a, 0), (b, 0), z + low, z + top, m) for a, b, low, top, m in pieces}
        expected |= {pc.Floor(room, z, screed, [stairs])}
        expected |= {pc.Building(house, z, z + 3, concrete, [yard])}
    scene = pc.Scene.load(STORED / "plan-1.json")
    assert set(scene.objects) == expected
    assert scene.frame == (47, 8)


def test_curves_1():
    """The sample is made up. It has the size of the FCC's table, the smaller of the two."""
    path = STORED / "curves-1.json"
    fields = [fcc_field_dbuv_m(path, frequency_hz) for frequency_hz in (100e6, 200e6, 600e6)]
    assert fields == pytest.approx([46.0, 44.6, 43.2])
    values = json.loads(path.read_text())["values"]
    assert _fcc_table.DATA(None)[: np.size(values)].tolist() == np.ravel(values).tolist()


def test_curves_1_hold_the_figures_of_p1546_in_their_published_order():
    table = _p1546_table
    assert (table.DATA.stored_path.name, table.DATA.shape) == ("p1546_curves.v1.json", (24, 78, 8))
    paths = ["land"] * 3 + ["sea"] + ["cold_sea"] * 2 + ["warm_sea"] * 2
    charts = list(zip(paths, [50, 10, 1, 50, 10, 1, 10, 1], strict=True))
    assert [(f_mhz, *chart) for f_mhz in (100, 600, 2000) for chart in charts] == table.FIGURES


def test_the_tables_that_a_study_writes(result, tmp_path):
    result.save(tmp_path)
    Sweep("sites.power_dbm", (40,), (result,)).to_csv(tmp_path / "sweep.csv")
    for name in "sectors", "sweep":
        assert (tmp_path / f"{name}.csv").read_text() == (STORED / f"{name}-1.csv").read_text()


def test_the_samples_that_a_study_writes(tmp_path):
    study({"samples": 8, "precision": None}).run(samples_file=tmp_path / "samples.npy")
    now, stored = np.load(tmp_path / "samples.npy"), np.load(STORED / "samples-1.npy")
    assert now.dtype == stored.dtype
    np.testing.assert_allclose(now.tolist(), stored.tolist(), atol=0.01)


def test_the_map_that_a_study_writes(tmp_path):
    placed = study({"origin": {"latitude_deg": 47, "longitude_deg": 8}})
    placed.map(resolution_m=400, samples_per_pixel=2).to_geotiff(tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as now, rasterio.open(STORED / "map-1.tif") as stored:
        assert now.tags()["PROPCORE_MAP_VERSION"] == "1"
        for name in "descriptions", "units", "dtypes", "crs", "transform":
            assert getattr(now, name) == getattr(stored, name)
        np.testing.assert_allclose(now.read(), stored.read(), atol=0.01)
