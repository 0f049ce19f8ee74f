"""The base antenna's height as Okumura and Hata define it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import propcore as pc

_NEAR_M, _FAR_M = 3e3, 15e3


def effective_height_m(profile: "pc.Profile | Sequence[pc.Profile]", tx_height_m: ArrayLike) -> Any:
    """Return the base antenna's height over the mean ground from 3 km to 15 km along a profile.

    Give it as ``tx_height_m`` to `okumura_hata` and its relatives. On a path under 15 km the mean
    ends at the receiver, and on one of 3 km or less the result is `tx_height_m` itself. Clutter
    does not count. A base in a valley gets a negative height, which those models refuse.

    Parameters
    ----------
    profile : Profile or list of Profile
        From the base. A batch broadcasts against `tx_height_m`.
    tx_height_m : float or array_like
        Above the ground at the mast.

    Examples
    --------
    >>> effective_height_m(pc.Profile([300, 200, 200], distance_m=[0, 2e3, 20e3]), 30)
    130.0
    """
    rise_m = _rise_m(profile)
    try:
        height_m = np.asarray(tx_height_m) + np.zeros_like(rise_m)
        usable = height_m.dtype.kind == "f" and not (np.isinf(height_m) | (height_m < 0)).any()
    except (TypeError, ValueError):
        usable = False
    if not usable:
        raise pc.InputError(
            "tx_height_m must be finite and at least 0, in a shape that broadcasts against "
            f"the profiles' {np.shape(rise_m)}, not {tx_height_m!r}"
        )
    return height_m + rise_m if height_m.ndim else float(height_m + rise_m)


def _rise_m(profile: Any) -> Any:
    """Return the ground at the mast above the mean, with straight ground between points."""
    if isinstance(profile, list | tuple):
        return np.array([_rise_m(each) for each in profile])
    if not isinstance(profile, pc.Profile):
        raise pc.InputError(f"profile must be a pc.Profile, not a {type(profile).__name__}")
    x, z = profile.distance_m, profile.elevation_m - profile.elevation_m[..., :1]
    inside = np.clip(x, _NEAR_M, _FAR_M)
    middle = (inside[..., 1:] + inside[..., :-1]) / 2
    ground = z[..., :-1] + np.diff(z) / np.diff(x) * (middle - x[..., :-1])
    span = inside[..., -1] - _NEAR_M
    return -(ground * np.diff(inside)).sum(axis=-1) / np.where(span > 0, span, 1)
