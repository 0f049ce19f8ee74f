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
from propcore_rays._survey import Floats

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
    formula="L = −10 log10 (P_straight + (λ/4π)² (4π/N) Σ |E|² chord / volume)",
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

    return kit.Form(solve=solve, outside=inputs.outside_bands)


def _pattern(name: Any, azimuth_deg: float, downtilt_deg: float) -> Callable[[Floats], Floats]:
    if name is None:
        return lambda ways: np.ones(len(ways))
    antenna = pc.Antenna.load(name)
    return lambda ways: inputs.antenna_gain(antenna, ways, azimuth_deg, downtilt_deg)


def _lattice(count: int, batch: int) -> Floats:
    """Return a spherical Fibonacci lattice, shifted by two draws of Park and Miller's generator."""
    up, around = (pow(48271, 1000 + 2 * batch + k, 2**31 - 1) / (2**31 - 1) for k in range(2))
    index = np.arange(count)
    z = 1 - 2 * (index + up) / count
    turns = index * ((5**0.5 - 1) / 2) + around
    angle, level = 2 * np.pi * (turns - np.floor(turns)), np.sqrt(1 - z * z)
    return np.stack([level * np.cos(angle), level * np.sin(angle), z], axis=1)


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
    wavelength_m = inputs.SPEED_OF_LIGHT_M_PER_S / frequency_hz
    scale: Floats = (wavelength_m / (4 * np.pi)) ** 2 * 3 / (count * radii_m[:, None] ** 3)

    def estimate(batch: int) -> Floats:
        ways = _lattice(count, batch)
        return scale * _field_kernel.launch_rays(
            scene,
            box_m,
            materials,
            grid,
            tx_m,
            ways,
            gain(ways),
            rx_m,
            radii_m,
            frequency_hz,
            *rules,
        )

    return inputs.in_threads(estimate, range(_BATCHES), workers), radii_m
