"""What a broadcast application needs beside the curves: HAAT, and the distance to a contour."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import propcore as pc

# Any distance serves, since field and loss add up to the same at all of them.
_TRIAL_DISTANCE_M = 20e3


def height_above_average_terrain_m(
    radials: "pc.Profile | Sequence[pc.Profile]",
    tx_height_m: ArrayLike,
    *,
    start_m: float = 3e3,
    end_m: float = 16e3,
) -> Any:
    """Return an antenna's height above the mean ground of each radial.

    Each radial starts at the mast, and the antenna is `tx_height_m` above its first point. The
    mean is that of the ground from `start_m` to `end_m`, with straight lines between the points.
    One profile gives a float. A station's HAAT is the mean over its radials.
    """
    if not 0 <= start_m < end_m < np.inf:
        raise pc.InputError(f"start_m = {start_m:g} and end_m = {end_m:g} must rise from 0 or more")
    heights_m = np.asarray(tx_height_m, np.float64)
    if ((heights_m < 0) | np.isinf(heights_m)).any():
        raise pc.InputError(f"tx_height_m must be at least 0 m and finite, not {heights_m}")
    result = heights_m + _site_above_mean_m(radials, start_m, end_m, "radials")
    return result if np.ndim(result) else float(result)


def _site_above_mean_m(radials: Any, start_m: float, end_m: float, place: str) -> Any:
    if not isinstance(radials, pc.Profile | list | tuple):
        raise pc.InputError(f"{place} must be a pc.Profile, not a {type(radials).__name__}")
    if not isinstance(radials, pc.Profile) or radials.shape:
        count = len(radials)
        return [
            _site_above_mean_m(radials[k], start_m, end_m, f"{place}[{k}]") for k in range(count)
        ]
    if radials.length_m < end_m * (1 - 1e-6):
        raise pc.InputError(f"{place} ends at {radials.length_m:g} m; it must reach {end_m:g} m")
    points_m = radials.distance_m
    x_m = np.concatenate([[start_m], points_m[(points_m > start_m) & (points_m < end_m)], [end_m]])
    ground_m = np.asarray(np.interp(x_m, points_m, radials.elevation_m))
    mean_m = (ground_m[1:] + ground_m[:-1]) @ np.diff(x_m) / (2 * (end_m - start_m))
    return radials.elevation_m[0] - mean_m


def contour_m(model: pc.Model, *, field_dbuv_m: ArrayLike, **parameters: Any) -> Any:
    """Return the greatest distance at which a model still gives this field strength.

    It serves ``fcc_curves``, ``p1546`` and ``p368``, and any model with ``field_dbuv_m`` among its
    details. The other arguments are the model's, such as ``erp_w``; they broadcast.
    """
    for name in ("distance_m", "profile"):
        if parameters.get(name) is not None or (name == "profile" and name in model.parameters):
            raise pc.InputError(
                f"{model.name}: contour_m finds the distance, so it takes no {name}"
            )
    policy: Any = "nan" if parameters.get("out_of_range") == "nan" else "ignore"
    trial = model.details(_TRIAL_DISTANCE_M, **parameters | {"out_of_range": policy})
    # In a sum, the names start with that of the part.
    fields = [name for name in trial if name.rpartition(".")[2] == "field_dbuv_m"]
    if len(fields) != 1:
        raise pc.InputError(f"{model.name} gives no field strength; use its range_m")
    own_loss_db = trial[fields[0].replace("field_dbuv_m", "loss_db")]
    loss_db = own_loss_db + trial[fields[0]] - np.asarray(field_dbuv_m, np.float64)
    try:
        return model.range_m(loss_db=loss_db, **parameters)
    except pc.InputError as error:
        if "loss_db" not in str(error):
            raise
        raise pc.InputError(
            f"no distance within the model has that field_dbuv_m: {error}"
        ) from None
