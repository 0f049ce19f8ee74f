"""What the models that count walls share: the loss of one crossing, and threads."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore_rays._common import SPEED_OF_LIGHT_M_PER_S, Floats, in_threads

_VACUUM_F_PER_M = 8.8541878188e-12
_BLOCK = 2048


def at_one_meter_db(frequency_hz: Floats) -> Floats:
    """Return the loss of free space at 1 m."""
    return 20 * np.log10(frequency_hz * (4 * np.pi / SPEED_OF_LIGHT_M_PER_S))


def crossing_db(material: pc.Material, frequency_hz: Any) -> Any:
    """Return the material's own `loss_db`, or else that of its slab when met squarely (P.2040)."""
    if material.loss_db is not None:
        return material.loss_db
    ghz, omega = frequency_hz / 1e9, 2 * np.pi * frequency_hz
    conduction = material.conductivity_s_per_m * ghz**material.conductivity_exponent
    index = np.sqrt(
        material.relative_permittivity * ghz**material.permittivity_exponent
        - 1j * conduction / (omega * _VACUUM_F_PER_M)
    )
    phase = omega / SPEED_OF_LIGHT_M_PER_S * material.thickness_m * index
    echo = ((1 - index) / (1 + index)) ** 2 * np.exp(-2j * phase)
    # The decay stays in decibels, since that of a metal sheet would underflow.
    faces_db = 20 * np.log10(np.abs((1 - echo) * (1 + index) ** 2 / (4 * index)))
    return np.maximum(faces_db - 20 / np.log(10) * phase.imag, 0.0)


def crossable(scene: pc.Scene) -> set[tuple[pc.Material, bool]]:
    """Return the materials, each with whether it is a floor's, leaving out the ground."""
    faces = scene.faces[scene.faces["top_m"] > scene.faces["bottom_m"].min(initial=np.inf)]
    codes = np.unique(2 * faces["material"] + is_floor(faces))
    return {(scene.materials[code // 2], bool(code % 2)) for code in codes}


def is_floor(faces: NDArray[Any]) -> NDArray[np.bool_]:
    """A face that is nearer to level than to upright is a floor."""
    return np.asarray(np.abs(faces["normal"][:, 2]) > 0.5**0.5)


def by_blocks(function: Callable[[Floats], Floats], rx_m: Floats, workers: int) -> Floats:
    """Apply a function that releases the GIL to the receivers, on threads."""
    count = 1 if workers == 1 else len(rx_m) // _BLOCK + 1
    blocks = np.array_split(np.ascontiguousarray(rx_m), count)
    return np.concatenate(in_threads(function, blocks, min(workers, count)))
