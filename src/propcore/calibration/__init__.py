"""Tune models to measurements. Fitting needs the ``fit`` extra."""

from propcore.calibration._faults import Fault
from propcore.calibration._fit import fit
from propcore.calibration._measurements import Measurements, read_measurements
from propcore.calibration._rank import Candidate, rank
from propcore.calibration._result import Fit

__all__ = ["Candidate", "Fault", "Fit", "Measurements", "fit", "rank", "read_measurements"]
