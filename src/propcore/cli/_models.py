"""``propcore models`` and ``propcore info``."""

import sys
from collections.abc import Mapping
from typing import Annotated, Any

import typer

import propcore as pc
from propcore.cli import _options as option
from propcore.cli._options import Format
from propcore.cli._text import table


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
    import json

    from propcore.cli._sheet import range_text, subset_text, variants_of
    from propcore.files import write_csv

    link = _read_link(option.link_settings(frequency, distance, tx_height, rx_height))
    header = ["model", "family", "frequency", "distance", "valid_with" if link else "summary"]
    rows = []
    for name, about in sorted(pc.models().items(), key=lambda item: family_order(item[1])):
        last = about.summary
        if link:
            variants = variants_of(pc.model(name))
            valid = [variant for variant in variants if _holds(pc.model(name, **variant), link)]
            if not valid:
                continue
            last = subset_text(valid, variants)
        ranges = (range_text(about.parameters.get(key)) for key in ("frequency_hz", "distance_m"))
        rows.append([name, about.family, *ranges, last])
    if form is Format.JSON:
        print(json.dumps([dict(zip(header, row, strict=True)) for row in rows], indent=2))
    elif form is Format.CSV:
        write_csv(sys.stdout, header, rows)
    else:
        print(table([title.replace("_", " ") for title in header], rows, prose=[4]), end="")
        print("A blank range: the model publishes none." if rows else "No model is valid there.")


def family_order(about: "pc.ModelInfo") -> tuple[bool, str, str]:
    """Sort whole losses before excess ones, and then by family and name."""
    return about.family == "excess", about.family, about.name


def _read_link(settings: list[tuple[str, str | bool]]) -> dict[str, float]:
    from propcore.core._parameters import LINK_PARAMETERS, unit_of
    from propcore.files import parse_quantity

    link = {name: parse_quantity(str(text), name) for name, text in settings}
    for parameter in LINK_PARAMETERS:
        name, possible = parameter.name, parameter.possible
        if name in link and link[name] < possible.closed()[0]:
            raise pc.InputError(f"{name} must be {possible.describe(unit_of(name))}")
    if (frequency_hz := link.get("frequency_hz", 1e9)) < 8.3e3:
        raise pc.InputError(f"{frequency_hz:g} Hz is below any radio band; add a unit, such as MHz")
    return link


def _holds(model: "pc.Model", link: Mapping[str, float]) -> bool:
    """Say whether a variant is valid for the link, at some height where none is known."""
    import numpy as np

    parameters = model.info.parameters
    values: dict[str, Any] = {name: value for name, value in link.items() if name in parameters}
    # Without heights a limit on the slant distance would go unjudged.
    for name, shape in (("tx_height_m", (-1, 1)), ("rx_height_m", (1, -1))):
        if name in parameters and name not in values and parameters[name].required:
            ends = [end for end in parameters[name].valid or () if np.isfinite(end)]
            values[name] = np.reshape([*np.geomspace(0.5, 2000, 37), *ends], shape)
    return bool(np.any(model.in_range(**values)))


def info(name: Annotated[str, typer.Argument(metavar="MODEL")]) -> None:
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
