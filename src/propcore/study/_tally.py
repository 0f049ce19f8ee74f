"""The counts of a run: one array of whole numbers, so that parts merge exactly, in any order."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.int64]

HISTOGRAMS = ("sinr_db", "sir_db", "power_dbm", "coupling_gain_db")
EVENTS = ("downlink", "uplink", "both")
_TOTALS = ("samples", "drops", "squared_drop_sizes", "site_links", "sector_links", "outside_links")

SAMPLE = np.dtype(
    [("x_m", "f8"), ("y_m", "f8"), ("height_m", "f4")]
    + [(name, "f4") for name in ("power_dbm", "sinr_db", "sir_db", "coupling_gain_db")]
    + [("sector", "i4"), ("indoor", "?"), ("covered", "?")]
)


class Axis(NamedTuple):
    """Even bins. The first and the last also take everything beyond them."""

    low: float
    bins_per_db: float
    bins: int

    def edge(self, index: Any) -> Any:
        """Return the lower edge of a bin."""
        return self.low + index / self.bins_per_db


FINE = Axis(-400, 100, 80_000)
JOINT_POWER = Axis(-250, 2, 700)
JOINT_SINR = Axis(-150, 2, 600)


class Part(NamedTuple):
    """The counts of some samples that are not zero, and the samples themselves if asked for."""

    places: NDArray[np.int32]
    counts: Counts
    samples: NDArray[Any] | None = None


class Tally:
    """The array, and views of its sections. Saved results depend on this order."""

    def __init__(self, sector_count: int, check_count: int) -> None:
        sizes = {
            "totals": len(_TOTALS),
            "events": 3 * len(EVENTS),
            "histograms": len(HISTOGRAMS) * FINE.bins,
            "joint": JOINT_POWER.bins * JOINT_SINR.bins,
            "sectors": 4 * sector_count,
            "checks": check_count + 1,
        }
        ends = np.cumsum(list(sizes.values())).tolist()
        self.starts = dict(zip(sizes, [0, *ends], strict=False))
        self.values: Counts = np.zeros(ends[-1], np.int64)
        self._totals, events, histograms, joint, sectors, checks = np.split(self.values, ends[:-1])
        self.events = dict(zip(EVENTS, events.reshape(-1, 3), strict=True))
        """For each: the sums over drops of its count c, of c², and of c times the drop's size."""
        self.histograms = dict(zip(HISTOGRAMS, histograms.reshape(-1, FINE.bins), strict=True))
        self.joint = joint.reshape(JOINT_POWER.bins, JOINT_SINR.bins)
        self.sectors = sectors.reshape(-1, 4)
        """Users served, those covered, and the sums of their power and SINR bins."""
        self.outside_by_check = checks[:-1]

    def total(self, name: str) -> int:
        """Return one of the totals."""
        return int(self._totals[_TOTALS.index(name)])

    def layout(self) -> dict[str, Any]:
        """Return the engine's `Layout`."""
        axes = {"fine": FINE, "joint_power": JOINT_POWER, "joint_sinr": JOINT_SINR}
        return self.starts | {name: axis._asdict() for name, axis in axes.items()}

    def add(self, part: Part) -> None:
        """Merge a part. The store is one step, so an interrupt cannot leave it half done."""
        self.values[part.places] += part.counts

    def sparse(self) -> Part:
        """Return the counts that are not zero."""
        places = np.flatnonzero(self.values)
        return Part(places.astype(np.int32), self.values[places])
