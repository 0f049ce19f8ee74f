"""`multi_wall`: the walls and floors on the straight line."""

import functools
from typing import Any

import numpy as np

import propcore as pc
from propcore import kit
from propcore_rays import _crossing
from propcore_rays import _plan_reference as reference
from propcore_rays._common import EXPONENTS, RADIO_BAND, Floats, Rules, outside_ranges
from propcore_rays._plan_kernel import sum_crossed

_BANDS_HZ = {
    "cost231": (1710e6, 1890e6),
    "keenan_motley": (1.7e9, 1.9e9),
    "attenuation_factor": (868.3e6, 959.7e6),
}
_WALLS_DB = {
    "keenan_motley": {"plasterboard": 1.3, "brick": 2.5, "concrete": 10.8},
    "attenuation_factor": {"cloth": 1.4, "concrete": 2.4},
}
# The attenuation-factor law has a loss for all of its floors together instead.
_FLOOR_DB = {"cost231": 18.3, "keenan_motley": 23.62, "attenuation_factor": 0.0}
_FLOOR_ATTENUATION_DB = np.array([0, 12.9, 18.7, 24.4, 27.0])
_METAL_S_PER_M = 100.0


def _published_db(material: pc.Material, floor: bool, method: str, losses: str) -> float | None:
    """Return the method's loss for one crossing, if it has one that applies."""
    own = material.loss_db is not None or material.conductivity_s_per_m > _METAL_S_PER_M
    if own or losses == "slab":
        return None
    if floor:
        return _FLOOR_DB[method]
    if method == "cost231":
        return 3.4 if material.name == "plasterboard" or material.thickness_m < 0.1 else 6.9
    return _WALLS_DB[method].get(material.name)


def _solve(
    scene: pc.Scene,
    tx_position_m: Floats,
    rx_position_m: Floats,
    frequency_hz: Floats,
    exponent: Floats,
    constant_loss_db: Floats,
    method: str,
    losses: str,
    workers: int,
) -> dict[str, Any]:
    codes, kinds = np.unique(
        2 * scene.faces["material"] + _crossing.is_floor(scene.faces), return_inverse=True
    )
    if (frequency_hz == frequency_hz.flat[0]).all():
        frequency_hz = frequency_hz[:1, :1]
    crossed, crossed_db = np.zeros((2, len(rx_position_m), 1)), [0.0 * frequency_hz] * 2
    tabled_floors = np.zeros((len(rx_position_m), 1), int)
    for first in range(0, len(codes), 16):
        weights = 1.0 * (kinds[:, None] == np.arange(first, min(first + 16, len(codes))))
        count = functools.partial(sum_crossed, scene.handle, tx_position_m, weights=weights)
        tally = _crossing.by_blocks(count, rx_position_m, workers)
        for code, times in zip(codes[first:], tally.T[..., None], strict=False):
            material, floor = scene.materials[code // 2], code % 2
            each_db = _published_db(material, floor, method, losses)
            if each_db is None:
                each_db = _crossing.crossing_db(material, frequency_hz)
            elif floor:
                tabled_floors += times.astype(int)
            crossed[floor] += times
            crossed_db[floor] = crossed_db[floor] + times * each_db
    (walls, floors), (walls_db, floors_db) = crossed, crossed_db
    if method == "cost231":
        some = np.maximum(floors, 1)
        floors_db = floors_db * some ** (1 / (some + 1) - 0.46)
    elif method == "attenuation_factor":
        if tabled_floors.max() >= len(_FLOOR_ATTENUATION_DB):
            raise pc.InputError(
                f"a link crosses {tabled_floors.max()} floors, and the published attenuation ends "
                "at 4; give the floors' material a loss_db, or choose another method"
            )
        floors_db = floors_db + _FLOOR_ATTENUATION_DB[tabled_floors]
    way = rx_position_m - tx_position_m
    spread_db = 5 * exponent * np.log10(np.einsum("nk,nk->n", way, way))[:, None]
    open_db = _crossing.at_one_meter_db(frequency_hz) + spread_db + constant_loss_db
    return {
        "loss_db": open_db + walls_db + floors_db,
        "walls": walls,
        "floors": floors,
        "walls_db": walls_db,
        "floors_db": floors_db,
    }


def _outside(
    scene: pc.Scene,
    tx_position_m: Floats,
    rx_position_m: Floats,
    frequency_hz: Any,
    method: str,
    losses: str,
) -> Rules:
    kinds = _crossing.crossable(scene)
    unpublished = [kind[0] for kind in kinds if _published_db(*kind, method, losses) is None]
    slabs = [material for material in unpublished if material.loss_db is None]
    yield from outside_ranges(scene, slabs, tx_position_m, rx_position_m, frequency_hz)
    if len(unpublished) < len(kinds):
        low, high = _BANDS_HZ[method]
        yield (
            (frequency_hz < low) | (frequency_hz > high),
            f"frequency_hz is outside {low / 1e6:g} to {high / 1e6:g} MHz, where the published "
            "wall losses hold (give materials a loss_db, or set losses='slab'),",
        )


@kit.declare(
    reference=reference.multi_wall,
    kind="scene",
    parameters=[
        kit.Choice("method", "How walls and floors add up", list(_BANDS_HZ), "cost231"),
        kit.Choice(
            "losses",
            "For a material without loss_db: the method's own figure, or that of its slab",
            ["published", "slab"],
            "published",
        ),
        kit.Number(
            "exponent", "Path-loss exponent; the method's by default", None, EXPONENTS, (2, 3)
        ),
        kit.Number("constant_loss_db", "The constant of a fit", 0.0, typical=(-3, 3)),
    ],
    source="COST 231 final report, 1999; Motley and Keenan, 1988; Seidel and Rappaport, 1992",
    formula="L = free space at 1 m + 10 n log d + Lc + Σ walls + the method's term for the floors",
    checked_against="No outside values; the closed-form models of the three laws, given the counts",
    unconfirmed="The published losses were seen in one source",
)
def multi_wall(method: str, losses: str) -> kit.Form:
    """Count the walls and floors on the straight line, and add their losses to a power law.

    A joint of two walls counts once. A material's `loss_db` always holds. Without one, a wall
    loses the method's published figure, or what its slab does at normal incidence if there is none
    for it or it is metal. Every method starts from free space at 1 m.
    """
    exponent = 2.76 if method == "attenuation_factor" else 2.0
    return kit.Form(
        solve=_solve, outside=_outside, limits=RADIO_BAND, defaults={"exponent": exponent}
    )
