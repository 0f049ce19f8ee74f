"""The look that all pictures share. Nothing here touches pyplot or matplotlib's global settings."""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING

from propcore._errors import InputError, import_extra
from propcore.files import atomic_write

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under colour blindness; grey replaces its yellow,
# which is too pale for a line.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C")
INK = "#222831"
MUTED = "#6B7280"
GRID = "#E3E6EA"
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
_DOTS_PER_INCH = 150


def new_figure(width_in: float, height_in: float) -> "Figure":
    """Return an empty figure that lays itself out."""
    module = import_extra("matplotlib.figure", "report", "Drawing a picture")
    figure: Figure = module.Figure(
        (width_in, height_in), dpi=_DOTS_PER_INCH, facecolor="white", layout="constrained"
    )
    return figure


def style_axes(axes: "Axes", *, grid: bool = True) -> None:
    """Give axes the shared colours, a light frame and, unless it is a map, a grid."""
    axes.set_prop_cycle(color=COLORS)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)
    axes.tick_params(which="both", color=MUTED, labelcolor=INK, labelsize=9)
    axes.set_axisbelow(True)
    if grid:
        axes.grid(color=GRID, linewidth=0.8)


def plain(text: str) -> str:
    """Keep matplotlib from reading a user's text as a formula."""
    return text.replace("$", r"\$")


def save_figure(figure: "Figure", path: str | os.PathLike[str]) -> None:
    """Write the picture whole or not at all, in the format that the name ends with."""
    suffix = Path(path).suffix.lower()
    if suffix not in PICTURE_SUFFIXES:
        raise InputError(f"{path}: a picture's name must end in {', '.join(PICTURE_SUFFIXES)}")
    picture = io.BytesIO()
    figure.savefig(picture, format=suffix[1:])
    with atomic_write(path, "wb") as file:
        file.write(picture.getvalue())
