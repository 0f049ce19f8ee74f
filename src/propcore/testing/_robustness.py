"""What each method of a model does with awkward arrays and with extreme values."""

import contextlib
import functools
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from propcore._errors import InputError, ValidityWarning
from propcore.core import Model, _broadcast
from propcore.core._reference import reference
from propcore.testing import _cases
from propcore.testing._agreement import each, quantities, require_equal
from propcore.testing._cases import Links, arguments
from propcore.testing._extremes import extreme_links

# An extreme link may cost either side some digits; a fault costs decibels.
_EXTREME_TOLERANCE_DB, _EXTREME_SHARE = 1e-6, 1e-9
_MOST_DECADES = 100
_TARGET_DB = 120.0


def require_refusal(model: Model, words: str, call: Callable[[], object]) -> None:
    """Require an error, or a warning that is raised as one, with these words."""
    try:
        call()
    except (InputError, ValidityWarning) as error:
        if words in str(error) or "impossible" in str(error):
            return
    raise AssertionError(f"{model!r}: no error or warning names {words}")


def check_methods(model: Model, links: Links) -> None:
    """Try every method on empty, read-only and overlapping arrays, and on NaN and infinities."""
    links = {name: values[:4].copy() for name, values in links.items()}
    for values in links.values():
        values.flags.writeable = False
    if not links:
        return
    for method in (*quantities(model), "details", "in_range"):
        _check_method(model, method, links)
    if _has_inverse(model, links):
        _check_inverse(model, links)


def _call(model: Model, method: str, links: Links, policy: Any = "nan", **options: Any) -> Any:
    """Return a method's results as rows of an array. A link that is not in range is NaN."""
    if method == "in_range":
        return np.where(model.in_range(**arguments(model, links)), 1.0, np.nan)[None]
    result = getattr(model, method)(**arguments(model, links), out_of_range=policy, **options)
    return np.array(list(result.values()) if method == "details" else [result])


def _check_method(model: Model, method: str, links: Links) -> None:
    call = functools.partial(_call, model, method)
    whole = call(links)
    empty = {name: values[:0] for name, values in links.items()}
    require_equal(model, f"{method} of empty input", empty, call(empty, None)[0], whole[0, :0])
    for name, values in links.items():
        if method in ("loss_db", "sigma_db", "los_probability"):
            # The result of each link lands on the input of the next.
            memory = np.append(values, 0.0)
            shifted = call(links | {name: memory[:-1]}, out=memory[1:])
            require_equal(model, f"{method} with out= over {name} differs", links, shifted, whole)
        if name == "distance_m" and _cases.is_slow(model):
            continue  # It only stands for a profile or a position.
        spoiled: Links = links | {name: np.append(values[0], [np.nan, np.inf, -np.inf])}
        expected = np.where([True, False, False, False], whole, np.nan)
        fault = f"{method} with NaN or infinite {name}"
        require_equal(model, fault, spoiled, call(spoiled), expected)
        if method == "loss_db":
            require_refusal(model, f"{name}[2]", functools.partial(call, spoiled, None))
            missing: Links = links | {name: np.append(values[0], [np.nan] * 3)}
            require_equal(model, f"NaN in {name}", missing, call(missing, None), expected)


def _has_inverse(model: Model, links: Links) -> bool:
    if "distance_m" not in links:
        return False
    empty = {name: values[:0] for name, values in links.items() if name != "distance_m"}
    try:
        found_m = model.range_m(loss_db=[], **empty)
    except InputError as error:
        if "has no range_m" in str(error):
            return False
        raise
    require_equal(model, "range_m of empty input", empty, found_m, np.empty(0))
    return True


def _check_inverse(model: Model, links: Links) -> None:
    first = each(links)[0]
    targets_db = np.array([model.loss_db(**first), np.nan, np.inf, -np.inf, 1e300, -1e300])
    targets_db.flags.writeable = False
    del first["distance_m"]
    found_m = _require_inverse(model, targets_db, first)
    if not np.isnan(found_m[1:]).all():
        raise AssertionError(f"{model!r}: range_m of {targets_db} dB is {found_m} at {first}")


def _require_inverse(model: Model, target_db: Any, links: Links) -> Any:
    found_m = model.range_m(loss_db=target_db, **links, out_of_range="nan")
    # At a jump, the distance may have been rounded to its far side.
    there_db, before_db = (
        model.loss_db(found_m * share, **links, out_of_range="nan") for share in (1, 1 - 1e-12)
    )
    wrong = np.atleast_1d(np.minimum(there_db, before_db) > target_db + _EXTREME_TOLERANCE_DB)
    if wrong.any():
        index = int(wrong.argmax())
        link = {k: np.broadcast_to(v, wrong.shape).item(index) for k, v in links.items()}
        raise AssertionError(
            f"{model!r}: at {link}, range_m gives {np.ravel(found_m)[index]} m, "
            f"where the loss of {np.ravel(there_db)[index]} dB is past the target"
        )
    return found_m


def check_extremes(model: Model, usual: Links, *, compare: bool = True) -> None:
    """Require each extreme link to be refused, flagged, or as the reference has it."""
    links = extreme_links(model, usual)
    for quantity, has_reference in quantities(model).items() if links else ():
        solve = _silent_in_scene if model._in_scene else _silent_results
        results = solve(model, quantity, links)
        for index in np.flatnonzero(~np.isnan(results)) if has_reference and compare else ():
            link, actual = _link(links, index), float(results[index])
            if fault := _disagreement(model, quantity, link, actual):
                raise AssertionError(
                    f"{model!r}: {quantity} is {actual!r} at {link}, but {fault}; "
                    "mend it, or declare a range that leaves the link out"
                )


def check_extreme_inverse(model: Model, usual: Links) -> None:
    """Require of `range_m`, for each extreme link, NaN or a distance within the target."""
    if _has_inverse(model, usual):
        others = {name: values for name, values in usual.items() if name != "distance_m"}
        _require_inverse(model, _TARGET_DB, extreme_links(model, others))


def _link(links: Links, index: Any) -> Links:
    return {
        name: values[index] if values.dtype == object else values[index].tolist()
        for name, values in links.items()
    }


def _silent_results(model: Model, quantity: str, links: Links) -> Any:
    """Compute every link that is possible. Return the results that come without a warning."""
    results = getattr(model, quantity)(**links, out_of_range="nan")
    if quantity == "loss_db":
        detailed = model.details(**links, out_of_range="nan")["loss_db"]
        require_equal(model, "details gives another loss", links, detailed, results)
        flagged = np.where(model.in_range(**links), 0.0, np.nan)
        require_equal(model, "in_range and the loss disagree", links, flagged, 0 * results)
    # "nan" may skip the links that are out of range, and they must not crash or hang either.
    plan, values = model._prepare("details" if quantity == "loss_db" else quantity, links)
    _broadcast.run(plan, values, _broadcast.common_shape(values))
    return results


def _silent_in_scene(model: Model, quantity: str, links: Links) -> Any:
    """Do the same link by link, because a solver may refuse a whole call for the sake of one."""
    results = np.full(len(next(iter(links.values()))), np.nan)
    for index in range(len(results)):
        link = _link(links, index)
        with contextlib.suppress(InputError), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = getattr(model, quantity)(**link, out_of_range="warn")
            if not any(warning.category is ValidityWarning for warning in caught):
                if math.isnan(result) and not any(np.isnan(x).any() for x in link.values()):
                    raise AssertionError(f"{model!r}: {quantity} is NaN at {link}, silently")
                results[index] = result
    return results


def _disagreement(model: Model, quantity: str, link: Links, actual: float) -> str:
    try:
        with np.errstate(all="ignore"):
            expected = reference(model, quantity, link)
    except (ArithmeticError, ValueError) as error:
        return "" if _overflows(link) else f"its reference fails with {error!r}"
    close = math.isclose(actual, expected, rel_tol=_EXTREME_SHARE, abs_tol=_EXTREME_TOLERANCE_DB)
    excused = not math.isfinite(expected) and _overflows(link)
    return "" if close or excused else f"its reference is {expected!r}"


def _overflows(link: Links) -> bool:
    """Return whether a formula written as it is published may leave the range of a double."""
    sizes = (getattr(value, "length_m", value) for value in link.values())
    return any(
        isinstance(size, float) and size != 0 and abs(math.log10(abs(size))) > _MOST_DECADES
        for size in sizes
    )
