"""Check a scenario's tables, and name the key of whatever is wrong."""

import math
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from msgspec import inspect

from propcore._errors import InputError, suggestion
from propcore.core._parameters import unit_of
from propcore.files import parse_quantity, read_text
from propcore.study._scenario import VERSION, Scenario

MAX_BYTES = 10_000_000

_STRING_OR_SPACE = re.compile(r"""("[^"\n]*"|'[^'\n]*')|[\xa0\u202f]""")
_TYPE_WORDS = {
    "`float`": "a number",
    "`int`": "a whole number",
    "`str`": "text",
    "`bool`": "true or false",
    "`array`": "a list",
    "`object`": "a table",
}


def read_toml(path: Path) -> dict[str, Any]:
    """Return the tables of a scenario file."""
    # Text copied from a web page has no-break spaces, which TOML refuses outside its strings.
    text = _STRING_OR_SPACE.sub(lambda match: match[1] or " ", read_text(path, max_bytes=MAX_BYTES))
    try:
        return tomllib.loads(text)
    except ValueError as error:  # Not only TOMLDecodeError: a number can have too many digits.
        raise InputError(f"{path}: this is not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{path}: its lists or tables are nested too deeply") from None


def check_scenario(tables: Mapping[str, Any]) -> Scenario:
    """Return the scenario that the tables describe."""
    if isinstance(tables.get("version"), str):
        raise InputError(f"version must be a whole number without quotation marks: {VERSION}")
    if tables.get("version", VERSION) != VERSION:
        raise InputError(
            f"version is {tables['version']!r}, but this propcore reads version {VERSION}"
        )
    try:
        return msgspec.convert(_prepare(tables, inspect.type_info(Scenario), ""), Scenario)
    except msgspec.ValidationError as error:
        fault, _, place = str(error).partition(" - at `$.")
        fault = re.sub(r" \| null|(?<=`)float \| (?=str)|(?<=`)object \| (?=array)", "", fault)
        for name, words in _TYPE_WORDS.items():
            fault = fault.replace(name, words)
        raise InputError(f"{place.rstrip('`')}: {fault[0].lower()}{fault[1:]}") from None


def _prepare(value: Any, kind: inspect.Type, key: str) -> Any:
    """Catch unknown keys, and turn arrays, paths and values with units into plain ones."""
    options = kind.types if isinstance(kind, inspect.UnionType) else (kind,)

    def option(*wanted: Any) -> Any:
        return next((each for each in options if isinstance(each, wanted)), None)

    if option(inspect.AnyType):
        return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping) and (table := option(inspect.StructType)):
        return _prepare_table(value, table, key)
    if isinstance(value, list | tuple | range) and (
        items := option(inspect.ListType, inspect.TupleType)
    ):
        item = items.item_type if isinstance(items, inspect.ListType) else items.item_types[0]
        return [_prepare(each, item, f"{key}[{index}]") for index, each in enumerate(value)]
    if isinstance(value, str) and (literal := option(inspect.LiteralType)):
        if value.lower() in literal.values:
            return value.lower()
        if not option(inspect.FloatType):
            hint = suggestion(value, map(str, literal.values))
            raise InputError(f"{key}: {value!r} is unknown. {hint}")
    if isinstance(value, str) and option(inspect.FloatType):
        value = quantity(value, key)
    if isinstance(value, float):
        if not math.isfinite(value):
            raise InputError(f"{key}: {value} is not a finite number")
        if value.is_integer() and option(inspect.IntType):
            return int(value)
    return value


def _prepare_table(value: Mapping[str, Any], table: inspect.StructType, key: str) -> dict[str, Any]:
    fields = {field.name: field for field in table.fields}
    prefix = f"{key}." if key else ""
    for name in value:
        if name not in fields:
            raise InputError(f"{prefix}{name} is not a key. {suggestion(str(name), fields)}")
    for name, field in fields.items():
        if field.required and value.get(name) is None:
            raise InputError(f"{prefix}{name} is missing")
    return {
        name: _prepare(each, fields[name].type, prefix + name)
        for name, each in value.items()
        if each is not None
    }


def quantity(text: str, key: str) -> float:
    """Return a value such as "3.5 GHz" in the unit that the key ends with."""
    try:
        return parse_quantity(text, re.sub(r"(\[\d+\])+$", "", key.rpartition(".")[2]))
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def plain_value(value: Any, key: str) -> Any:
    """Return a swept value as a table shows it: no array, and "1 GHz" as a number."""
    if isinstance(value, str) and re.match(r"\s*[-+.\d]", value) and unit_of(key):
        return quantity(value, key)
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def with_changes(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the tables with values set by keys such as ``sites[1].hex.spacing_m``."""
    changed = dict(tables)
    for key, value in changes.items():
        if not (steps := re.findall(r"[^.\[\]]+", key)):
            raise InputError(f"{key!r} is not a key; a key reads like sites.power_dbm")
        changed = _with_value(changed, steps, value, key)
    return changed


def _with_value(holder: Any, steps: list[str], value: Any, key: str) -> Any:
    if not steps:
        return value
    step, *rest = steps
    if hasattr(holder, "bind") or (
        isinstance(holder, str) and re.search(r"model|excess|entry", key)
    ):
        if value is None and step in getattr(holder, "parameters", ()):
            raise InputError(f"{key} is bound in a Model, so None cannot remove it")
        holder = {"name": holder}  # A model alone is short for its table.
    if holder is None or isinstance(holder, Mapping):
        return {**(holder or {}), step: _with_value((holder or {}).get(step), rest, value, key)}
    if not isinstance(holder, list | tuple):
        raise InputError(f"{key}: what holds {step!r} is a value, not a table")
    if not re.fullmatch("[0-9]{1,9}", step) or int(step) >= len(holder):
        raise InputError(
            f"{key}: there is a list before {step!r}; choose [0] to [{len(holder) - 1}]"
        )
    return [_with_value(x, rest, value, key) if k == int(step) else x for k, x in enumerate(holder)]
