"""`dominant_path`: the one way round corners, over roofs or through walls that loses least."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore import kit
from propcore_rays import _crossing, _waypoints
from propcore_rays import _plan_reference as reference
from propcore_rays._common import (
    EXPONENTS,
    RADIO_BAND,
    SPEED_OF_LIGHT_M_PER_S,
    Floats,
    Rules,
    outside_ranges,
)
from propcore_rays._plan_kernel import Search


def _is_indoor(scene: pc.Scene, environment: str) -> bool:
    if environment != "auto":
        return environment == "indoor"
    kinds = set(map(type, scene.objects))
    return pc.Wall in kinds or pc.Building not in kinds


def _searches(
    scene: pc.Scene,
    tx_m: Floats,
    environment: str,
    frequency_hz: Floats,
    exponents: Floats,
    nlos_exponents: Floats | None,
    bends_db: Floats,
) -> Iterator[tuple[Search, NDArray[np.intp], NDArray[np.intp]]]:
    """Yield a search for each set of numbers that steers the path, with its links' places."""
    indoor = _is_indoor(scene, environment)
    if nlos_exponents is None:
        nlos_exponents = np.full(exponents.shape, 2.0 if indoor else 3.2)
    shape = exponents, nlos_exponents, bends_db
    points, grid = _waypoints.in_cells(_waypoints.waypoints(scene, tx_m[2], indoor=indoor))
    tuned = indoor and any(material.loss_db is None for material in scene.materials)
    numbers = np.stack([frequency_hz if tuned else 0 * frequency_hz, *shape]).reshape(4, -1)
    order = np.lexsort(numbers)
    changes = np.diff(numbers[:, order]).any(axis=0)
    for links in np.split(order, np.flatnonzero(changes) + 1):
        hz, exponent, nlos_exponent, bend_db = numbers[:, links[0]].tolist()
        face_db = None
        if indoor:
            each_db = [_crossing.crossing_db(material, hz) for material in scene.materials]
            face_db = np.array(each_db, np.float64)[scene.faces["material"]]
        law = (exponent, nlos_exponent), bend_db / (math.pi / 2)
        search = Search(scene.handle, tx_m, points, grid, _waypoints.NEARBY, face_db, *law)
        yield search, *np.divmod(links, frequency_hz.shape[1])


def _solve(
    scene: pc.Scene,
    tx_position_m: Floats,
    rx_position_m: Floats,
    frequency_hz: Floats,
    exponent: Floats,
    bend_loss_db: Floats,
    environment: str,
    workers: int,
    nlos_exponent: Floats | None = None,
) -> dict[str, Any]:
    found = np.empty((*frequency_hz.shape, 6))
    numbers = frequency_hz, exponent, nlos_exponent, bend_loss_db
    for search, rows, columns in _searches(scene, tx_position_m, environment, *numbers):
        distinct, places = np.unique(rows, return_inverse=True)
        reached = _crossing.by_blocks(search.reach, rx_position_m[distinct], workers)
        found[rows, columns] = reached[places]
    beyond_db, length_m, cost_db, east, north, up = np.moveaxis(found, -1, 0)
    return {
        "loss_db": _crossing.at_one_meter_db(frequency_hz) + beyond_db,
        "length_m": length_m,
        "bends_and_walls_db": cost_db,
        "departure_azimuth_deg": np.degrees(np.arctan2(east, north)) % 360,
        "departure_elevation_deg": np.degrees(np.arctan2(up, np.hypot(east, north))),
    }


def _paths(
    scene: pc.Scene,
    tx_position_m: Floats,
    rx_position_m: Floats,
    frequency_hz: Floats,
    exponent: Floats,
    bend_loss_db: Floats,
    environment: str,
    nlos_exponent: Floats | None = None,
) -> dict[str, Any]:
    found = np.empty(frequency_hz.shape, object)
    numbers = frequency_hz, exponent, nlos_exponent, bend_loss_db
    for search, rows, columns in _searches(scene, tx_position_m, environment, *numbers):
        reached = search.reach(rx_position_m[rows])
        for row, column, (beyond_db, length_m, *_) in zip(rows, columns, reached, strict=True):
            hz, rx_m = frequency_hz[row, column], rx_position_m[row]
            bends_m, count = search.bends(rx_m), int(beyond_db < math.inf)
            size = 10 ** (-(_crossing.at_one_meter_db(hz) + beyond_db) / 20)
            found[row, column] = pc.channel.Paths(
                float(hz),
                tx_position_m,
                rx_m,
                np.array(["D" * len(bends_m)])[:count],
                bends_m[None][:count],
                np.full(count, length_m / SPEED_OF_LIGHT_M_PER_S),
                np.diag([size + 0j, -size])[None][:count],
            )
    return {"paths": found}


def _outside(
    scene: pc.Scene,
    tx_position_m: Floats,
    rx_position_m: Floats,
    frequency_hz: Any,
    environment: str,
) -> Rules:
    kinds = _crossing.crossable(scene) if _is_indoor(scene, environment) else ()
    slabs = [material for material, _ in kinds if material.loss_db is None]
    return outside_ranges(scene, slabs, tx_position_m, rx_position_m, frequency_hz)


@kit.declare(
    reference=reference.dominant_path,
    kind="scene",
    parameters=[
        kit.Choice(
            "environment",
            "Indoors a path may cross walls and floors; in a town none. "
            "auto is urban for a scene with buildings and no separate walls",
            ["auto", "indoor", "urban"],
            "auto",
        ),
        kit.Number("exponent", "Path-loss exponent in sight", 2.0, EXPONENTS, (2, 2.6)),
        kit.Number(
            "nlos_exponent",
            "Path-loss exponent out of sight; 2 indoors and 3.2 in a town by default",
            None,
            EXPONENTS,
            (2, 3.5),
        ),
        kit.Number(
            "bend_loss_db",
            "Loss of a right-angled bend: 17.5 for concrete, 5 for plasterboard",
            17.5,
            kit.NON_NEGATIVE,
            (5, 20),
        ),
    ],
    source="Wölfle, Wahl, Wertz, Wildbolz and Landstorfer, 2004; the bend loss of Plets and "
    "others, 2012",
    formula="L = 20 log(4π/λ) + 10 p log l + A Σ φ/90° + Σ walls, least over the paths",
    checked_against="No outside values; identities only",
    unconfirmed="The form and the indoor bend losses were seen in one source. The urban defaults "
    "fit no measurements: the exponent is ours, set to agree with walfisch_ikegami at 200 m",
)
def dominant_path(environment: str) -> kit.Form:
    """Find the path that loses least by its length, its bends and the walls that it crosses.

    It may bend beside the corners of walls, go over the roofs in the vertical plane and, indoors,
    pass through holes in floors, or out of a window and along the façade. A crossing loses the
    material's `loss_db`, or else what its slab does at normal incidence. In a town, no path enters
    a building. There is no waveguiding gain and no breakpoint. Fit the exponents and the bend
    loss to measurements before you rely on the level.
    """
    return kit.Form(solve=_solve, paths=_paths, outside=_outside, limits=RADIO_BAND)
