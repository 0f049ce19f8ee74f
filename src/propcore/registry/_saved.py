"""Model files: the names of registered models and their values, as JSON. They hold no code."""

import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from propcore._errors import InputError
from propcore.registry._loader import REGISTRY

if TYPE_CHECKING:
    from propcore.core import Model

FORMAT, VERSION = "propcore-model", 1
MAX_BYTES = 1_000_000
_MOST_PARTS = 32


def to_text(model: "Model", notes: Mapping[str, Any]) -> str:
    """Return the file for a model. The `notes` are for people, and are never read back."""
    parts = []
    for definition, values in model._parts:
        REGISTRY.get("model", definition.name)
        for name, value in values.items():
            if name in definition.handles or not _is_plain(value):
                raise InputError(f"a model file holds single values, and {name} is not one")
        parts.append(
            {"name": definition.name, "parameters": definition.chosen(values) | {**values}}
        )
    content = {"format": FORMAT, "version": VERSION, "parts": parts, "out_of_range": model._policy}
    return json.dumps(content | {"fit": notes}, indent=2, allow_nan=False) + "\n"


def read_model(path: str | os.PathLike[str], *, quiet: bool = False) -> "Model":
    """Return the model in a file."""
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of 1 MB for a model file")
    try:
        return _build(json.loads(data, object_pairs_hook=unique_keys), quiet)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError, OverflowError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return a JSON object, refusing a key that would silently replace another."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"{key!r} is given twice")
        found[key] = value
    return found


def whole_or_float(digits: str) -> float:
    """Read a JSON integer. One with too many digits becomes a float, for range checks to refuse."""
    return int(digits) if len(digits) < 19 else float(digits)


def _build(content: Any, quiet: bool) -> "Model":
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f'this is not a model file, which has "format": "{FORMAT}"')
    if content.get("version") != VERSION:
        raise InputError(
            f"the file has version {content.get('version')!r}, and this propcore reads {VERSION}"
        )
    for key in sorted(content.keys() - {"format", "version", "parts", "out_of_range", "fit"}):
        raise InputError(f"the key {key!r} is unknown")
    parts = content.get("parts")
    if not isinstance(parts, list) or not 0 < len(parts) <= _MOST_PARTS:
        raise InputError(f"parts must list from 1 to {_MOST_PARTS} models")
    first, *others = (_part(part, f"parts[{k}]", quiet) for k, part in enumerate(parts))
    return sum(others, first).bind(out_of_range=content.get("out_of_range"))


def _part(part: Any, key: str, quiet: bool) -> "Model":
    from propcore.core._parts import sort_arguments

    shape = {name: type(value) for name, value in part.items()} if isinstance(part, dict) else {}
    if shape != {"name": str, "parameters": dict}:
        raise InputError(f'{key} must be {{"name": "...", "parameters": {{...}}}}')
    found: Model = REGISTRY.get("model", part["name"], quiet=quiet)
    sort_arguments(found._parts, dict.fromkeys(part["parameters"]))
    definition = found._parts[0].definition
    for name, value in part["parameters"].items():
        # A handle would let the file name other files to be read.
        many = name in definition.numbers and isinstance(value, list)
        if name in definition.handles or many or not _is_plain(value):
            raise InputError(f"{key}: {name} must be one finite number or a choice")
    return found.bind(**part["parameters"])


def _is_plain(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(isinstance(item, int | float) and math.isfinite(item) for item in value)
    return isinstance(value, str) or (isinstance(value, int | float) and math.isfinite(value))
