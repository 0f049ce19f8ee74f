"""`check_model`, one property at a time."""

import math
import pickle
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from propcore._errors import InputError, ValidityWarning
from propcore.core import Model, _broadcast
from propcore.core._parts import over_profile
from propcore.core._radial import radial_loss_db
from propcore.core._reference import reference
from propcore.core._scope import RESULTS
from propcore.testing import _cases
from propcore.testing._cases import Links, arguments

TOLERANCE_DB = 1e-9
RADIAL_TOLERANCE_DB = 1e-6
_MOST_VARIANTS = 100


def check_model(model: Model, *, links: int = 100, seed: int = 0) -> None:
    """Raise `AssertionError`, naming the link, unless every variant of a model behaves.

    It holds the kernel to the reference within 1e-9 dB on `links` random links, at the ends of
    each range and at breakpoints. It also checks broadcasting, NaN, infinities, range warnings,
    pickling and threads, and, except in a scene, that the order and number of the links in an array
    change no bit of a result. Bound parameters keep their values.

    A profile model gets synthetic profiles of varied length, relief, clutter and zones. For such
    a model, or one with over 100 variants, only enough variants to show every option get all the
    checks. Up to 50 others get four links each. A scene model is treated likewise, on at most
    ten links, in a small scene unless it has its own.
    """
    variants = _cases.variants(model)
    if not variants:
        raise AssertionError(f"{model!r}: no set of choices gives a model")
    generator = np.random.default_rng(seed)
    has_two_forms = any(part.definition.over_profile for part in model._parts)
    if model._in_scene:
        links = min(links, 10)
    if _cases.is_slow(model) or has_two_forms or len(variants) > _MOST_VARIANTS:
        variants, others = _cover_options(variants)
        for index in generator.permutation(len(others))[: _MOST_VARIANTS // 2]:
            variant = others[index]
            compare_with_reference(variant, _cases.numbers_in_range(variant, 4, generator))
    for variant in variants:
        good = _cases.numbers_in_range(variant, links, generator)
        compare_with_reference(variant, good)
        compare_with_reference(variant, _cases.edge_links(variant, generator))
        few = {name: np.resize(values, 37) for name, values in good.items()}
        with warnings.catch_warnings():
            warnings.simplefilter("error", ValidityWarning)
            for check in (_check_broadcasting, _check_bad_values, _check_edges, _check_pickling):
                check(variant, few)
        _check_blocks(variant, few)
        _check_radials(variant, few)
    _check_threads(variant, good)
    if has_two_forms:
        check_model(Model(over_profile(model._parts), model._policy), links=links, seed=seed)


def _cover_options(variants: list[Model]) -> tuple[list[Model], list[Model]]:
    """Return a few variants that have every option among them, and the rest."""
    rest = {
        index: {item for d, values in variant._parts for item in d.chosen(values).items()}
        for index, variant in enumerate(variants)
    }
    covering, seen = list[Model](), set[Any]()
    while not covering or any(options - seen for options in rest.values()):
        best = max(rest, key=lambda index: len(rest[index] - seen))
        seen |= rest.pop(best)
        covering.append(variants[best])
    return covering, [variants[index] for index in rest]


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
            inside = np.atleast_1d(model.in_range(**arguments(model, links)))
            links = {name: values[inside] for name, values in links.items()}
        defined = links
        if quantity != "loss_db":
            mask = np.array([_is_possible(model, link, quantity) for link in _each(links)], bool)
            defined = {name: values[mask] for name, values in links.items()}
        actual = getattr(model, quantity)(**arguments(model, defined), out_of_range="ignore")
        if all(quantity in definition.references for definition in having):
            _require_agreement(model, quantity, defined, actual)
    return int(possible.sum())


def _each(links: Links) -> list[Links]:
    rows = zip(*(values.tolist() for values in links.values()), strict=True)
    return [dict(zip(links, row, strict=True)) for row in rows] if links else [{}]


def _is_possible(model: Model, link: Mapping[str, Any], quantity: str = "loss_db") -> bool:
    try:
        getattr(model, quantity)(**arguments(model, link), out_of_range="ignore")
    except InputError as error:
        if any(rule in str(error) for _, rule in RESULTS.values()):
            raise AssertionError(f"{error}; declare the limit that this link breaks") from None
        return False
    return True


def _require_agreement(model: Model, quantity: str, links: Links, actual: Any) -> None:
    expected = reference(model, quantity, arguments(model, links))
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
        link = {k: np.broadcast_to(v, np.shape(close)).item(first) for k, v in links.items()}
        raise AssertionError(
            f"{model!r}: {fault} at {arguments(model, link)}: "
            f"{float(np.ravel(actual)[first])!r}, not {float(np.ravel(expected)[first])!r}"
        )


def _loss_db(model: Model, links: Mapping[str, Any], policy: Any = "nan", **options: Any) -> Any:
    return model.loss_db(**arguments(model, links), out_of_range=policy, **options)


def _check_broadcasting(model: Model, links: Links) -> None:
    whole = _loss_db(model, links, None)
    singly = [_loss_db(model, link, None) for link in _each(links)]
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
    _require_equal(model, "empty input", empty, _loss_db(model, empty, None), whole[:0])
    shared = {name: values.copy() for name, values in links.items()}
    overlapping = _loss_db(model, shared, None, out=next(iter(shared.values())))
    _require_equal(model, "out= over an input differs", links, overlapping, whole)


def _check_blocks(model: Model, links: Links) -> None:
    """Require the same bits for a link in any order of the links, and in a block of any size."""
    if not links or model._in_scene:
        return
    lead = next(iter(links))
    order = np.random.default_rng(0).permutation(len(links[lead]))
    for varying in (links, {lead: links[lead]}):
        fixed = _each(links)[0]
        whole = _loss_db(model, fixed | varying)
        for block in (order, *np.split(order, [1, 2, 3, 5, 12])):
            part = _loss_db(model, fixed | {k: values[block] for k, values in varying.items()})
            same = (part == whole[block]) | (np.isnan(part) & np.isnan(whole[block]))
            if not same.all():
                first = int(same.argmin())
                link = fixed | _each(varying)[block[first]]
                raise AssertionError(
                    f"{model!r}: the loss at {arguments(model, link)} depends on the other links "
                    f"of its array: {float(part[first])!r}, not {float(whole[block[first]])!r}"
                )


def _check_bad_values(model: Model, links: Links) -> None:
    whole = _loss_db(model, links, None)
    for name, values in links.items():
        if name == "distance_m" and _cases.is_slow(model):
            continue  # It only stands for a profile or a position.
        expected = np.where(np.arange(len(values)) == 20, np.nan, whole)
        with_nan: Links = links | {name: np.where(np.isnan(expected), np.nan, values)}
        _require_equal(model, f"NaN in {name}", with_nan, _loss_db(model, with_nan, None), expected)
        infinite: Links = links | {name: np.where(np.isnan(expected), np.inf, values)}
        _require_equal(model, f"infinite {name}", infinite, _loss_db(model, infinite), expected)
        _require_refusal(model, f"{name}[20]", lambda: _loss_db(model, infinite, None))  # noqa: B023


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
    for name in links.keys() & parameters.keys():
        valid = parameters[name].valid or (-math.inf, math.inf)
        for end, outward in zip(valid, (-math.inf, math.inf), strict=True):
            beyond: dict[str, Any] = first | {name: math.nextafter(end, outward)}
            if math.isfinite(end) and not (name == "distance_m" and end <= 0):
                if model.in_range(**arguments(model, beyond)):
                    raise AssertionError(f"{model!r}: {beyond} is past the range but not flagged")
                _require_refusal(model, name, lambda: _loss_db(model, beyond, None))  # noqa: B023


def _check_pickling(model: Model, links: Links) -> None:
    copy = pickle.loads(pickle.dumps(model))
    _require_equal(
        model,
        "a pickled copy differs",
        links,
        _loss_db(copy, links, None),
        _loss_db(model, links, None),
    )


def _check_radials(model: Model, links: Links) -> None:
    """Hold `Form.radial` to the loss over each part of a profile that starts at its transmitter."""
    for link in (arguments(model, link) for link in _each(links)[:8]):
        profile = link.pop("profile", None)
        actual = None if profile is None else radial_loss_db(model, profile, link)
        if actual is None:
            return
        plan, values = model._prepare("loss_db", link | {"profile": profile._prefixes()})
        (expected,) = _broadcast.run(plan, values, actual[1:].shape).outputs
        # Where the model refuses a path, a map leaves it out whatever the radial says.
        wrong = ~np.isnan(expected) & ~(np.abs(actual[1:] - expected) <= RADIAL_TOLERANCE_DB)
        if wrong.any():
            point = int(wrong.argmax()) + 1
            raise AssertionError(
                f"{model!r}: radial gives {actual[point]}, not {expected[point - 1]}, "
                f"at point {point} of {profile!r} with {link}"
            )


def _check_threads(model: Model, links: Links) -> None:
    whole = _loss_db(model, links, None)
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(lambda _: _loss_db(model, links, None), range(8)):
            _require_equal(model, "calls on several threads differ", links, result, whole)
    if links:
        # Only the first parameter varies, which keeps a slow model quick.
        name, count = next(iter(links)), 201 if _cases.is_slow(model) else 70_001
        many: dict[str, Any] = _each(links)[0] | {name: np.resize(links[name], count)}
        if not np.array_equal(_loss_db(model, many, workers=2), _loss_db(model, many), True):
            raise AssertionError(f"{model!r}: two workers give another result than one")
