"""`Sweep`: one study at several values of a key."""

import os
from typing import Any, NamedTuple

from propcore.files import atomic_write, write_csv
from propcore.study._result import StudyResult


class Sweep(NamedTuple):
    """The results for each value. They share their random numbers, so differences are sharp."""

    key: str
    values: tuple[Any, ...]
    results: tuple[StudyResult, ...]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """One row of headline figures for each value."""
        rows = []
        for value, result in zip(self.values, self.results, strict=True):
            summary, (probability, (low, high)) = result.summary, result.coverage
            row = {self.key: value, "samples": result.samples, "coverage": probability}
            row |= {"ci95_low": low, "ci95_high": high}
            if result.uplink_coverage:
                row["uplink_coverage"] = result.uplink_coverage.probability
            for name in ("sinr_db", "power_dbm"):
                row |= {f"{name}_p{p}": summary["percentiles"][name][p] for p in ("5", "50", "95")}
            row["mean_bits_per_s_hz"] = summary["spectral_efficiency"]["mean_bits_per_s_hz"]
            rows.append(row | {"out_of_range_share": summary["out_of_range_share"]})
        return rows

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the rows as a table."""
        rows = self.rows
        header = list(dict.fromkeys(name for row in rows for name in row))
        with atomic_write(path) as file:
            write_csv(file, header, [[row.get(name) for name in header] for row in rows])
