"""Read models and parameters from a command line. Plugins make their names known only late."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import propcore as pc
from propcore._errors import InputError, suggestion
from propcore.core._info import ParameterInfo
from propcore.core._parameters import unit_of
from propcore.files import parse_quantity

Settings = list[tuple[str, str | bool]]
"""Names as typed, each with its text, or with True for ``--name`` and False for ``--no-name``."""

_TRUTH = {"true": 1.0, "yes": 1.0, "1": 1.0, "false": 0.0, "no": 0.0, "0": 0.0}
_ASSIGNMENT = re.compile(r"(?:--)?([A-Za-z][\w-]*)=(.*)", re.DOTALL)
_BARE_NUMBER = re.compile(r"[-+\d\s.eE_]*")
LOGARITHMIC = ("distance_m", "frequency_hz")


class Term(NamedTuple):
    """One summand as typed: its model, that model's parameters, and the values after its colon."""

    model: pc.Model
    parameters: Mapping[str, ParameterInfo]
    values: dict[str, Any]


def split_words(words: Sequence[str]) -> tuple[list[str], Settings]:
    """Return the models that the words name, and the parameters that they set."""
    models, settings, pending = [], Settings(), list(words)
    while pending:
        word = pending.pop(0)
        if assignment := _ASSIGNMENT.fullmatch(word):
            settings.append((assignment[1], assignment[2]))
        elif word.startswith("--no-"):
            settings.append((word.removeprefix("--no-"), False))
        elif word.startswith("--"):
            has_value = bool(pending) and _is_value(pending[0], word)
            settings.append((word[2:], pending.pop(0) if has_value else True))
        elif word[:1].isalpha() or ".json" in word.lower():
            models.append(word)
        else:
            raise InputError(f"{word!r} is not a model, and follows no option such as --distance")
    return models, settings


def _is_value(word: str, option: str) -> bool:
    if option == "--los":
        return word.lower().partition(",")[0] in _TRUTH
    return not (word.startswith("--") or "=" in word)


def read_sum(text: str) -> list[Term]:
    """Return the terms of a model such as ``tr38901:environment=uma,los=false+p2109``."""
    terms = []
    for summand in re.split(r"\+(?!\.?\d)", text):
        # A drive letter's colon starts no parameters.
        name, listed = [*re.split(r":(?![\\/])", summand, maxsplit=1), ""][:2]
        if not name.strip():
            raise InputError(f"{text!r} lacks a model's name; write a sum as okumura_hata+p2109")
        model = pc.model(name)
        parameters, settings = model.info.parameters, Settings()
        for item in re.split(r",(?=\s*[A-Za-z][\w-]*=)", listed) if listed else ():
            assignment = _ASSIGNMENT.fullmatch(item.strip())
            if not assignment:
                raise InputError(f"{summand}: write a model's own parameters as name=value")
            settings.append((assignment[1], assignment[2]))
        values = {}
        for key, typed in full_names(settings, parameters, model.name).items():
            values[key] = read_value(typed, parameters[key])
            if isinstance(values[key], np.ndarray):
                raise InputError(f"{summand}: give several values of {key} as an option")
        terms.append(Term(model, parameters, values))
    return terms


def full_names(settings: Settings, known: Iterable[str], owner: str) -> dict[str, str | bool]:
    """Return the settings by parameter. A name may have hyphens, and may leave out its unit."""
    names, found = list(known), {}
    for typed, value in settings:
        name = typed.lower().replace("-", "_")
        if name not in names:
            meant = [other for other in names if stem(other) == name]
            if len(meant) != 1:
                hint = suggestion(name, meant or names)
                raise InputError(f"{typed!r} is not a parameter of {owner}. {hint}")
            name = meant[0]
        if name in found:
            raise InputError(f"{name} is given twice; separate several values with commas")
        found[name] = value
    return found


def stem(name: str) -> str:
    """Return a parameter's name without its unit."""
    short = name
    while unit_of(name) and "_" in short:
        short = short.rpartition("_")[0]
        if unit_of(name.removeprefix(short)) == unit_of(name):
            return short
    return name


def read_value(
    typed: str | bool, parameter: ParameterInfo, points: int = 2, linear: bool = False
) -> Any:
    """Return a choice, a number, a list parameter's tuple, or an array of several numbers."""
    name = parameter.name
    if isinstance(typed, bool):
        if parameter.kind != "flag" and not any(c is typed for c in parameter.choices):
            raise InputError(f"{name} needs a value")
        return float(typed) if parameter.kind == "flag" else typed
    if parameter.kind in ("choice", "resource"):
        return typed
    if parameter.kind == "profile":
        from propcore.geometry._profile_file import read_profile

        return read_profile(typed, None, None)
    items = typed.split(",")
    if parameter.kind == "flag":
        if not all(item.strip().lower() in _TRUTH for item in items):
            raise InputError(f"{name} must be true or false, not {typed!r}")
        numbers = [_TRUTH[item.strip().lower()] for item in items]
    else:
        _refuse_mixed_units(typed, name)
        if parameter.kind == "list":
            return tuple(parse_quantity(item, name) for item in items)
        numbers = [x for item in items for x in _expand(item, name, points, linear).tolist()]
    return numbers[0] if len(numbers) == 1 else np.array(numbers)


def _refuse_mixed_units(typed: str, name: str) -> None:
    """In ``1..20km`` the 1 would be a metre, and ``1,5m`` may hold a decimal comma."""
    items = [item for item in re.split(r",|\.\.", typed) if item.strip() not in ("0", "")]
    if len({bool(_BARE_NUMBER.fullmatch(item)) for item in items}) > 1:
        for item in items:
            parse_quantity(item, name)
        raise InputError(f"{name}: in {typed!r}, give every number its unit, as in 1km..20km")


def _expand(item: str, name: str, points: int, linear: bool) -> NDArray[Any]:
    if ".." not in item:
        return np.array([parse_quantity(item, name)])
    if "..." in item or item.count("..") > 1:
        raise InputError(f"{name}: write the range {item!r} with two dots, as in 1km..20km")
    first, last = (parse_quantity(end, name) for end in item.split(".."))
    if not math.isfinite(last - first):
        raise InputError(f"{name}: the range {item!r} is too wide")
    if name in LOGARITHMIC and not linear and min(first, last) > 0:
        values = np.geomspace(first, last, points)
    else:
        values = np.linspace(first, last, points)
    # 999.9999999999999 would print as 1000 and yet lie outside a range that starts there.
    return np.array([first, *(float(f"{x:.12g}") for x in values[1:-1]), last])
