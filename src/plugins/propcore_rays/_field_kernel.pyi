from typing import Any

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore.scene_kit import PlanGrid
from propcore_rays._common import Floats

def gains(
    scene: pc.Scene,
    materials: Floats,
    wedges: NDArray[Any],
    paths: NDArray[Any],
    tx: Floats,
    rx: Floats,
    frequency_hz: Floats,
) -> NDArray[np.complex128]: ...
def launch_rays(
    scene: pc.Scene,
    box_m: Floats,
    ceiling_m: float,
    materials: Floats,
    grid: PlanGrid,
    tx: Floats,
    ways: Floats,
    weights: Floats,
    rx: Floats,
    radii: Floats,
    frequency_hz: Floats,
    max_depth: int,
    transmission: bool,
    horizontal: bool,
) -> Floats: ...
def straight_power(
    scene: pc.Scene,
    materials: Floats,
    tx: Floats,
    rx: Floats,
    frequency_hz: Floats,
    most_crossings: int,
    horizontal: bool,
) -> Floats: ...
