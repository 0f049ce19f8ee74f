"""The parameters that tracing and launching share, and how they reach the kernels."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore import kit
from propcore_rays._common import Floats, Rules, outside_ranges
from propcore_rays._survey import MOST_DEPTH

MAX_DEPTH = kit.Number(
    "max_depth",
    "The most reflections, transmissions and diffractions on a path",
    3,
    kit.Interval(0, MOST_DEPTH),
    (0, 3),
    whole=True,
)
TRANSMISSION = kit.Choice("transmission", "Whether rays go through faces", [True, False], True)
POLARIZATION = kit.Choice(
    "polarization", "Polarization of both antennas", ["vertical", "horizontal"], "vertical"
)


def _read_antenna(value: Any) -> Any:
    """Keep a name as it is, so that the model's repr rebuilds it."""
    antenna = pc.Antenna.load(value)
    return value if antenna.name == value else antenna


def antenna_parameters(end: str, owner: str) -> list[Any]:
    """Return the pattern and the aim of one end's antenna."""
    return [
        kit.Setting(
            f"{end}_antenna",
            f"The {owner}'s pattern: a name, a file or a pc.Antenna; isotropic if absent",
            _read_antenna,
        ),
        kit.Number(f"{end}_azimuth_deg", "Its boresight, clockwise from +y", 0, typical=(0, 360)),
        kit.Number(f"{end}_downtilt_deg", "Its mechanical tilt", 0, kit.Interval(-90, 90), (0, 15)),
    ]


def antenna_gain(antenna: pc.Antenna, ways: Floats, azimuth_deg: Any, downtilt_deg: Any) -> Floats:
    """Return the power gain along each direction."""
    x, y, z = ways.T
    bearing_deg, elevation_deg = np.degrees([np.arctan2(x, y), np.arctan2(z, np.hypot(x, y))])
    gain_dbi = antenna.gain_dbi(bearing_deg - azimuth_deg, elevation_deg, downtilt_deg=downtilt_deg)
    return np.asarray(10 ** (gain_dbi / 10))


def material_table(scene: pc.Scene) -> Floats:
    """Return the rows of `Material` in _field.pxd."""
    return np.array(
        [
            (
                material.relative_permittivity,
                material.permittivity_exponent,
                material.conductivity_s_per_m,
                material.conductivity_exponent,
                material.thickness_m,
                material.roughness_m,
            )
            for material in scene.materials
        ]
    )


def outside(
    scene: pc.Scene, tx_position_m: Floats, rx_position_m: Floats, frequency_hz: Any
) -> Rules:
    """Yield the links that are out of range. A ray may meet any of the scene's materials."""
    return outside_ranges(scene, scene.materials, tx_position_m, rx_position_m, frequency_hz)


def for_each_setting(
    solve: Callable[..., Mapping[str, Any]], **numbers: Floats
) -> dict[str, NDArray[Any]]:
    """Solve once for each distinct set of the numbers that a kernel holds fixed."""
    left = np.ones(next(iter(numbers.values())).shape, bool)
    results: dict[str, NDArray[Any]] = {}
    while left.any():
        setting = {name: float(values.flat[left.argmax()]) for name, values in numbers.items()}
        same = np.logical_and.reduce([numbers[name] == value for name, value in setting.items()])
        (rows,) = np.nonzero(same.any(axis=1))
        for name, values in solve(rows, **setting).items():
            result = results.setdefault(name, np.empty(left.shape, values.dtype))
            result[rows] = np.where(same[rows], values, result[rows])
        left &= ~same
    return results


def loss_db(power: Any) -> Floats:
    """Return a power gain as a loss, which is infinite without power."""
    with np.errstate(divide="ignore"):
        return np.asarray(-10 * np.log10(power))
