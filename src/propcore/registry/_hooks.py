"""The hooks that a plugin may implement. They only register; none is called per link."""

from collections.abc import Iterable
from typing import Any

import pluggy

GROUP = "propcore"
hookspec = pluggy.HookspecMarker(GROUP)
hookimpl = pluggy.HookimplMarker(GROUP)


@hookspec
def propcore_models() -> Iterable[Any]:  # type: ignore[empty-body]
    """Return models. A string ``"module:name"`` stands for one that is imported on first use."""


@hookspec
def propcore_antennas() -> Iterable[Any]:  # type: ignore[empty-body]
    """Return antenna patterns, or ``"module:name"`` strings that stand for them."""
