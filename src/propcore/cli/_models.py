"""``propcore models`` and ``propcore info``."""

import math
import sys
from collections.abc import Mapping
from typing import Annotated, Any

import typer

import propcore as pc
from propcore.cli import _options as option
from propcore.cli._options import Format
from propcore.cli._text import table

_SPANS = ("min_frequency_hz", "max_frequency_hz", "min_distance_m", "max_distance_m")
_FIELDS = ("model", "family", "kind", *_SPANS, "summary", "only_with")


def models(
    frequency: option.Frequency = None,
    distance: option.Distance = None,
    tx_height: option.TxHeight = None,
    rx_height: option.RxHeight = None,
    form: Annotated[Format, typer.Option("--format", case_sensitive=False)] = Format.TABLE,
) -> None:
    """List the models, or those whose valid range holds a link.

    \b
    propcore models --frequency 3.5GHz --distance 200m
    """
    from propcore.cli._sheet import subset_text, variants_of

    link = _read_link(option.link_settings(frequency, distance, tx_height, rx_height))
    found = []
    for about in sorted(pc.models().values(), key=family_order):
        variants = variants_of(pc.model(about.name)) if link else []
        valid = [v for v in variants if _holds(pc.model(about.name, **v), link)]
        if valid or not link:
            found.append((about, subset_text(valid, variants)))
    if form is not Format.TABLE:
        _write_records([_record(*each) for each in found], form)
        return
    print(table(["model", "family", "what it is"], [_row(*each) for each in found], prose=[2]))
    if link:
        print("Where a model publishes no range, it counts as valid.")
    print("'propcore info MODEL' has each variant's ranges.")


def _row(about: "pc.ModelInfo", only_with: str) -> list[str]:
    from propcore.cli._sheet import spans_text

    spans = spans_text(about)
    text = about.summary + f" [{spans}]" * bool(spans) + f"\nOnly {only_with}" * bool(only_with)
    return [about.name, about.family, text]


def _record(about: "pc.ModelInfo", only_with: str) -> list[Any]:
    ends = [
        end if math.isfinite(end) else None
        for name in ("frequency_hz", "distance_m")
        for end in getattr(about.parameters.get(name), "valid", None) or (-math.inf, math.inf)
    ]
    return [about.name, about.family, about.kind, *ends, about.summary, only_with]


def _write_records(records: list[list[Any]], form: Format) -> None:
    import json

    from propcore.files import write_csv

    if form is Format.CSV:
        write_csv(sys.stdout, _FIELDS, records)
    else:
        print(json.dumps([dict(zip(_FIELDS, record, strict=True)) for record in records], indent=2))


def family_order(about: "pc.ModelInfo") -> tuple[bool, str, str]:
    """Sort by family and name, with the excess losses last."""
    return about.family == "excess", about.family, about.name


def _read_link(settings: list[tuple[str, str | bool]]) -> dict[str, float]:
    from propcore.core._parameters import LINK_PARAMETERS, LOWEST_RADIO_HZ, unit_of
    from propcore.files import parse_quantity

    link = {name: parse_quantity(str(text), name) for name, text in settings}
    if len(link) < len(settings):
        raise pc.InputError("an option is given twice; models takes one link")
    for parameter in LINK_PARAMETERS:
        name, possible = parameter.name, parameter.possible
        if name in link and link[name] < possible.closed()[0]:
            raise pc.InputError(f"{name} must be {possible.describe(unit_of(name))}")
    if (frequency_hz := link.get("frequency_hz", math.inf)) < LOWEST_RADIO_HZ:
        raise pc.InputError(f"{frequency_hz:g} Hz is below any radio band; add a unit, such as MHz")
    return link


def _holds(model: "pc.Model", link: Mapping[str, float]) -> bool:
    """Say whether a variant is valid for the link, at some height where none is known."""
    import numpy as np

    parameters = model.info.parameters
    if model.info.kind == "scene":  # Without a scene, only its band can be judged.
        low_hz, high_hz = parameters["frequency_hz"].valid or (0, math.inf)
        return low_hz <= link.get("frequency_hz", low_hz) <= high_hz
    values: dict[str, Any] = {name: value for name, value in link.items() if name in parameters}
    if model.info.kind == "profile" and "distance_m" in values:
        values["profile"] = pc.Profile(np.zeros(101), spacing_m=values.pop("distance_m") / 100)
    # Without heights a limit on the slant distance would go unjudged.
    for name, shape in (("tx_height_m", (-1, 1)), ("rx_height_m", (1, -1))):
        if name in parameters and name not in values and parameters[name].required:
            ends = [end for end in parameters[name].valid or () if np.isfinite(end)]
            values[name] = np.reshape([*np.geomspace(0.5, 2000, 37), *ends], shape)
    return bool(np.any(model.in_range(**values)))


def info(name: Annotated[str, typer.Argument(metavar="MODEL", help="A name, or a sum.")]) -> None:
    """Show a model's formula, parameters, ranges and origin.

    \b
    propcore info tr38901
    propcore info tr38901:environment=uma
    """
    from propcore.cli._sheet import DIFFERENCE_HEADER, PARAMETER_HEADER, describe
    from propcore.cli._words import read_sum

    blocks = []
    for term in read_sum(name):
        sheet = describe(term.model.bind(**term.values))
        paragraphs = [f"{sheet.name}: {sheet.summary}", *filter(None, sheet.remarks.split("\n\n"))]
        blocks += [table(None, [[" ".join(text.split())]], prose=[0]) for text in paragraphs]
        blocks.append(table(None, sheet.facts, prose=[1]))
        blocks.append(table(PARAMETER_HEADER, sheet.parameters, prose=[1, 3]))
        if sheet.differences:
            blocks.append(table(DIFFERENCE_HEADER, sheet.differences, prose=[1, 2]))
    print("\n".join(blocks), end="")
