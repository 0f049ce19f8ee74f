"""Scenarios that the study's tests start from."""

from pathlib import Path

import numpy as np

import propcore as pc

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
NOISE_DBM = -174 + 70 + 5


def cell(changes=None):
    """One isotropic site with a loss of 40 + 35 log d, and users in a disc of 1 km."""
    return pc.Study(
        seed=3,
        samples=20_000,
        radio={"frequency_hz": 2e9, "bandwidth_hz": 1e7, "noise_figure_db": 5},
        sites={"positions_m": [[0, 0]], "height_m": 1.5, "power_dbm": 40},
        users={"radius_m": 1000},
        model={
            "name": "log_distance",
            "exponent": 3.5,
            "reference_loss_db": 40,
            "out_of_range": "ignore",
        },
        coverage={"min_power_dbm": -100},
    ).replace(changes or {})


def macro(changes=None):
    return pc.Study.load(EXAMPLES / "urban_macro.toml", {"samples": 20_000, **(changes or {})})


def at_points(points_m, changes=None):
    return cell({"users": {"positions_m": points_m}, **(changes or {})})


def users_of(study):
    """The record of every user."""
    return study._compiled.run(0, study.scenario["samples"], raw=True).samples


def median_dbm(users):
    """What `cell` gives each user before any random term."""
    return -35 * np.log10(np.hypot(users["x_m"], users["y_m"]))
