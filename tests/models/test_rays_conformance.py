"""The ray tracer against an exhaustive image method and Sionna RT, on ten scenes."""

import numpy as np
import pytest

import propcore as pc
from ray_support import DATA, case_scene, read_case

NAMES = sorted(path.stem for path in DATA.glob("*.json"))


def test_every_file_is_there():
    assert len(NAMES) == 10


def matrix(numbers):
    return np.array(numbers, float).view(complex).reshape(2, 2)


def place_of(paths, expected):
    points_m = np.reshape(expected["points"], (-1, 3))
    near = (abs(paths.points_m[:, : len(points_m)] - points_m) < 1e-3).all(axis=(1, 2))
    places = np.flatnonzero(near & (paths.interactions == expected["types"]))
    assert len(places) == 1, expected
    return places[0]


def check_summary(paths, places, summary):
    delay_s = paths.delay_s[places]
    for pole, key in enumerate(["VV", "HH"]):
        gain, target = paths.gain[places, pole, pole], summary[key]
        power = abs(gain) ** 2
        assert 10 * np.log10(power.sum()) == pytest.approx(target["incoherent_db"], abs=0.01)
        if target["coherent_db"] > target["incoherent_db"] - 20:
            field = gain @ np.exp(-2j * np.pi * paths.frequency_hz * delay_s)
            assert 20 * np.log10(abs(field)) == pytest.approx(target["coherent_db"], abs=0.05)


@pytest.mark.parametrize("form", ["objects", "mesh"])
@pytest.mark.parametrize("name", NAMES)
def test_paths(name, form):
    case = read_case(name)
    options = {key: case["options"][key] for key in ("max_depth", "transmission", "diffraction")}
    for band, frequency_hz in enumerate(case["frequencies_hz"]):
        model = pc.model(
            "ray_tracing",
            scene=case_scene(case, band, form),
            tx_position_m=case["transmitter"],
            rx_position_m=[receiver["position"] for receiver in case["receivers"]],
            frequency_hz=frequency_hz,
            over_roofs="never",
            **options,
        )
        for paths, receiver in zip(model.paths(), case["receivers"], strict=True):
            places = [place_of(paths, expected) for expected in receiver["paths"]]
            if case["path_list_complete"]:
                assert paths.count == len(places)
            for place, expected in zip(places, receiver["paths"], strict=True):
                assert abs(paths.delay_s[place] * 1e9 - expected["delay_ns"]) < 1e-5
                target, diffracted = matrix(expected["gain"][band]), "D" in expected["types"]
                error = np.linalg.norm(paths.gain[place] - target)
                assert error <= (1e-3 if diffracted else 1e-4) * np.linalg.norm(target), expected
                peer = (expected["sionna_gain"] or [None] * 3)[band]
                if peer and not diffracted:
                    error = np.linalg.norm(paths.gain[place] - matrix(peer))
                    assert error <= 5e-2 * np.linalg.norm(target)
            if places:
                check_summary(paths, places, receiver["summary"][band])
        if case["path_list_complete"]:
            check_losses(model, [(r["summary"] or [None] * 3)[band] for r in case["receivers"]])


def check_losses(model, summaries):
    for polarization, key in (("vertical", "VV"), ("horizontal", "HH")):
        found = model.details(polarization=polarization)
        coherent_db = model.loss_db(polarization=polarization, coherent=True)
        for k, summary in enumerate(summaries):
            if summary is None:
                assert found["loss_db"][k] == coherent_db[k] == np.inf
                continue
            target = summary[key]
            assert -found["loss_db"][k] == pytest.approx(target["incoherent_db"], abs=0.01)
            spread_ns = pytest.approx(target["rms_delay_spread_ns"], rel=1e-3, abs=0.01)
            assert found["rms_delay_spread_s"][k] * 1e9 == spread_ns
            if target["coherent_db"] > target["incoherent_db"] - 20:
                assert -coherent_db[k] == pytest.approx(target["coherent_db"], abs=0.05)
