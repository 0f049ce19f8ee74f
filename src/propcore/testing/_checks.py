"""`check_model`, one property at a time."""

import math
import pickle
import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from propcore._errors import ValidityWarning
from propcore.core import Model, _broadcast
from propcore.core._parts import over_profile
from propcore.core._radial import radial_loss_db
from propcore.testing import _cases
from propcore.testing._agreement import compare_with_reference, each, require_equal
from propcore.testing._cases import Links, arguments
from propcore.testing._robustness import (
    check_extreme_inverse,
    check_extremes,
    check_methods,
    require_refusal,
)

RADIAL_TOLERANCE_DB = 1e-6
_MOST_VARIANTS = 100


def check_model(model: Model, *, links: int = 100, seed: int = 0) -> None:
    """Raise `AssertionError`, naming the link, unless every variant of a model behaves.

    It holds the kernel to the reference within 1e-9 dB on `links` random links, at the ends of
    each range and at breakpoints. It also checks broadcasting, range warnings, pickling and
    threads, and, except in a scene, that the order and number of the links in an array change no
    bit of a result. Bound parameters keep their values.

    Every method meets empty and read-only arrays, NaN, infinities and an `out` that overlaps an
    input. Each number in turn is zero, tiny, huge and at the ends of what is possible. Such a link
    must be refused, be flagged as out of range, or agree with the reference within 1e-6 dB.

    A profile model gets synthetic profiles of varied length, relief, clutter and zones. For such
    a model, or one with over 100 variants, only enough variants to show every option get all the
    checks. Up to 50 others get four links each, and the extreme values. A scene model is treated
    likewise, on at most ten links, in a small scene unless it has its own.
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
            good = _cases.numbers_in_range(variant, 4, generator)
            compare_with_reference(variant, good)
            check_extremes(variant, good, compare=False)
    for variant in variants:
        good = _cases.numbers_in_range(variant, links, generator)
        compare_with_reference(variant, good)
        compare_with_reference(variant, _cases.edge_links(variant, generator))
        few = {name: np.resize(values, 37) for name, values in good.items()}
        with warnings.catch_warnings():
            warnings.simplefilter("error", ValidityWarning)
            for check in (_check_broadcasting, check_methods, _check_edges, _check_pickling):
                check(variant, few)
        check_extremes(variant, good)
        _check_blocks(variant, few)
        _check_radials(variant, few)
    check_extreme_inverse(variant, good)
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


def _loss_db(model: Model, links: Mapping[str, Any], policy: Any = "nan", **options: Any) -> Any:
    return model.loss_db(**arguments(model, links), out_of_range=policy, **options)


def _check_broadcasting(model: Model, links: Links) -> None:
    whole = _loss_db(model, links, None)
    singly = [_loss_db(model, link, None) for link in each(links)]
    if not all(type(loss_db) is float for loss_db in singly):
        raise AssertionError(f"{model!r}: scalars in must give a float out")
    if not links:
        return
    require_equal(model, "an array differs from its links one by one", links, whole, singly)
    first = each(links)[0]
    # Each pattern of scalars and arrays may run a loop of its own.
    for varying in [{name} for name in links] + [{name, "los"} for name in links if "los" in links]:
        mixed = {k: links[k] if k in varying else first[k] for k in links}
        full = {k: np.array(np.broadcast_to(v, whole.shape)) for k, v in mixed.items()}
        fault = f"the result changes when only {sorted(varying)} are arrays"
        require_equal(model, fault, full, _loss_db(model, mixed), _loss_db(model, full))
    grid = {k: v[:, None] if i else v[:5].astype(">f8") for i, (k, v) in enumerate(links.items())}
    full = dict(zip(grid, map(np.array, np.broadcast_arrays(*grid.values())), strict=True))
    require_equal(model, "a grid differs", full, _loss_db(model, grid), _loss_db(model, full))


def _check_blocks(model: Model, links: Links) -> None:
    """Require the same bits for a link in any order of the links, and in a block of any size."""
    if not links or model._in_scene:
        return
    lead = next(iter(links))
    order = np.random.default_rng(0).permutation(len(links[lead]))
    for varying in (links, {lead: links[lead]}):
        fixed = each(links)[0]
        whole = _loss_db(model, fixed | varying)
        for block in (order, *np.split(order, [1, 2, 3, 5, 12])):
            part = _loss_db(model, fixed | {k: values[block] for k, values in varying.items()})
            same = (part == whole[block]) | (np.isnan(part) & np.isnan(whole[block]))
            if not same.all():
                first = int(same.argmin())
                link = fixed | each(varying)[block[first]]
                raise AssertionError(
                    f"{model!r}: the loss at {arguments(model, link)} depends on the other links "
                    f"of its array: {float(part[first])!r}, not {float(whole[block[first]])!r}"
                )


def _check_edges(model: Model, links: Links) -> None:
    first = each(links)[0]
    parameters = model.info.parameters
    for name in links.keys() & parameters.keys():
        valid = parameters[name].valid or (-math.inf, math.inf)
        for end, outward in zip(valid, (-math.inf, math.inf), strict=True):
            beyond: dict[str, Any] = first | {name: math.nextafter(end, outward)}
            if math.isfinite(end) and not (name == "distance_m" and end <= 0):
                if model.in_range(**arguments(model, beyond)):
                    raise AssertionError(f"{model!r}: {beyond} is past the range but not flagged")
                require_refusal(model, name, lambda: _loss_db(model, beyond, None))  # noqa: B023


def _check_pickling(model: Model, links: Links) -> None:
    copy = pickle.loads(pickle.dumps(model))
    require_equal(
        model,
        "a pickled copy differs",
        links,
        _loss_db(copy, links, None),
        _loss_db(model, links, None),
    )


def _check_radials(model: Model, links: Links) -> None:
    """Hold `Form.radial` to the loss over each part of a profile that starts at its transmitter."""
    for link in (arguments(model, link) for link in each(links)[:8]):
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
            require_equal(model, "calls on several threads differ", links, result, whole)
    if links:
        # Only the first parameter varies, which keeps a slow model quick.
        name, count = next(iter(links)), 201 if _cases.is_slow(model) else 70_001
        many: dict[str, Any] = each(links)[0] | {name: np.resize(links[name], count)}
        if not np.array_equal(_loss_db(model, many, workers=2), _loss_db(model, many), True):
            raise AssertionError(f"{model!r}: two workers give another result than one")
