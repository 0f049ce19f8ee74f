"""Draw the distributions of a study's result."""

from typing import TYPE_CHECKING

from propcore.report._style import COLORS, INK, MUTED, new_figure, style_axes
from propcore.study import StudyResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

QUANTITIES = {
    "sinr_db": ("SINR", "dB"),
    "sir_db": ("SIR", "dB"),
    "power_dbm": ("Received power", "dBm"),
    "coupling_gain_db": ("Coupling gain", "dB"),
}
_PANELS = (("sinr_db", "sir_db"), ("power_dbm",), ("coupling_gain_db",))


def draw_distributions(result: StudyResult) -> "Figure":
    """Return the share of users below each level, with the coverage thresholds marked."""
    figure = new_figure(11, 3.5)
    thresholds = result.summary["scenario"]["coverage"]
    panels = figure.subplots(1, len(_PANELS), sharey=True)
    for axes, names in zip(panels, _PANELS, strict=True):
        style_axes(axes)
        drawn = []
        for name, color, dashes in zip(names, COLORS, ("-", "--"), strict=False):
            levels, shares = result.distribution(name)
            shown = (shares > 0.001) & (shares < 0.999)
            shown = shown if shown.any() else shares >= 0
            if shown.any():
                drawn.append(QUANTITIES[name][0])
                axes.plot(levels[shown], 100 * shares[shown], dashes, color=color, label=drawn[-1])
        threshold = thresholds.get(f"min_{names[0]}")
        if threshold is not None:
            axes.axvline(threshold, color=MUTED, linestyle=":", label="threshold")
        if len(drawn) > 1 or threshold is not None:
            axes.legend(frameon=False, loc="lower right", fontsize=9)
        label, unit = QUANTITIES[names[0]]
        axes.set_xlabel(f"{' and '.join(drawn) or label} ({unit})", color=INK)
        axes.set_ylim(0, 100)
    panels[0].set_ylabel("Users below this level (%)", color=INK)
    return figure
