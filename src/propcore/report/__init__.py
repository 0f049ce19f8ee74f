"""Pictures and pages. They need the ``report`` extra."""

from propcore.report._fit import write_fit_report
from propcore.report._page import write_report
from propcore.report._sweep import plot_sweep

__all__ = ["plot_sweep", "write_fit_report", "write_report"]
