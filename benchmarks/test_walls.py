"""The models that count walls, over the example office and town."""

from pathlib import Path

import numpy as np
import pytest

import propcore as pc

EXAMPLES = Path(__file__).resolve().parents[1] / "examples" / "buildings"


def receivers(measure, model, file, tx_m, high_m):
    scene, count = pc.Scene.load(EXAMPLES / file), 500 if measure.quick else 50_000
    rx_m = np.random.default_rng(0).uniform([0, 0, 1], high_m, (count, 3))
    model = model.bind(scene=scene, frequency_hz=1.8e9, tx_position_m=tx_m)
    measure(lambda: model.loss_db(rx_position_m=rx_m), units=count, rounds=3)


@pytest.mark.ours("multi_wall, a receiver in the office")
def test_multi_wall(measure):
    receivers(measure, pc.model("multi_wall"), "office.json", [4, 3, 2.5], [24, 14, 14])


@pytest.mark.ours("dominant_path, a receiver in the office")
def test_dominant_path_indoors(measure):
    receivers(measure, pc.model("dominant_path"), "office.json", [4, 3, 2.5], [24, 14, 14])


@pytest.mark.ours("dominant_path, a receiver in the town")
def test_dominant_path_in_streets(measure):
    model = pc.model("dominant_path", environment="urban")
    receivers(measure, model, "town.geojson", [0, -40, 10], [200, 140, 2])
