"""The parameters that tracing and launching share, and how they reach the kernels."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore import kit
from propcore_rays._survey import MOST_DEPTH, Floats

Item = TypeVar("Item")
Result = TypeVar("Result")

SPEED_OF_LIGHT_M_PER_S = 299_792_458.0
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


def outside_bands(scene: pc.Scene, frequency_hz: Any) -> Iterator[tuple[Any, str]]:
    """Yield the links whose frequency lies where some material's constants are not published."""
    outside, names = np.False_, dict[str, None]()
    for material in scene.materials:
        low_hz, high_hz = material.valid_hz or (0, np.inf)
        if np.any(beyond := (frequency_hz < low_hz) | (frequency_hz > high_hz)):
            outside = outside | beyond
            band = kit.Interval(low_hz, high_hz).describe("Hz")
            names[f"{material.name or 'a material'} ({band})"] = None
    if names:
        yield outside, f"frequency_hz is outside the valid range of {', '.join(names)}"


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


def in_threads(work: Callable[[Item], Result], items: Iterable[Item], workers: int) -> list[Result]:
    """Return the results in order. No thread outlives the call, so a later fork is safe."""
    if workers == 1:
        return list(map(work, items))
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(work, items))


def loss_db(power: Any) -> Floats:
    """Return a power gain as a loss, which is infinite without power."""
    with np.errstate(divide="ignore"):
        return np.asarray(-10 * np.log10(power))
