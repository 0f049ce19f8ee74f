"""A small scene on which to try scene models, and a walk through it for the receiver."""

import functools
from typing import Any

import numpy as np

import propcore

TX_POSITION_M = (-3.1, 1.7, 2.3)
WALK_M = (1.0, 20.0)


@functools.cache
def example_scene() -> "propcore.Scene":
    """Return the ground, a free wall and a low building, with no two sides in line."""
    soil = propcore.Material(12, 0.03, 5, roughness_m=0.004, name="soil", loss_db=15)
    board = propcore.Material(2.7, 0.01, 0.03, conductivity_exponent=0.9, name="board", loss_db=3)
    stone = propcore.Material(5.2, 0.05, 0.2, permittivity_exponent=-0.1, name="stone", loss_db=9)
    return propcore.Scene(
        [
            propcore.Floor([(-30, -31), (33, -30), (32, 34), (-31, 30)], 0, soil),
            propcore.Wall((-7.3, 6.1), (9.2, 7.4), 0, 4.6, board),
            propcore.Building([(2.1, -3.3), (7.9, -1.2), (3.4, 3.7)], 0, 3.9, stone),
        ]
    )


def walked_m(distance_m: Any) -> Any:
    """Return the points of a spiral that passes through and behind the example's walls."""
    along = np.asarray(distance_m, np.float64)
    return np.stack([0.6 * along * np.cos(along), 0.6 * along * np.sin(along), 1 + along / 9], -1)
