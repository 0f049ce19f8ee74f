"""The exceptions and warnings of propcore, and the helpers that word them."""

import importlib
from collections.abc import Iterable
from types import ModuleType


class InputError(ValueError):
    """An argument, scenario or file that cannot be used. The message says which, and why."""


class PluginError(RuntimeError):
    """A plugin that is declared wrongly, failed to load, or failed while it computed."""


class MissingExtraError(ImportError):
    """An optional package that is not installed. The message has the install command."""


class ValidityWarning(UserWarning):
    """A model was evaluated outside its published range."""


class UnusedParameterWarning(UserWarning):
    """A model was given a parameter that has no effect with its choices."""


class PluginWarning(UserWarning):
    """A plugin failed to load. The others still work."""


for _public in (
    InputError,
    PluginError,
    MissingExtraError,
    ValidityWarning,
    UnusedParameterWarning,
    PluginWarning,
):
    _public.__module__ = "propcore"


def suggestion(wrong: str, names: Iterable[str]) -> str:
    """Return a sentence that offers the nearest name, or else lists them all."""
    import difflib

    known = list(names)
    lowered = wrong.lower()
    stem = lowered.rpartition("_")[0] or lowered
    near = (
        difflib.get_close_matches(lowered, known, n=1, cutoff=0.75)
        or sorted((name for name in known if lowered and lowered in name), key=len)
        or sorted((name for name in known if stem and name.startswith(stem)), key=len)
        or difflib.get_close_matches(lowered, known, n=1)
    )
    return f"Did you mean {near[0]!r}?" if near else f"Choose from: {', '.join(known)}."


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional package, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f'{purpose} needs {error.name}: run  pip install "propcore[{extra}]"'
        ) from None
