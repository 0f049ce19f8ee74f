"""Holding a model's results to its references, and to one another."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from propcore._errors import InputError
from propcore.core import Model
from propcore.core._reference import reference
from propcore.core._scope import RESULTS
from propcore.testing._cases import Links, arguments

TOLERANCE_DB = 1e-9


def quantities(model: Model) -> dict[str, bool]:
    """Return the quantities that a variant has, and whether each has a reference."""
    found: dict[str, bool] = {}
    for definition, values in model._parts:
        for quantity in ("loss_db", "sigma_db", "los_probability"):
            if getattr(definition.form(values), quantity) is not None:
                found[quantity] = found.get(quantity, True) and quantity in definition.references
    return found


def compare_with_reference(model: Model, links: Links) -> int:
    """Hold each quantity to its reference, and return the number of links compared.

    Links that the model declares impossible are left out.
    """
    possible = _possible(model, links, "loss_db")
    links = {name: values[possible] for name, values in links.items()}
    for quantity in ("loss_db", "sigma_db", "los_probability"):
        if quantity not in quantities(model):
            continue
        defined = links
        if quantity != "loss_db":
            # These may be undefined where the loss is not, but only outside the valid range.
            inside = np.atleast_1d(model.in_range(**arguments(model, links)))
            links = {name: values[inside] for name, values in links.items()}
            mask = _possible(model, links, quantity)
            defined = {name: values[mask] for name, values in links.items()}
        actual = getattr(model, quantity)(**arguments(model, defined), out_of_range="ignore")
        if quantities(model)[quantity]:
            _require_agreement(model, quantity, defined, actual)
    return int(possible.sum())


def each(links: Links) -> list[Links]:
    """Return the links one by one, as scalars."""
    rows = zip(*(values.tolist() for values in links.values()), strict=True)
    return [dict(zip(links, row, strict=True)) for row in rows] if links else [{}]


def _possible(model: Model, links: Links, quantity: str) -> Any:
    """Return which links are possible. They are tried one by one only if some are not."""
    if _is_possible(model, links, quantity):
        return np.ones(len(each(links)), bool)
    return np.array([_is_possible(model, link, quantity) for link in each(links)], bool)


def _is_possible(model: Model, link: Mapping[str, Any], quantity: str) -> bool:
    try:
        getattr(model, quantity)(**arguments(model, link), out_of_range="ignore")
    except InputError as error:
        if any(rule in str(error) for _, rule in RESULTS.values()):
            raise AssertionError(f"{error}; declare the limit that this link breaks") from None
        return False
    return True


def _require_agreement(model: Model, quantity: str, links: Links, actual: Any) -> None:
    expected = reference(model, quantity, arguments(model, links))
    require_equal(model, f"{quantity} differs from its reference", links, actual, expected)


def require_equal(model: Model, fault: str, links: Links, actual: Any, expected: Any) -> None:
    """Raise `AssertionError` at the first link whose results differ. NaN equals NaN."""
    if np.shape(actual) != np.shape(expected):
        raise AssertionError(
            f"{model!r}: {fault}: shape {np.shape(actual)}, not {np.shape(expected)}"
        )
    # The relative term matters only past 1,000 dB, where 1e-9 dB nears the last digits of a double.
    close = np.isclose(actual, expected, rtol=0, atol=TOLERANCE_DB, equal_nan=True)
    close |= np.isclose(actual, expected, rtol=1e-12, atol=0)
    if not close.all():
        first = int(np.argmin(close))
        link = {k: np.broadcast_to(v, np.shape(close)).item(first) for k, v in links.items()}
        raise AssertionError(
            f"{model!r}: {fault} at {arguments(model, link)}: "
            f"{float(np.ravel(actual)[first])!r}, not {float(np.ravel(expected)[first])!r}"
        )
