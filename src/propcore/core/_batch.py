"""Run a scene model, whose solver sees all the receivers of a transmitter at once.

The ordinary plan still runs first. It checks the numbers, applies the range policy and adds up
any excess losses; the solver then gets only the links that this leaves.
"""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError
from propcore.core import _broadcast, _parts
from propcore.core._broadcast import Policy
from propcore.core._parts import Part
from propcore.core._values import Value

if TYPE_CHECKING:
    from propcore.core._model import Model

Array = NDArray[Any]
_POSITIONS = ("tx_position_m", "rx_position_m")
_FARTHEST_M = 2e7


class _Links(NamedTuple):
    """The scene part with every value, the shape of the call, and the links to solve."""

    part: Part
    shape: tuple[int, ...]
    wanted: Array
    others: dict[str, Any]
    """What the ordinary plan gave."""


def compute(
    model: "Model",
    quantity: str,
    arguments: Mapping[str, Any],
    policy: Policy,
    workers: int,
    out: Array | None = None,
) -> dict[str, Any]:
    """Return `loss_db`, with the intermediate values for "details"."""
    links = _checked(model, quantity, arguments, policy, out)
    solved = _solve(links, _form(links.part).solve, workers, details=quantity == "details")
    results = {"loss_db": solved["loss_db"] + links.others["loss_db"]}
    if quantity == "details" and len(model._parts) > 1:
        results = links.others | results
        results |= {f"{links.part.definition.name}.{name}": v for name, v in solved.items()}
    elif quantity == "details":
        results = solved | results
    if out is not None:
        out[...] = results["loss_db"]
        return {"loss_db": out}
    return {
        name: np.array(np.broadcast_to(values, links.shape)) if links.shape else float(values)
        for name, values in results.items()
    }


def paths(model: "Model", arguments: Mapping[str, Any], policy: Policy, workers: int) -> Any:
    """Return each link's paths."""
    if not model._in_scene or len(model._parts) > 1:
        raise InputError(f"{model.name} has no paths; ray_tracing by itself has")
    links = _checked(model, "loss_db", arguments, policy)
    if (find := _form(links.part).paths) is None:
        raise InputError(f"{model.name} has no paths; ray_tracing has")
    found = _solve(links, find, workers).get("paths", np.full(links.shape, None))
    return found if links.shape else found.item()


def in_range(model: "Model", arguments: Mapping[str, Any]) -> Any:
    """Return whether each link is possible and within the published ranges."""
    wanted = _checked(model, "loss_db", arguments, "nan").wanted
    return wanted if wanted.shape else bool(wanted)


def reference(model: "Model", arguments: Mapping[str, Any]) -> Any:
    """Return the loss from the references, one link at a time."""
    links = _checked(model, "loss_db", arguments, "ignore")
    function = links.part.definition.references["loss_db"]
    given = _arguments(links.part, function)
    result = np.full(links.shape, np.nan)
    for place in map(tuple, np.argwhere(links.wanted)):
        link = dict(given)
        for name in given.keys() & {*links.part.definition.numbers, *_POSITIONS}:
            shape = (*links.shape, 3) if name in _POSITIONS else links.shape
            link[name] = np.broadcast_to(given[name], shape)[place].tolist()
        result[place] = function(**link)
    parts = _parts.bind(model._parts, arguments)
    if excess := [part for part in parts if part.definition.kind != "scene"]:
        distance_m = np.where(links.wanted, _distance_m(links.part), np.nan)
        result = result + type(model)(excess).reference_loss_db(**_along(excess, distance_m))
    return result if links.shape else float(result)


def without_scene(model: "Model", arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments that an ordinary plan takes."""
    settings = {name for part in model._parts for name in part.definition.settings}
    return {name: value for name, value in arguments.items() if name not in settings}


def _form(part: Part) -> Any:
    return part.definition.form(part.values)


def _distance_m(part: Part) -> Array:
    with np.errstate(all="ignore"):
        way = part.values["rx_position_m"] - part.values["tx_position_m"]
        return np.asarray(np.sqrt(np.einsum("...k,...k", way, way)))


def _along(parts: Any, distance_m: Array) -> dict[str, Any]:
    """An excess loss that grows with distance takes the straight line's."""
    takes = any("distance_m" in part.definition.numbers for part in parts)
    return {"distance_m": distance_m} if takes else {}


def _checked(
    model: "Model",
    quantity: str,
    arguments: Mapping[str, Any],
    policy: Policy,
    out: Array | None = None,
) -> _Links:
    if arguments.get("distance_m") is not None:
        raise InputError(f"{model.name} takes tx_position_m and rx_position_m, not distance_m")
    parts = _parts.bind(model._parts, arguments)
    part = next(part for part in parts if part.definition.kind == "scene")
    name, form = part.definition.name, _form(part)
    if missing := [key for key in ("scene", *_POSITIONS) if key not in part.values]:
        raise InputError(f"{name} needs {', '.join(missing)}")
    given = _arguments(part, form.solve)
    spread: dict[str, Value] = {key: part.values[key][..., 0] for key in _POSITIONS}
    for each in parts:
        spread |= {k: v for k, v in each.values.items() if k in each.definition.numbers}
    shape = _broadcast.common_shape(spread, out)
    distance_m = _possible_distance_m(part, policy)
    plan, values = model._prepare(quantity, {**arguments, **_along(parts, distance_m)}, policy)
    messages = list[str]()
    results = _broadcast.evaluate(plan, values, policy, warn=messages.append)
    others = dict(zip(plan.outputs, results, strict=True))
    wanted = np.broadcast_to(~np.isnan(distance_m + others["loss_db"]), shape)
    for key in given.keys() & part.definition.numbers.keys():
        wanted = wanted & ~np.isnan(given[key])
    if form.outside is not None and policy != "ignore":
        for outside, rule in form.outside(**_arguments(part, form.outside)):
            count = int(np.count_nonzero(outside & wanted))
            message = f"{name}: {rule} for {count} of {math.prod(shape)} links"
            if count and policy == "raise":
                raise InputError(message)
            if count and policy == "warn":
                messages.append(message)
            wanted = wanted & np.logical_not(outside) if policy == "nan" else wanted
    if messages:
        _broadcast.warn_outside("; ".join(messages))
    return _Links(part, shape, np.asarray(wanted), others)


def _possible_distance_m(part: Part, policy: Policy) -> Array:
    """Return the length of each link. Refuse an impossible one, or make it NaN."""
    name, distance_m = part.definition.name, _distance_m(part)
    for key in _POSITIONS:
        if (far := np.abs(part.values[key]) > _FARTHEST_M).any():
            if policy != "nan":
                raise InputError(
                    f"{name}: {key}{np.argwhere(far)[0].tolist()} is {part.values[key][far][0]:g}, "
                    f"but must be finite and within ±{_FARTHEST_M:g} m"
                )
            distance_m = np.where(far.any(axis=-1), np.nan, distance_m)
    if (together := distance_m < 1e-6).any() and policy != "nan":
        place = np.argwhere(together)[0].tolist() or ""
        raise InputError(f"{name}: the receiver of link{place} is at the transmitter's position")
    return np.where(together, np.nan, distance_m)


def _arguments(part: Part, function: Callable[..., Any]) -> dict[str, Any]:
    """Return what a function takes by name. An argument with a default may have no value."""
    definition = part.definition
    known = {name: number.default for name, number in definition.numbers.items()}
    known |= {**_form(part).defaults, **definition.chosen(part.values), **part.values}
    taken = inspect.signature(function).parameters
    taken_here = [name for name in taken if name in definition.parameters]
    absent = [name for name in taken_here if known.get(name) is None]
    if missing := [name for name in absent if taken[name].default is inspect.Parameter.empty]:
        raise InputError(f"{definition.name} needs {', '.join(missing)}")
    return {name: known[name] for name in taken_here if name not in absent}


def _solve(
    links: _Links, function: Callable[..., Any], workers: int, *, details: bool = False
) -> dict[str, Array]:
    """Call a solver once for each transmitter, with a row of links for each receiver."""
    part, shape = links.part, links.shape
    given = _arguments(part, function)
    taken = inspect.signature(function).parameters
    given |= {k: v for k, v in {"workers": workers, "details": details}.items() if k in taken}
    placed = np.broadcast_shapes(*(part.values[key].shape[:-1] for key in _POSITIONS))
    placed = (1,) * (len(shape) - len(placed)) + placed
    # The axes along which the positions stay the same go last, and become the columns.
    axes = sorted(range(len(shape)), key=lambda axis: placed[axis] == 1)
    table = math.prod(placed), math.prod(shape) // max(math.prod(placed), 1)

    def tabled(values: Any) -> Array:
        return np.broadcast_to(values, shape).transpose(axes).reshape(table)

    wanted = tabled(links.wanted)
    numbers = {key: tabled(given[key]) for key in given.keys() & part.definition.numbers.keys()}
    tx_m, rx_m = (np.broadcast_to(part.values[k], (*placed, 3)).reshape(-1, 3) for k in _POSITIONS)
    results = {"loss_db": np.full(table, np.nan)}
    for rows in _by_transmitter(tx_m, np.flatnonzero(wanted.any(axis=1))):
        good = wanted[rows]
        for key, values in numbers.items():
            # A link that is left out borrows the numbers of another in its row.
            stand_in = values[rows, good.argmax(axis=1)][:, None]
            given[key] = np.where(good, values[rows], stand_in).astype(np.float64)
        given |= {"tx_position_m": tx_m[rows[0]].copy(), "rx_position_m": rx_m[rows]}
        try:
            solved = function(**given)
        except InputError as error:
            raise InputError(f"{part.definition.name}: {error}") from None
        for key, values in solved.items():
            void: Any = None if key == "paths" else np.nan
            if key not in results:
                results[key] = np.full(table, void)
            results[key][rows] = np.where(good, values, void)
    ordered = [shape[axis] for axis in axes]
    return {k: v.reshape(ordered).transpose(np.argsort(axes)) for k, v in results.items()}


def _by_transmitter(tx_m: Array, rows: Array) -> Iterator[Array]:
    if len(rows) and (tx_m[rows] == tx_m[rows[0]]).all():
        yield rows
    elif len(rows):
        rows = rows[np.lexsort(tx_m[rows].T)]
        changes = (tx_m[rows[1:]] != tx_m[rows[:-1]]).any(axis=1)
        yield from np.split(rows, np.flatnonzero(changes) + 1)
