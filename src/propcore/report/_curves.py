"""Curves of loss, dashed where a model is outside its valid range."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from propcore.report._style import COLORS, INK, MUTED, new_figure, plain, style_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DASHES = (0, (3, 2))
_MOST_MARKED_POINTS = 12
_PREFIXES = {"m": [("k", 1e3)], "Hz": [("G", 1e9), ("M", 1e6), ("k", 1e3)]}


class Curve(NamedTuple):
    """Losses at rising values of `x`."""

    label: str
    x: NDArray[np.float64]
    loss_db: NDArray[np.float64]
    in_range: NDArray[np.bool_]


def curves_figure(
    curves: Sequence[Curve],
    *,
    title: str,
    subtitle: str,
    quantity: str,
    unit: str,
    logarithmic: bool,
) -> "Figure":
    """Return the picture of the curves against a quantity."""
    figure = new_figure(8, 5 + 0.1 * len(curves))
    axes = figure.add_subplot()
    style_axes(axes)
    for index, curve in enumerate(curves):
        _draw(axes, curve, index)
    if not all(curve.in_range[~np.isnan(curve.loss_db)].all() for curve in curves):
        axes.plot([], [], color=MUTED, linestyle=_DASHES, label="outside the valid range")
    _label_axis(axes, quantity, unit, logarithmic)
    axes.set_ylabel("Loss (dB)", color=INK)
    axes.margins(x=0.01)
    subtitle = _wrapped(subtitle, 100)
    above: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
    axes.annotate(subtitle, (0, 1), (0, 7), color=MUTED, fontsize=9.5, **above)
    gap = 11 + 13 * len(subtitle.splitlines())
    axes.set_title(_wrapped(title, 65), loc="left", color=INK, weight="bold", pad=gap)
    if labels := axes.get_legend_handles_labels()[1]:
        columns = max(1, min(len(labels), 4, 100 // (max(map(len, labels)) + 8)))
        figure.legend(loc="outside lower center", ncols=columns, frameon=False, fontsize=9)
    return figure


def _wrapped(text: str, width: int) -> str:
    return plain(textwrap.fill(text, width))


def _draw(axes: "Axes", curve: Curve, index: int) -> None:
    look: dict[str, Any] = {"color": COLORS[index % len(COLORS)], "markersize": 4}
    # Once the colours are used up, markers tell the curves apart.
    if index >= len(COLORS):
        look |= {"marker": "s", "markevery": max(1, len(curve.x) // _MOST_MARKED_POINTS)}
    elif len(curve.x) <= _MOST_MARKED_POINTS:
        look["marker"] = "o"
    # A stretch is solid only if both its ends are in range, so the dashes reach the solid line.
    dashed = np.convolve(~curve.in_range, np.ones(3))[1:-1] > 0
    outside_db, inside_db = (np.where(m, curve.loss_db, np.nan) for m in (dashed, curve.in_range))
    axes.plot(curve.x, outside_db, linestyle=_DASHES, linewidth=1.2, mfc="white", **look)
    axes.plot(curve.x, inside_db, linewidth=2, label=_wrapped(curve.label, 100), **look)


def _label_axis(axes: "Axes", quantity: str, unit: str, logarithmic: bool) -> None:
    from matplotlib import ticker

    def tick(value: float, _position: int) -> str:
        fitting = (pair for pair in _PREFIXES[unit] if abs(value) >= pair[1])
        prefix, scale = next(fitting, ("", 1.0))
        return f"{value / scale:g} {prefix}{unit}"

    low, high = axes.dataLim.intervalx
    if logarithmic and high > low > 0:
        axes.set_xscale("log")
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
        if high < 5 * low:
            axes.xaxis.set_major_locator(ticker.MaxNLocator(7))
        elif high <= 1e3 * low:
            axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    if unit in _PREFIXES:
        axes.xaxis.set_major_formatter(ticker.FuncFormatter(tick))
    named = f"{quantity} ({unit})" if unit and unit not in _PREFIXES else quantity
    axes.set_xlabel(plain(named), color=INK)
