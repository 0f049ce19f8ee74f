"""`StudyResult`: what a run found."""

import copy
import json
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from numpy.typing import ArrayLike, NDArray

from propcore._errors import InputError, suggestion
from propcore.files import atomic_write, write_csv
from propcore.study import _statistics
from propcore.study._archive import damaged, read_archive, write_archive
from propcore.study._network import uplink_offset_db
from propcore.study._scenario import Scenario
from propcore.study._statistics import PERCENTS, Estimate
from propcore.study._tally import FINE, HISTOGRAMS, Tally

SUMMARY_VERSION = 1
RESULT_FILE, SUMMARY_FILE, SECTORS_FILE = "result.npz", "summary.json", "sectors.csv"


class _Check(msgspec.Struct):
    model: str
    parameter: str | None
    range: str
    per: str


class _Facts(msgspec.Struct):
    propcore: str
    scenario: Scenario
    area: dict[str, Any]
    notes: list[str]
    sectors: list[dict[str, Any]]
    checks: list[_Check]


class StudyResult:
    """The statistics of a run, from `Study.run` or `StudyResult.load`.

    Two results are equal if their scenarios and all their counts are.
    """

    __module__ = "propcore"

    def __init__(self, _facts: dict[str, Any], _tally: Tally, /) -> None:
        self._facts, self._tally = _facts, _tally
        self._scenario = msgspec.convert(_facts["scenario"], Scenario)

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> "StudyResult":
        """Open what `save` or ``propcore run`` wrote: the folder, or its ``result.npz``."""
        path = Path(folder)
        path = path if path.suffix == ".npz" else path / RESULT_FILE
        header, tally = read_archive(path, "result")
        facts: Any = header.get("facts")
        try:
            msgspec.convert(facts, _Facts)
        except msgspec.ValidationError as error:
            raise InputError(f"{damaged(path, 'result')}: {error}") from None
        sizes = len(tally.sectors), len(tally.outside_by_check)
        if not tally.total("samples") or (len(facts["sectors"]), len(facts["checks"])) != sizes:
            raise damaged(path, "result")
        return cls(facts, tally)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write ``result.npz``, ``sectors.csv`` and ``summary.json``, each whole or not at all."""
        path = Path(folder)
        path.mkdir(parents=True, exist_ok=True)
        write_archive(path / RESULT_FILE, "result", {"facts": self._facts}, self._tally)
        sectors = self.sectors
        with atomic_write(path / SECTORS_FILE) as file:
            write_csv(file, list(sectors[0]), [list(row.values()) for row in sectors])
        with atomic_write(path / SUMMARY_FILE) as file:
            file.write(json.dumps(self.summary, indent=2, allow_nan=False) + "\n")

    @property
    def samples(self) -> int:
        """The number of users that were dropped."""
        return self._tally.total("samples")

    @property
    def links(self) -> int:
        """The number of links between a user and a sector."""
        return self._tally.total("sector_links")

    @property
    def coverage(self) -> Estimate:
        """The probability that a user is covered on the downlink, and its 95 % interval."""
        return _statistics.estimate(self._tally, "downlink")

    @property
    def uplink_coverage(self) -> Estimate | None:
        """The same for the uplink's budget, if the scenario has one."""
        return _statistics.estimate(self._tally, "uplink") if self._scenario.uplink else None

    def percentile(self, quantity: str, percent: ArrayLike) -> Any:
        """Return one or more percentiles of `sinr_db`, `sir_db`, `power_dbm` or `coupling_gain_db`.

        It is good to 0.01 dB. The SIR of a user whom nothing interferes with is infinite.
        """
        percents, histogram = np.asarray(percent), self._histogram(quantity)
        if percents.dtype.kind not in "iuf" or not ((percents >= 0) & (percents <= 100)).all():
            raise InputError(f"percent must be from 0 to 100, not {percent!r}")
        found = [_statistics.percentile(histogram, float(each)) for each in percents.flat]
        return np.reshape(found, percents.shape) if percents.shape else found[0]

    def distribution(self, quantity: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return levels 0.01 dB apart, and the share of users below each."""
        histogram = self._histogram(quantity)
        (filled,) = np.nonzero(histogram[1:-1])
        bins = np.arange(filled[0], filled[-1] + 2) if len(filled) else filled
        return FINE.edge(bins + 1), np.cumsum(histogram)[bins] / self.samples

    def rethreshold(
        self, *, min_power_dbm: float | None = None, min_sinr_db: float | None = None
    ) -> Estimate:
        """Return the coverage under these conditions alone, without a new run.

        One threshold is resolved to 0.01 dB and two to 0.5 dB. Between those steps the estimate
        is interpolated and its interval widened.
        """
        thresholds = min_power_dbm, min_sinr_db
        if not all(value is None or math.isfinite(value) for value in thresholds):
            raise InputError(f"thresholds must be finite, not {thresholds}")
        if thresholds == msgspec.structs.astuple(self._scenario.coverage):
            return self.coverage
        return _statistics.rethreshold(self._tally, *thresholds)

    @property
    def sectors(self) -> list[dict[str, Any]]:
        """For each sector: where it is, its share of the users, and how those fare."""
        rows = []
        for facts, counts in zip(self._facts["sectors"], self._tally.sectors.tolist(), strict=True):
            users, covered, *sums = counts
            means = [round(FINE.edge(total / users + 0.5), 2) if users else None for total in sums]
            figures = {
                "users": users,
                "share": users / self.samples,
                "coverage": covered / users if users else None,
            }
            rows.append(facts | figures | {"mean_power_dbm": means[0], "mean_sinr_db": means[1]})
        return rows

    @property
    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``. An infinite percentile is None."""
        tally, site_links = self._tally, max(1, self._tally.total("site_links"))
        summary = {
            "version": SUMMARY_VERSION,
            "samples": self.samples,
            "drops": tally.total("drops"),
            "links": self.links,
            "coverage": _plain(self.coverage),
            "percentiles": {name: self._percentiles(name) for name in HISTOGRAMS},
            "spectral_efficiency": self._spectral_efficiency(),
            "out_of_range_share": tally.total("outside_links") / site_links,
            "out_of_range": [
                {**check, "share": count / (self.samples if check["per"] == "user" else site_links)}
                for check, count in zip(
                    self._facts["checks"], tally.outside_by_check.tolist(), strict=True
                )
                if count
            ],
        }
        if self.uplink_coverage:
            summary["uplink"] = {
                "coverage": _plain(self.uplink_coverage),
                "both_links": _plain(_statistics.estimate(tally, "both")),
                "sinr_db": self._percentiles("coupling_gain_db", uplink_offset_db(self._scenario)),
            }
        if self._scenario.precision:
            summary["precision_reached"] = is_precise(tally, self._scenario.precision)
        facts = {key: self._facts[key] for key in ("area", "notes", "scenario", "propcore")}
        return summary | copy.deepcopy(facts)

    def _histogram(self, quantity: str) -> NDArray[np.int64]:
        if quantity not in HISTOGRAMS:
            raise InputError(f"{quantity!r} is not a result. {suggestion(quantity, HISTOGRAMS)}")
        return self._tally.histograms[quantity]

    def _percentiles(self, quantity: str, offset_db: float = 0) -> dict[str, float | None]:
        values = [self.percentile(quantity, percent) + offset_db for percent in PERCENTS]
        return _by_percent([round(value, 3) for value in values])

    def _spectral_efficiency(self) -> dict[str, Any]:
        radio = self._scenario.radio

        def bits_per_s_hz(sinr_db: Any) -> Any:
            bits = radio.shannon_share * np.logaddexp2(0, sinr_db * (math.log2(10) / 10))
            return np.minimum(bits, radio.max_bits_per_s_hz or math.inf)

        levels = bits_per_s_hz(FINE.edge(np.arange(FINE.bins) + 0.5))
        mean = math.fsum(levels * self._histogram("sinr_db")) / self.samples
        spread = [bits_per_s_hz(self.percentile("sinr_db", percent)) for percent in PERCENTS]
        return {
            "mean_bits_per_s_hz": round(mean, 4),
            "percentiles": _by_percent([round(float(value), 4) for value in spread]),
        }

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, StudyResult)
            and self._scenario == other._scenario
            and np.array_equal(self._tally.values, other._tally.values)
        )

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        probability, (low, high) = self.coverage
        coverage = f"{probability:.4f} ({low:.4f} to {high:.4f})"
        return f"<StudyResult: {self.samples:,} users, coverage {coverage}>"


def is_precise(tally: Tally, precision: float) -> bool:
    """Return whether the coverage's interval reaches no further than `precision` either way."""
    probability, (low, high) = _statistics.estimate(tally, "downlink")
    return max(probability - low, high - probability) <= precision


def _plain(estimate: Estimate) -> dict[str, Any]:
    return {"probability": estimate.probability, "ci95": list(estimate.ci95)}


def _by_percent(values: Sequence[float]) -> dict[str, float | None]:
    return {str(p): v if math.isfinite(v) else None for p, v in zip(PERCENTS, values, strict=True)}
