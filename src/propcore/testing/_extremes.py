"""Links at the limits of what a double or a profile can hold."""

import functools
import sys
from typing import Any

import numpy as np

from propcore.core import Model
from propcore.core._parts import takes_profile
from propcore.geometry import Profile
from propcore.testing import _cases
from propcore.testing._cases import Links

_SIZES = (5e-324, 1e-300, 1e-30, 1e-6, 1e6, 1e30, 1e300, sys.float_info.max)
_NUMBERS = frozenset({0.0, np.nan, np.inf, -np.inf, *_SIZES, *(-size for size in _SIZES)})


def extreme_links(model: Model, usual: Links) -> Links:
    """Return the usual links, as the model takes them, each with one value replaced."""
    changes: dict[str, Any] = {name: _numbers_for(model, name) for name in usual}
    if "distance_m" in changes and _cases.is_slow(model):
        del changes["distance_m"]
        if takes_profile(model._parts):
            changes["profile"] = _profiles()
    batches = []
    for name, values in changes.items():
        others = {key: np.resize(usual[key], len(values)) for key in usual}
        batches.append(_cases.arguments(model, others) | {name: values})
    names = batches[0] if batches else ()
    return {name: np.concatenate([batch[name] for batch in batches]) for name in names}


def _numbers_for(model: Model, name: str) -> Any:
    numbers = set(_NUMBERS)
    for definition, bound in model._parts:
        if number := definition.numbers.get(name):
            if number.whole and model._in_scene:
                # A count of rays or reflections sets the work, so a large one is rightly slow.
                return np.array([-1.0, 0.0, 0.5, 1.0])
            numbers.update(definition.form(bound).possible.get(name, number.possible).closed())
    return np.sort(list(numbers))


@functools.cache
def _profiles() -> Any:
    """Return paths of the fewest points, the greatest relief, and the least and greatest length."""
    ridges_m = np.resize([0.0, 8800.0], 21)
    slope_m = np.linspace(-9000, 30_000, 21)
    profiles = [
        *(Profile([0, 0], spacing_m=step_m) for step_m in (5e-324, 1e-300, 1e-6, 5e3, 1e30, 1e299)),
        *(Profile([0, 9, 0], spacing_m=step_m) for step_m in (1e-300, 1e-6, 1.0, 1e7, 1e299)),
        *(Profile(np.zeros(21), spacing_m=step_m) for step_m in (5e-324, 1e-3, 1e5, 1e30)),
        *(Profile(ridges_m, spacing_m=step_m) for step_m in (1.0, 500.0, 1e4)),
        Profile([-9000, 30_000], spacing_m=5e3),
        Profile([-9000, 30_000, -9000], spacing_m=5e3),
        Profile([30_000, -9000, 30_000], spacing_m=5e3),
        Profile(slope_m, spacing_m=500),
        Profile(slope_m[::-1], spacing_m=500),
        Profile(np.zeros(21), spacing_m=500, clutter_m=np.full(21, 30_000)),
        Profile(np.zeros(21), spacing_m=500, zone=["sea"] * 21),
        Profile([0, 50, 20, 0], distance_m=[0, 1e-3, 1e4 - 1e-3, 1e4]),
    ]
    array = np.empty(len(profiles), object)
    array[:] = profiles
    return array
