"""Monte Carlo coverage studies and their maps."""

from propcore.study._map import StudyMap
from propcore.study._result import StudyResult
from propcore.study._statistics import Estimate
from propcore.study._study import Study
from propcore.study._sweep import Sweep

__all__ = ["Estimate", "Study", "StudyMap", "StudyResult", "Sweep"]
