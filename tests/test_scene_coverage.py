import json
import pickle
import shlex
from pathlib import Path

import numpy as np
import pytest
import rasterio

import propcore as pc
from propcore.cli import main
from propcore.report import plot_plan

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples" / "buildings"
TOWN = pc.Scene.load(EXAMPLES / "town.geojson")
MODELS = {
    "multi_wall": {},
    "dominant_path": {"environment": "urban"},
    "ray_tracing": {"max_depth": 1},
    "ray_launching": {"max_depth": 1, "rays": 2000},
}
TX_M = [0, -40, 10]


def model_of(name):
    return pc.model(name, frequency_hz=1.8e9, **MODELS[name])


def run(capsys, line):
    status = main(shlex.split(line.replace("@", f"{EXAMPLES.as_posix()}/")))
    return status, *capsys.readouterr()


def study(**changes):
    tables = {
        "samples": 3000,
        "radio": {"frequency_hz": 1.8e9, "bandwidth_hz": 1e7, "noise_figure_db": 7},
        "scene": {"file": TOWN},
        "sites": {"positions_m": [TX_M[:2]], "height_m": TX_M[2], "power_dbm": 30},
        "users": {"radius_m": 100},
        "model": model_of("dominant_path"),
    }
    return pc.Study(**tables | changes)


def users_of(found, tmp_path):
    found.run(samples_file=tmp_path / "users.npy")
    return np.load(tmp_path / "users.npy")


@pytest.mark.parametrize("name", MODELS)
def test_link_map_and_study_agree_with_the_model(name, tmp_path, capsys):
    model = model_of(name)
    result = pc.scene_map(model, TX_M, scene=TOWN, rx_height_m=1.5, resolution_m=15, power_dbm=30)
    rows, columns = np.nonzero(np.isfinite(result.loss_db))
    rx_m = np.column_stack([result.x_m[columns], result.y_m[rows], 0 * rows + 1.5])
    expected = model.loss_db(scene=TOWN, tx_position_m=TX_M, rx_position_m=rx_m)
    assert result.power_dbm[rows, columns] == pytest.approx(30 - expected, abs=1e-4)
    assert np.isnan(result.loss_db[result.inside]).all()

    users = {"positions_m": rx_m[:, :2], "height_m": 1.5}
    drawn = users_of(study(model=model, users=users, samples=len(rx_m)), tmp_path)
    assert drawn["power_dbm"] == pytest.approx(30 - np.minimum(expected, 300), abs=2e-3)

    words = " ".join(f"{key}={value}" for key, value in MODELS[name].items())
    end = ",".join(map(str, rx_m[len(rx_m) // 2]))
    status, out, err = run(
        capsys,
        f"link {name} {words} --scene @town.geojson --tx 0,-40,10 --rx={end} --frequency 1.8GHz "
        "--format json",
    )
    assert status == 0, err
    assert json.loads(out)["loss_db"] == pytest.approx(expected[len(rx_m) // 2])


@pytest.mark.parametrize("name", MODELS)
def test_an_antenna_counts_once(name):
    scene = pc.Scene([pc.Wall((900, 0), (901, 0), 0, 1, pc.Material.named("brick"))])
    sector = {"power_dbm": 30, "antenna": "tr38901", "azimuth_deg": 30, "cable_loss_db": 2}
    link = pc.scene_link(model_of(name), [0, 0, 5], [0, 50, 5], scene=scene, **sector)
    gain_dbi = pc.Antenna.load("tr38901").gain_dbi(-30, 0)
    free_db = pc.model("free_space").loss_db(50, frequency_hz=1.8e9)
    assert (link.loss_db, link.power_dbm) == pytest.approx((free_db, 28 + gain_dbi - free_db))


def test_the_best_of_two_transmitters_and_their_sight():
    sites_m, grid = [TX_M, [126, 75, 10]], {"scene": TOWN, "rx_height_m": 1.5, "resolution_m": 10}
    both = pc.scene_map(model_of("multi_wall"), sites_m, **grid)
    each = np.array([pc.scene_map(model_of("multi_wall"), m, **grid).loss_db for m in sites_m])
    np.testing.assert_array_equal(both.loss_db, each.min(axis=0))
    np.testing.assert_array_equal(both.best_server, np.where(both.inside, -1, each.argmin(axis=0)))
    sight = pc.scene_map("los", sites_m, **grid)
    np.testing.assert_array_equal(sight.best_server >= 0, both.los)
    assert 0 < both.los.sum() < (~both.inside).sum()


def test_users_stay_outdoors_and_get_their_cell(tmp_path):
    found = pickle.loads(pickle.dumps(study(scene={"file": TOWN, "resolution_m": 1})))
    users = users_of(found, tmp_path)
    rx_m = np.column_stack([users["x_m"], users["y_m"], np.full(len(users), 1.5)])
    assert not TOWN.inside(rx_m).any()
    exact_db = model_of("dominant_path").loss_db(scene=TOWN, tx_position_m=TX_M, rx_position_m=rx_m)
    assert np.percentile(np.abs(30 - exact_db - users["power_dbm"]), 90) < 0.3
    assert users["power_dbm"].min() > -150
    anywhere = users_of(study(scene={"file": TOWN, "users": "everywhere"}), tmp_path)
    assert anywhere["power_dbm"].min() < -250


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"scene": None}, r"has no \[scene\]"),
        ({"model": "free_space"}, "needs a model that uses it"),
        ({"scene": {"file": "absent.geojson"}}, "scene: there is no file"),
        ({"scene": {"file": TOWN, "unit": "mm"}}, "belongs in pc.Scene.load"),
        ({"scene": {"file": TOWN, "resolution_m": 1e-3}}, "larger scene.resolution_m"),
        ({"origin": {"latitude_deg": 1, "longitude_deg": 2}}, "not the scene's own"),
    ],
)
def test_a_wrong_scenario(changes, words):
    with pytest.raises(pc.InputError, match=words):
        study(**changes).run()


def test_the_example_study_counts_links_out_of_range():
    assert 0 < pc.Study.load(EXAMPLES / "town.toml").run().summary["coverage"]["probability"] < 1
    radio = {"frequency_hz": 5e9, "bandwidth_hz": 1e7, "noise_figure_db": 7}
    with pytest.warns(pc.ValidityWarning, match="in the scene"):
        study(radio=radio, model="multi_wall").run()


def test_pictures_and_a_geotiff(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    latitude, longitude = TOWN.frame.to_degrees(0, -40)
    (tmp_path / "sites.csv").write_text("name,x_m,y_m,height_m\nMast,126,75,10\n")
    for line in [
        f"map los --scene @town.geojson --site {latitude},{longitude} --tx-height 10m "
        "--sites sites.csv --rx-height 1.5m --resolution 5m -o los.png -o los.tif",
        "link multi_wall --scene @office.json --tx 4,3,2 --rx 20,3,7 --frequency 1.8GHz "
        "--plot link.png",
    ]:
        status, _, err = run(capsys, line)
        assert status == 0, err
    plot_plan(TOWN, "plan.png")
    assert {path.read_bytes()[1:4] for path in tmp_path.glob("*.png")} == {b"PNG"}
    with rasterio.open("los.tif") as image:
        assert image.descriptions == ("best_server", "los", "inside")
        seen = [row.tolist() for row in image.sample([(0, -30), (126, 100), (-170, -40)])]
    assert seen == [[0, 1, 0], [1, 1, 0], [-1, 0, 1]]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("link multi_wall --tx 1,2 --rx 1,3", "needs a scene"),
        ("link free_space --scene @office.json --tx 1,2,1 --rx 1,3,1", "does not use a scene"),
        ("link multi_wall --scene @office.json --tx 1,2 --rx 1,3,1", "X,Y,Z"),
        ("link multi_wall --scene @office.json --tx 1,2,1 --rx 1,3,1", "needs frequency_hz"),
        ("link multi_wall --scene @office.json --terrain x --tx 1,2,1 --rx 1,3,1", "--terrain"),
        ("map los --scene @office.json --site 1,2,1 -o a.png", "--rx-height"),
        ("map los --scene @office.json --site 1,2,1 -o a.kmz", ".kmz does not go"),
        (
            "map los --scene @office.json --site 1,2,1 --rx-height 1 --resolution 1mm -o a.png",
            "limit",
        ),
    ],
)
def test_a_wrong_command(capsys, line, words):
    status, _, err = run(capsys, line)
    assert (status, words in err) == (1, True), err
