"""The words that describe a model, for ``propcore info`` and the model reference alike."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import propcore as pc
from propcore.core._definition import MOST_VARIANTS
from propcore.core._info import ParameterInfo
from propcore.core._parameters import Interval, unit_of, with_unit

Variant = Mapping[str, Any]

PARAMETER_HEADER = ("parameter", "meaning", "default", "valid")
DIFFERENCE_HEADER = ("what varies", "how", "with")
_VARIES = "varies"
_KINDS = {
    "flag": "true, false",
    "list": "a list of numbers",
    "profile": "a pc.Profile, or a file",
    "resource": "a file",
    "setting": "an object",
    "position": "(x, y, z)",
}


class Sheet(NamedTuple):
    """A model in plain text. `differences` holds what depends on the variant."""

    name: str
    summary: str
    remarks: str
    facts: Sequence[tuple[str, str]]
    parameters: Sequence[Sequence[str]]
    differences: Sequence[Sequence[str]]


def value_text(name: str, value: Any) -> str:
    """Write a parameter's value as it may be typed."""
    if name == "los" or isinstance(value, bool):
        return str(bool(value)).lower()
    if hasattr(value, "elevation_m"):
        return with_unit(value.length_m, "m")
    if isinstance(value, tuple):
        return ",".join(value_text(name, item) for item in value)
    return with_unit(value, unit_of(name)) if isinstance(value, int | float) else str(value)


def range_text(parameter: ParameterInfo | None) -> str:
    """Write a parameter's published range, or nothing."""
    if parameter is None or parameter.valid is None:
        return ""
    low, high = parameter.valid
    if parameter.unit == "m" and 1e3 <= high < float("inf") and low > -float("inf"):
        ends = (
            f"{end / 1e3:.10g} km" if end >= 1e3 else with_unit(end, "m") for end in (low, high)
        )
        return " to ".join(dict.fromkeys(ends))
    return Interval(low, high).describe(parameter.unit)


def spans_text(info: pc.ModelInfo) -> str:
    """Write the frequencies and distances that a model's variants span together."""
    spans = (range_text(info.parameters.get(name)) for name in ("frequency_hz", "distance_m"))
    return ", ".join(filter(None, spans))


def variants_of(model: pc.Model) -> list[Variant]:
    """Return each set of choices that exists, in each state if the model has states."""
    info = model.info
    states: list[Variant] = [{}]
    if "los" in info.parameters and "los" not in model.parameters:
        states = [{"los": True}, {"los": False}]
    return [{**variant, **state} for variant in info.variants for state in states]


def subset_text(subset: Sequence[Variant], variants: Sequence[Variant]) -> str:
    """Name some of the variants by as few choices as will do; nothing stands for all of them."""
    if len(subset) == len(variants):
        return ""
    rest = [variant for variant in variants if variant not in subset]

    def cells(group: Sequence[Variant], keys: Sequence[str]) -> dict[tuple[Any, ...], None]:
        return dict.fromkeys(tuple(variant[key] for key in keys) for variant in group)

    keys = next(
        keys
        for size in range(1, len(variants[0]) + 1)
        for keys in itertools.combinations(variants[0], size)
        if cells(subset, keys).keys().isdisjoint(cells(rest, keys))
    )
    # Join the cells into boxes, one choice at a time, so that each box has one list per choice.
    boxes = [tuple((value,) for value in cell) for cell in cells(subset, keys)]
    for k in reversed(range(len(keys))):
        joined: dict[tuple[Any, ...], tuple[Any, ...]] = {}
        for box in boxes:
            others = box[:k] + box[k + 1 :]
            joined[others] = joined.get(others, ()) + box[k]
        boxes = [(*others[:k], values, *others[k:]) for others, values in joined.items()]

    def box_text(box: tuple[Any, ...]) -> str:
        rules = dict(zip(keys, box, strict=True))
        for key in reversed(keys):
            wider = {name: values for name, values in rules.items() if name != key}
            if not any(all(v[name] in values for name, values in wider.items()) for v in rest):
                rules = wider
        return ", ".join(
            f"{key}={' / '.join(str(value).lower() for value in values)}"
            for key, values in rules.items()
        )

    return "; or ".join(dict.fromkeys(map(box_text, boxes)))


def describe(model: pc.Model) -> Sheet:
    """Return the sheet of a model that is not a sum, for the variants that its choices leave."""
    info, variants = model.info, variants_of(model)
    if not variants:
        model.in_range()  # The model itself says best what it has instead.
        raise pc.InputError(f"{info.name} has no variant with these choices")
    infos = [model.bind(**variant).info for variant in variants]
    differences = []

    def common(what: str, texts: Sequence[str], verb: str = "") -> str:
        """Return what every variant says, or else add a row for each thing that some say."""
        if len(set(texts)) == 1:
            return texts[0]
        for text in filter(None, dict.fromkeys(texts)):
            subset = [v for v, said in zip(variants, texts, strict=True) if said == text]
            how = text if text in ("required", "optional") else verb + text
            differences.append((what, how, subset_text(subset, variants)))
        return _VARIES

    def row(name: str) -> tuple[str, ...]:
        parameter, each = info.parameters[name], [other.parameters[name] for other in infos]
        meaning = parameter.description + ("" if parameter.used else " (no effect on the loss)")
        defaults = [_default_text(p) for p in each]
        if "required" not in defaults and len(set(defaults) - {""}) == 1:
            defaults = [max(defaults)]  # Variants that ignore it are no reason for more rows.
        default = common(name, defaults, "default ")
        if parameter.kind != "number":
            return name, meaning.strip(), default, _options_text(parameter)
        return name, meaning.strip(), default, common(name, list(map(range_text, each)), "valid ")

    parameters = [row(name) for name in info.parameters]
    limits = [
        text
        for text in info.limits
        if common("limit", [text * (text in other.limits) for other in infos]) == text
    ]
    methods = common("also gives", [_methods_text(other) for other in infos])
    facts = {
        "Formula": info.formula,
        "Kind": _kind_text(info),
        "Exists for": _existing_text(model),
        "Limits": "; ".join(limits),
        "Also gives": methods,
        "Source": info.source,
        "Edition": "" if info.edition in info.source else info.edition,
        "Checked against": info.checked_against,
        "Unconfirmed": info.unconfirmed,
    }
    return Sheet(
        info.name,
        info.summary,
        info.remarks,
        [(label, text.strip()) for label, text in facts.items() if text],
        parameters,
        differences,
    )


def _existing_text(model: pc.Model) -> str:
    """Name the combinations of choices that exist, unless all do."""
    info, bound = model.info, model.parameters
    options = {
        name: [bound[name]] if name in bound else parameter.choices
        for name, parameter in info.parameters.items()
        if parameter.kind == "choice"
    }
    cells = [dict(zip(options, cell, strict=True)) for cell in itertools.product(*options.values())]
    if len(cells) > MOST_VARIANTS:
        return ""
    existing = [cell for cell in cells if any(cell.items() <= v.items() for v in info.variants)]
    return subset_text(existing, cells)


def _default_text(parameter: ParameterInfo) -> str:
    if parameter.required:
        return "required"
    if not parameter.used:
        return ""
    if parameter.default is not None:
        return value_text(parameter.name, parameter.default)
    return "derived" if parameter.derived else "optional"


def _options_text(parameter: ParameterInfo) -> str:
    if parameter.kind == "choice":
        return ", ".join(str(option).lower() for option in parameter.choices)
    return _KINDS[parameter.kind]


def _methods_text(info: pc.ModelInfo) -> str:
    return ", ".join(["sigma_db"] * info.has_sigma + ["los_probability"] * info.has_los_probability)


def _kind_text(info: pc.ModelInfo) -> str:
    if info.kind == "profile":
        return "a link's whole loss over a terrain profile, whose length is distance_m"
    if info.kind == "scene":
        return "a link's whole loss between two positions in a scene"
    kind = "a link's whole loss" if info.kind == "link" else "an excess loss, added with +"
    if "distance_m" not in info.parameters:
        return kind
    return f"{kind}; distance_m is {'slant' if info.distance == 'slant' else 'along the ground'}"
