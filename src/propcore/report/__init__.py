"""Pictures and pages. They need the ``report`` extra."""

from propcore.report._antenna import plot_antenna
from propcore.report._fit import write_fit_report
from propcore.report._kmz import write_kmz
from propcore.report._page import write_study_report
from propcore.report._path import plot_link
from propcore.report._relief import plot_map
from propcore.report._scenes import plot_plan
from propcore.report._sweep import plot_sweep

__all__ = [
    "plot_antenna",
    "plot_link",
    "plot_map",
    "plot_plan",
    "plot_sweep",
    "write_fit_report",
    "write_kmz",
    "write_study_report",
]
