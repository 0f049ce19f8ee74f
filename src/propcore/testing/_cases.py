"""Links on which to try a model: at random, at the edges of its ranges, and at its breakpoints.

For a profile model, a link's ``distance_m`` stands for the synthetic profile of that length. For a
scene model, it says how far the receiver has walked through the example scene.
"""

import inspect
import math
import sys
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from propcore.core import Model
from propcore.core._builder import Builder
from propcore.core._handles import Resource
from propcore.core._parts import bound_profiles, takes_profile
from propcore.core._scope import Scope
from propcore.testing import _scenes
from propcore.testing._profiles import synthetic_profile

Links = dict[str, Any]


class Span(NamedTuple):
    """The values to try for one parameter."""

    low: float
    high: float
    whole: bool

    def at(self, share: Any) -> Any:
        """Map [0, 1] onto the span, evenly in the logarithm if it is wide."""
        if self.whole:
            return np.minimum(np.floor(self.low + share * (self.high - self.low + 1)), self.high)
        if self.low > 0 and self.high > 10 * self.low:
            return np.clip(self.low * (self.high / self.low) ** share, self.low, self.high)
        return np.clip(self.low + share * (self.high - self.low), self.low, self.high)


def variants(model: Model) -> list[Model]:
    """Return the model with each set of choices that exists, and with its resources' examples."""
    examples = {
        name: parameter.example()
        for definition, values in model._parts
        for name, parameter in definition.handles.items()
        if isinstance(parameter, Resource) and parameter.example and name not in values
    }
    if model._in_scene:
        placed = {"scene": _scenes.example_scene(), "tx_position_m": _scenes.TX_POSITION_M}
        examples |= {name: value for name, value in placed.items() if name not in model.parameters}
    model = model.bind(**examples)
    return [model.bind(**chosen) for chosen in model.info.variants]


def arguments(model: Model, links: Mapping[str, Any]) -> Links:
    """Return the links as the model takes them."""
    given = dict(links)
    if "distance_m" in given and takes_profile(model._parts):
        profiles = np.frompyfunc(synthetic_profile, 1, 1)
        given["profile"] = profiles(np.asarray(given.pop("distance_m"), np.float64))
    if "distance_m" in given and model._in_scene:
        given["rx_position_m"] = _scenes.walked_m(given.pop("distance_m"))
    return given


def is_slow(model: Model) -> bool:
    """Return whether each link has a profile or a scene, and so gets no ``distance_m``."""
    return model._in_scene or takes_profile(model._parts)


def spans(model: Model) -> dict[str, Span]:
    """Return the span of each unbound number that the formulas of a variant use."""
    found: dict[str, Span] = {}
    used = {name for name, parameter in model.info.parameters.items() if parameter.used}
    if bound_profiles(model._parts):
        used.remove("distance_m")
    for definition, values in model._parts:
        form = definition.form(values)
        for name, number in definition.numbers.items():
            if name in values or name not in used:
                continue
            default = Scope(Builder(), definition, form, {}).default(name)
            centre = default if isinstance(default, int | float) else None
            guess = (1, 10) if centre is None else sorted((0.8 * centre, 1.2 * centre))
            typical_low, typical_high = number.typical or guess
            low, high = form._valid_range(name)
            if not math.isfinite(high - low):
                low = typical_low if low <= typical_low < high else low
                high = typical_high if low < typical_high <= high else high
                low, high = (low, 10 * low + 1) if high == math.inf else (low, high)
                low = high - abs(high) - 1 if low == -math.inf else low
            possible = form.possible.get(name, number.possible)
            margin = 1e-4 * (high - low)
            low = max(low, possible.low + margin * possible.open_low)
            high = min(high, possible.high - margin * possible.open_high)
            earlier = found.get(name, Span(low, high, number.whole))
            found[name] = Span(max(low, earlier.low), min(high, earlier.high), number.whole)
    if model._in_scene:
        found.pop("distance_m", None)
        if "rx_position_m" not in model.parameters:
            found = {"distance_m": Span(*_scenes.WALK_M, False), **found}
    return found


def random_links(model: Model, count: int, generator: np.random.Generator) -> Links:
    """Return links within the spans. Some may break a limit between parameters."""
    return {name: span.at(generator.random(count)) for name, span in spans(model).items()}


def links_in_range(model: Model, count: int, generator: np.random.Generator) -> Links:
    """Return exactly `count` links that the model accepts without a warning, as it takes them."""
    return arguments(model, numbers_in_range(model, count, generator))


def numbers_in_range(model: Model, count: int, generator: np.random.Generator) -> Links:
    """Return exactly `count` links that the model accepts without a warning."""
    # Profiles are slow to make, so a few are tried first.
    for least in (8, 2000) if takes_profile(model._parts) else (2000,):
        links = random_links(model, max(2 * count, least), generator)
        (good,) = np.nonzero(np.atleast_1d(model.in_range(**arguments(model, links))))
        if 2 * len(good) >= count:
            break
    if not len(good):
        raise AssertionError(
            f"{model!r}: no link within {spans(model)} is in range; declare its valid ranges"
        )
    return {name: values[np.resize(good, count)] for name, values in links.items()}


def landmarks(model: Model) -> dict[str, list[float]]:
    """Return each span's ends, and the numbers in the reference's source that fall inside it.

    Fixed breakpoints are among those numbers, in some decimal multiple of the parameter's unit.
    """
    numbers = {
        float(constant) * scale
        for part in model._parts
        for reference in part.definition.references.values()
        for constant in _literals(reference)
        for scale in (1, 1e3, 1e6, 1e9)
    }
    return {
        name: sorted(
            {span.low, span.high}
            | {x for x in numbers if span.low < x < span.high and not (span.whole and x % 1)}
        )
        for name, span in spans(model).items()
    }


def _literals(function: Any) -> Iterator[float]:
    """Yield the numbers in a function and in the other functions of its module."""
    module = sys.modules.get(getattr(function, "__module__", ""))
    for member in (function, *(vars(module).values() if module else ())):
        if inspect.isfunction(member) and member.__module__ == function.__module__:
            yield from (x for x in member.__code__.co_consts if isinstance(x, int | float))


def edge_links(model: Model, generator: np.random.Generator) -> Links:
    """Return links with one parameter on a landmark, or just beside a computed breakpoint."""
    marks = [(name, value) for name, values in landmarks(model).items() for value in values]
    if takes_profile(model._parts):
        # These references are slow, and their many coefficients look like landmarks.
        ends = [(name, end) for name, span in spans(model).items() for end in span[:2]]
        marks = ends + [marks[index] for index in generator.permutation(len(marks))[:60]]
    links = numbers_in_range(model, len(marks) + 16, generator)
    for index, (name, value) in enumerate(marks):
        links[name][index] = value
    batches = [links]
    if "distance_m" in links and not is_slow(model):
        base = {name: values[-16:] for name, values in links.items()}
        for name, breakpoint_m in model.details(**base).items():
            if name.endswith("breakpoint_m"):
                batches += [base | {"distance_m": breakpoint_m * f} for f in (1 - 1e-9, 1 + 1e-9)]
    return {name: np.concatenate([batch[name] for batch in batches]) for name in links}
