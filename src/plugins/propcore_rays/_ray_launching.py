"""`ray_launching`: the mean power around each receiver, from rays sent in all directions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore import kit
from propcore.scene_kit import PlanGrid
from propcore_rays import _field_kernel
from propcore_rays import _ray_inputs as inputs
from propcore_rays import _ray_launching_reference as reference
from propcore_rays._common import RADIO_BAND, SPEED_OF_LIGHT_M_PER_S, Floats, in_threads

_BATCHES = 16


@kit.declare(
    kind="scene",
    reference=reference.ray_launching,
    parameters=[
        inputs.MAX_DEPTH,
        inputs.TRANSMISSION,
        inputs.POLARIZATION,
        kit.Number("rays", "How many are launched", 1e6, kit.Interval(16, 1e8), (64, 256), True),
        kit.Number(
            "radius_m",
            "Of the sphere in which a receiver averages, where there is room",
            1.5,
            kit.Interval(1e-3, 1e3),
            (0.5, 2),
        ),
        *inputs.antenna_parameters("tx", "transmitter"),
    ],
    source="Track-length estimate on spherical Fibonacci lattices; ITU-R P.2040 (slabs)",
    formula="L = −10 log10 (P_straight + (λ/4π)² Σ ΔΩ |E|² chord / volume)",
    checked_against="ray_tracing, on which it converges within its stated error",
)
def ray_launching(transmission: bool, polarization: str) -> kit.Form:
    """Sampled reflections and transmissions, for scenes and depths that are too much to trace.

    The straight path is exact. `details` gives the standard error of the rest as
    ``sampling_error_db``. Powers are added, and there is no diffraction. See docs/rays.md.
    """

    def solve(
        scene: pc.Scene,
        tx_position_m: Floats,
        rx_position_m: Floats,
        frequency_hz: Floats,
        max_depth: Floats,
        rays: Floats,
        radius_m: Floats,
        tx_azimuth_deg: Floats,
        tx_downtilt_deg: Floats,
        workers: int,
        details: bool,
        tx_antenna: Any = None,
    ) -> dict[str, NDArray[Any]]:
        def launch(
            rows: NDArray[np.intp], depth: float, count: float, radius_m: float, **aim: float
        ) -> dict[str, NDArray[Any]]:
            gain = _pattern(tx_antenna, **aim)
            links = scene, tx_position_m, rx_position_m[rows], frequency_hz[rows]
            rules = int(depth), transmission, polarization == "horizontal"
            straight = _straight_power(*links, rules) * gain(links[2] - tx_position_m)[:, None]
            batches, radii_m = _reflected_power(*links, rules, gain, int(count), radius_m, workers)
            # Summed in order, so that the rounding does not depend on the number of links.
            reflected = sum(batches) / _BATCHES
            results = {"loss_db": inputs.loss_db(straight + reflected)}
            if details:
                variance = sum((batch - reflected) ** 2 for batch in batches) / (_BATCHES - 1)
                with np.errstate(invalid="ignore"):
                    error = np.sqrt(variance / _BATCHES) / (straight + reflected)
                # Where no ray came, the sample says nothing of its own error.
                error = np.where((reflected == 0) & (depth > 0), np.nan, error)
                results["sampling_error_db"] = 10 / np.log(10) * error
                results["sphere_radius_m"] = radii_m[:, None]
                results["inside"] = scene.inside(links[2])[:, None]
            return results

        return inputs.for_each_setting(
            launch,
            depth=max_depth,
            count=rays,
            radius_m=radius_m,
            azimuth_deg=tx_azimuth_deg,
            downtilt_deg=tx_downtilt_deg,
        )

    return kit.Form(solve=solve, outside=inputs.outside, limits=RADIO_BAND)


def _pattern(name: Any, azimuth_deg: float, downtilt_deg: float) -> Callable[[Floats], Floats]:
    if name is None:
        return lambda ways: np.ones(len(ways))
    antenna = pc.Antenna.load(name)
    return lambda ways: inputs.antenna_gain(antenna, ways, azimuth_deg, downtilt_deg)


def _flatness(scene: pc.Scene, tx_m: Floats) -> float:
    """Return the slope of the rays that go furthest: half the scene's height over its diagonal."""
    east_m, north_m, up_m = np.ptp([*scene.bounds_m, tx_m], axis=0)
    return float(np.clip(up_m / 2 / max(np.hypot(east_m, north_m), 1e-3), 0.01, 1))


def _lattice(count: int, batch: int, flatness: float) -> tuple[Floats, Floats]:
    """Return the directions of a Fibonacci lattice, and their solid angles in units of 4π / count.

    Two draws of Park and Miller's generator shift it. It is crowded towards the horizon, since
    only level rays reach the far receivers, and those catch the fewest.
    """
    up, around = (pow(48271, 1000 + 2 * batch + k, 2**31 - 1) / (2**31 - 1) for k in range(2))
    index, stretch = np.arange(count), np.arcsinh(1 / flatness)
    z = flatness * np.sinh(stretch * (1 - 2 * (index + up) / count))
    turns = index * ((5**0.5 - 1) / 2) + around
    angle, level = 2 * np.pi * (turns - np.floor(turns)), np.sqrt(1 - z * z)
    ways = np.stack([level * np.cos(angle), level * np.sin(angle), z], axis=1)
    return ways, stretch * np.sqrt(z * z + flatness**2)


def _ceiling_m(scene: pc.Scene, tx_m: Floats, *, transmission: bool) -> float:
    """Return the height above which no face can turn a rising ray down."""
    turning = np.isin(scene.faces["kind"], (scene.LEVEL, scene.SLOPED))
    if not transmission and not scene.inside(tx_m):
        # A ray gets under a roof only through the open bottom of a building that stands high.
        lowest_m = scene.faces["bottom_m"][turning].min(initial=tx_m[2] - 1e-3)
        closed = [isinstance(o, pc.Building) and o.bottom_m <= lowest_m for o in scene.objects]
        turning &= ~np.array(closed, bool)[scene.owners]
    return float(scene.faces["top_m"][turning].max(initial=-np.inf))


def _straight_power(
    scene: pc.Scene, tx_m: Floats, rx_m: Floats, frequency_hz: Floats, rules: tuple[int, bool, bool]
) -> Floats:
    depth, transmission, horizontal = rules
    return _field_kernel.straight_power(
        scene,
        inputs.material_table(scene),
        tx_m,
        rx_m,
        frequency_hz,
        depth * transmission,
        horizontal,
    )


def _reflected_power(
    scene: pc.Scene,
    tx_m: Floats,
    rx_m: Floats,
    frequency_hz: Floats,
    rules: tuple[int, bool, bool],
    gain: Callable[[Floats], Floats],
    rays: int,
    radius_m: float,
    workers: int,
) -> tuple[list[Floats], Floats]:
    """Return an independent estimate from each batch of rays, and the radii of the spheres."""
    # A sphere that crossed a face would take in the rays behind it.
    radii_m = np.maximum(scene.clearance_m(rx_m, radius_m), 1e-6)
    radii_m = np.minimum(radii_m, np.linalg.norm(rx_m - tx_m, axis=1) / 4)
    grid = PlanGrid(rx_m, rx_m, radii_m.max(), np.arange(len(rx_m)))
    box_m = scene.bounds_m + np.array([[-1e-3], [1e-3]])
    materials, count = inputs.material_table(scene), -(-rays // _BATCHES)
    flatness, ceiling_m = _flatness(scene, tx_m), _ceiling_m(scene, tx_m, transmission=rules[1])
    wavelength_m = SPEED_OF_LIGHT_M_PER_S / frequency_hz
    scale: Floats = (wavelength_m / (4 * np.pi)) ** 2 * 3 / (count * radii_m[:, None] ** 3)

    def estimate(batch: int) -> Floats:
        ways, weights = _lattice(count, batch, flatness)
        return scale * _field_kernel.launch_rays(
            scene,
            box_m,
            ceiling_m,
            materials,
            grid,
            tx_m,
            ways,
            weights * gain(ways),
            rx_m,
            radii_m,
            frequency_hz,
            *rules,
        )

    return in_threads(estimate, range(_BATCHES), workers), radii_m
