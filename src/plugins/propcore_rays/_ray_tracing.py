"""`ray_tracing`: exact paths by the image method."""

import functools
import itertools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore import kit
from propcore_rays import _ray_inputs as inputs
from propcore_rays import _ray_tracing_reference as reference
from propcore_rays._common import RADIO_BAND, SPEED_OF_LIGHT_M_PER_S, Floats
from propcore_rays._survey import Survey
from propcore_rays._tracing import Block, trace

Gains = NDArray[np.complex128]
Columns = Iterable[tuple[Floats, Gains]]
Results = dict[str, NDArray[Any]]


@kit.declare(
    kind="scene",
    reference=reference.ray_tracing,
    parameters=[
        inputs.MAX_DEPTH,
        inputs.TRANSMISSION,
        kit.Choice("diffraction", "Whether a path may bend around one edge", [False, True], False),
        kit.Choice(
            "over_roofs",
            "With diffraction, when a path over several edges is added: "
            "as a fallback where there is no other, always, or never",
            ["fallback", "always", "never"],
            "fallback",
        ),
        kit.Choice("coherent", "Whether fields are added, and not powers", [False, True], False),
        inputs.POLARIZATION,
        *inputs.antenna_parameters("tx", "transmitter"),
        *inputs.antenna_parameters("rx", "receiver"),
    ],
    source="ITU-R P.2040 (slabs); Kouyoumjian and Pathak 1974, Luebbers 1984 (wedges); "
    "Epstein and Peterson 1953, ITU-R P.526 (over roofs)",
    formula="L = −10 log10 Σ|a|², or −20 log10 |Σ a exp(−j2πfτ)| if coherent",
    checked_against="An exhaustive image method on ten scenes; Sionna RT 2.2.0 without "
    "diffraction; the exact series for a metal wedge; the two-ray formula",
    unconfirmed="Diffraction at a dielectric wedge and the path over roofs are heuristics, "
    "checked against neither a full-wave solution nor measurements",
)
def ray_tracing(
    transmission: bool, diffraction: bool, over_roofs: str, coherent: bool, polarization: str
) -> kit.Form:
    """Every path of reflections, transmissions and at most one diffraction through a scene.

    The loss is infinite where there is no path. It includes the gains of any antennas that are
    given. `paths` returns the paths themselves. See docs/rays.md.
    """

    def solver(reduce: Callable[[Block, Columns, bool], Results]) -> Callable[..., Results]:
        def solve(
            scene: pc.Scene,
            tx_position_m: Floats,
            rx_position_m: Floats,
            frequency_hz: Floats,
            max_depth: Floats,
            tx_azimuth_deg: Floats,
            tx_downtilt_deg: Floats,
            rx_azimuth_deg: Floats,
            rx_downtilt_deg: Floats,
            workers: int,
            details: bool,
            tx_antenna: Any = None,
            rx_antenna: Any = None,
        ) -> Results:
            ends = (
                (tx_antenna, tx_azimuth_deg, tx_downtilt_deg),
                (rx_antenna, rx_azimuth_deg, rx_downtilt_deg),
            )

            def at_depth(rows: NDArray[np.intp], depth: float) -> Results:
                rx_m = rx_position_m[rows]
                options = {"transmission": transmission, "diffraction": diffraction}
                return trace(
                    Survey(scene, tx_position_m, rx_m, int(depth), **options),
                    rx_m,
                    over_roofs if diffraction else "never",
                    workers,
                    lambda block, part: reduce(
                        block, _columns(block, rows[part], frequency_hz, ends), details
                    ),
                )

            results = inputs.for_each_setting(at_depth, depth=max_depth)
            return results | ({"inside": scene.inside(rx_position_m)[:, None]} if details else {})

        return solve

    pole = int(polarization == "horizontal")
    return kit.Form(
        solve=solver(functools.partial(_losses, pole, coherent)),
        paths=solver(_paths),
        outside=inputs.outside,
        limits=RADIO_BAND,
    )


def _columns(
    block: Block, rows: NDArray[np.intp], frequency_hz: Floats, ends: Iterable[tuple[Any, ...]]
) -> Columns:
    """Yield the receivers' frequencies and the paths' gains, for one column of links at a time."""
    legs_m = functools.cache(block.end_legs_m)
    links = rows[block.receiver]
    aimed = [(k, pc.Antenna.load(end[0]), end[1], end[2]) for k, end in enumerate(ends) if end[0]]
    for column in range(frequency_hz.shape[1]):
        gains = block.gains(frequency_hz[rows, column])
        for end, antenna, azimuth_deg, downtilt_deg in aimed:
            aim = azimuth_deg[links, column], downtilt_deg[links, column]
            gains *= np.sqrt(inputs.antenna_gain(antenna, legs_m()[end], *aim))[:, None, None]
        yield frequency_hz[rows, column], gains


def _losses(pole: int, coherent: bool, block: Block, columns: Columns, details: bool) -> Results:
    delay_s = block.length_m / SPEED_OF_LIGHT_M_PER_S
    losses_db, spreads_s = [], []
    for frequency_hz, gains in columns:
        gain = gains[:, pole, pole]
        powers = gain.real**2 + gain.imag**2
        power = received = block.total(powers)
        if coherent:
            field = gain * np.exp(-2j * np.pi * frequency_hz[block.receiver] * delay_s)
            received = block.total(field.real) ** 2 + block.total(field.imag) ** 2
        losses_db.append(inputs.loss_db(received))
        if details:
            with np.errstate(invalid="ignore"):
                late_s = delay_s - (block.total(powers * delay_s) / power)[block.receiver]
                spreads_s.append(np.sqrt(block.total(powers * late_s**2) / power))
    results = {"loss_db": np.stack(losses_db, axis=1)}
    if details:
        results["rms_delay_spread_s"] = np.stack(spreads_s, axis=1)
        results["path_count"] = block.total(np.ones(len(delay_s)))[:, None]
        results["los"] = block.total(1.0 * (block.count == 0))[:, None]
        is_string = np.arange(len(delay_s)) >= block.traced_count
        results["over_roofs"] = block.total(1.0 * is_string)[:, None]
    return results


def _paths(block: Block, columns: Columns, details: bool) -> Results:
    from propcore.channel import Paths

    order = np.lexsort([block.length_m, block.receiver])
    starts = np.searchsorted(block.receiver[order], np.arange(len(block.rx_m) + 1)).tolist()
    interactions, points_m = block.interactions()[order], block.points_m()[order]
    delay_s = block.length_m[order] / SPEED_OF_LIGHT_M_PER_S
    # The links of a row share these.
    interactions.flags.writeable = points_m.flags.writeable = delay_s.flags.writeable = False
    own = [slice(*pair) for pair in itertools.pairwise(starts)]
    found = []
    for frequency_hz, unordered in columns:
        gains = unordered[order]
        found.append(
            [
                Paths(hertz, block.tx_m, rx_m, interactions[k], points_m[k], delay_s[k], gains[k])
                for hertz, rx_m, k in zip(frequency_hz.tolist(), block.rx_m, own, strict=True)
            ]
        )
    return {"paths": np.array(found, object).T}
