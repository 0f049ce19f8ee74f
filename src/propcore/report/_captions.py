"""The words above the pictures of links and maps over terrain."""

import textwrap
from typing import TYPE_CHECKING, Any

from propcore.core import Model
from propcore.core._parameters import with_unit
from propcore.core._parts import takes_profile
from propcore.report._style import INK, MUTED, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def radio_text(model: Model) -> str:
    """Name the model and its frequency."""
    frequency_hz = model.parameters.get("frequency_hz")
    name = model.name + ("" if takes_profile(model._parts) else " (which ignores obstacles)")
    return name + (f" at {with_unit(frequency_hz, 'Hz')}" if frequency_hz else "")


def add_heading(axes: "Axes", title: str, subtitle: str) -> None:
    """Put a title and a quieter line above the axes."""
    subtitle = plain(textwrap.fill(subtitle, 95))
    above: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
    axes.annotate(subtitle, (0, 1), (0, 7), color=MUTED, fontsize=9.5, **above)
    gap = 11 + 13 * len(subtitle.splitlines())
    axes.set_title(plain(textwrap.fill(title, 75)), loc="left", color=INK, weight="bold", pad=gap)
