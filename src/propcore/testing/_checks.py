"""`check_model`, one property at a time."""

import math
import pickle
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from propcore._errors import InputError, ValidityWarning
from propcore.core import Model
from propcore.core._reference import reference
from propcore.testing import _cases
from propcore.testing._cases import Links

TOLERANCE_DB = 1e-9


def check_model(model: Model, *, links: int = 100, seed: int = 0) -> None:
    """Raise `AssertionError`, naming the link, unless every variant of a model behaves.

    It holds the kernel to the reference within 1e-9 dB on `links` random links, at the ends of
    each range and at breakpoints. It also checks broadcasting, NaN, infinities, range warnings,
    pickling and threads. Bound parameters keep their values.
    """
    variants = _cases.variants(model)
    if not variants:
        raise AssertionError(f"{model!r}: no set of choices gives a model")
    generator = np.random.default_rng(seed)
    for variant in variants:
        good = _cases.links_in_range(variant, links, generator)
        compare_with_reference(variant, good)
        compare_with_reference(variant, _cases.edge_links(variant, generator))
        few = {name: np.resize(values, 37) for name, values in good.items()}
        with warnings.catch_warnings():
            warnings.simplefilter("error", ValidityWarning)
            for check in (_check_broadcasting, _check_bad_values, _check_edges, _check_pickling):
                check(variant, few)
    _check_threads(variant, good)


def compare_with_reference(model: Model, links: Links) -> int:
    """Hold each quantity to its reference, and return the number of links compared.

    Links that the model declares impossible are left out.
    """
    possible = np.array([_is_possible(model, link) for link in _each(links)])
    links = {name: values[possible] for name, values in links.items()}
    for quantity in ("loss_db", "sigma_db", "los_probability"):
        having = [
            part.definition
            for part in model._parts
            if getattr(part.definition.form(part.values), quantity) is not None
        ]
        if not having:
            continue
        if quantity != "loss_db":
            # These may be undefined where the loss is not, but only outside the valid range.
            inside = np.atleast_1d(model.in_range(**links))
            links = {name: values[inside] for name, values in links.items()}
        actual = getattr(model, quantity)(**links, out_of_range="ignore")
        if all(quantity in definition.references for definition in having):
            _require_agreement(model, quantity, links, actual)
    return int(possible.sum())


def _each(links: Links) -> list[Links]:
    rows = zip(*(values.tolist() for values in links.values()), strict=True)
    return [dict(zip(links, row, strict=True)) for row in rows] if links else [{}]


def _is_possible(model: Model, link: Mapping[str, Any]) -> bool:
    try:
        model.loss_db(**link, out_of_range="ignore")
    except InputError as error:
        if "no finite value" in str(error):
            raise AssertionError(f"{error}; declare the limit that this link breaks") from None
        return False
    return True


def _require_agreement(model: Model, quantity: str, links: Links, actual: Any) -> None:
    expected = reference(model, quantity, links)
    _require_equal(model, f"{quantity} differs from its reference", links, actual, expected)


def _require_equal(model: Model, fault: str, links: Links, actual: Any, expected: Any) -> None:
    if np.shape(actual) != np.shape(expected):
        raise AssertionError(
            f"{model!r}: {fault}: shape {np.shape(actual)}, not {np.shape(expected)}"
        )
    # The relative term matters only past 1,000 dB, where 1e-9 dB nears the last digits of a double.
    close = np.isclose(actual, expected, rtol=0, atol=TOLERANCE_DB, equal_nan=True)
    close |= np.isclose(actual, expected, rtol=1e-12, atol=0)
    if not close.all():
        first = int(np.argmin(close))
        link = {k: float(np.broadcast_to(v, np.shape(close)).flat[first]) for k, v in links.items()}
        raise AssertionError(
            f"{model!r}: {fault} at {link}: "
            f"{float(np.ravel(actual)[first])!r}, not {float(np.ravel(expected)[first])!r}"
        )


def _loss_db(model: Model, links: Mapping[str, Any], **options: Any) -> Any:
    return model.loss_db(**links, out_of_range="nan", **options)


def _check_broadcasting(model: Model, links: Links) -> None:
    whole = model.loss_db(**links)
    singly = [model.loss_db(**link) for link in _each(links)]
    if not all(type(loss_db) is float for loss_db in singly):
        raise AssertionError(f"{model!r}: scalars in must give a float out")
    if not links:
        return
    _require_equal(model, "an array differs from its links one by one", links, whole, singly)
    first = _each(links)[0]
    # Each pattern of scalars and arrays may run a loop of its own.
    for varying in [{name} for name in links] + [{name, "los"} for name in links if "los" in links]:
        mixed = {k: links[k] if k in varying else first[k] for k in links}
        full = {k: np.array(np.broadcast_to(v, whole.shape)) for k, v in mixed.items()}
        fault = f"the result changes when only {sorted(varying)} are arrays"
        _require_equal(model, fault, full, _loss_db(model, mixed), _loss_db(model, full))
    grid = {k: v[:, None] if i else v[:5].astype(">f8") for i, (k, v) in enumerate(links.items())}
    full = dict(zip(grid, map(np.array, np.broadcast_arrays(*grid.values())), strict=True))
    _require_equal(model, "a grid differs", full, _loss_db(model, grid), _loss_db(model, full))
    empty = {name: values[:0] for name, values in links.items()}
    _require_equal(model, "empty input", empty, model.loss_db(**empty), whole[:0])
    shared = {name: values.copy() for name, values in links.items()}
    overlapping = model.loss_db(**shared, out=next(iter(shared.values())))
    _require_equal(model, "out= over an input differs", links, overlapping, whole)


def _check_bad_values(model: Model, links: Links) -> None:
    whole = model.loss_db(**links)
    for name, values in links.items():
        expected = np.where(np.arange(len(values)) == 20, np.nan, whole)
        with_nan: Links = links | {name: np.where(np.isnan(expected), np.nan, values)}
        _require_equal(model, f"NaN in {name}", with_nan, model.loss_db(**with_nan), expected)
        infinite: Links = links | {name: np.where(np.isnan(expected), np.inf, values)}
        _require_equal(model, f"infinite {name}", infinite, _loss_db(model, infinite), expected)
        _require_refusal(model, f"{name}[20]", lambda: model.loss_db(**infinite))  # noqa: B023


def _require_refusal(model: Model, words: str, call: Callable[[], object]) -> None:
    try:
        call()
    except (InputError, ValidityWarning) as error:
        if words in str(error) or "impossible" in str(error):
            return
    raise AssertionError(f"{model!r}: no error or warning names {words}")


def _check_edges(model: Model, links: Links) -> None:
    first = _each(links)[0]
    parameters = model.info.parameters
    for name in links:
        valid = parameters[name].valid or (-math.inf, math.inf)
        for end, outward in zip(valid, (-math.inf, math.inf), strict=True):
            beyond: dict[str, Any] = first | {name: math.nextafter(end, outward)}
            if math.isfinite(end):
                if model.in_range(**beyond):
                    raise AssertionError(f"{model!r}: {beyond} is past the range but not flagged")
                _require_refusal(model, name, lambda: model.loss_db(**beyond))  # noqa: B023


def _check_pickling(model: Model, links: Links) -> None:
    copy = pickle.loads(pickle.dumps(model))
    _require_equal(
        model, "a pickled copy differs", links, copy.loss_db(**links), model.loss_db(**links)
    )


def _check_threads(model: Model, links: Links) -> None:
    whole = model.loss_db(**links)
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(lambda _: model.loss_db(**links), range(8)):
            _require_equal(model, "calls on several threads differ", links, result, whole)
    if links:
        # Only the first parameter varies, which keeps a slow model quick.
        name = next(iter(links))
        many: dict[str, Any] = _each(links)[0] | {name: np.resize(links[name], 70_001)}
        if not np.array_equal(_loss_db(model, many, workers=2), _loss_db(model, many), True):
            raise AssertionError(f"{model!r}: two workers give another result than one")
