"""The report of a study: its pictures, and one page that holds them all."""

import json
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from propcore.report._distributions import QUANTITIES, draw_distributions
from propcore.report._html import PAGE_FILE as PAGE_FILE
from propcore.report._html import require_extra as require_extra
from propcore.report._html import write_page
from propcore.report._study_maps import LAYERS, draw_map
from propcore.study import Estimate, StudyMap, StudyResult
from propcore.study._network import noise_dbm
from propcore.study._run import describe_outside

PICTURE_FILES = ("distributions.png", *(f"{name}.png" for name, *_ in LAYERS.values()))
_MOST_LISTED_SECTORS = 120
_MOST_LISTED_VALUES = 12


def write_study_report(
    result: StudyResult, folder: str | os.PathLike[str], coverage_map: StudyMap | None = None
) -> Path:
    """Write the pictures and ``report.html``, which needs no other file; return its path."""
    require_extra()
    figures = {"distributions": draw_distributions(result)}
    if coverage_map:
        figures |= {name: draw_map(coverage_map, layer) for layer, (name, *_) in LAYERS.items()}
    summary, sectors = result.summary, result.sectors
    scenario, radio = summary["scenario"], summary["scenario"]["radio"]
    return write_page(
        "study.html",
        Path(folder),
        figures,
        {"outside": describe_outside},
        summary=summary,
        scenario=scenario,
        result=result,
        estimate=estimate_texts,
        conditions=conditions_text(scenario),
        models=list(dict.fromkeys(_model_names(scenario))),
        noise_dbm=noise_dbm(radio["bandwidth_hz"], radio["noise_figure_db"]),
        quantities=QUANTITIES,
        layers=list(LAYERS.values()),
        map=coverage_map,
        poisson=any(row["x_m"] is None for row in sectors),
        sector_count=len(sectors),
        fixed_count=sum(row["x_m"] is not None for row in sectors),
        sectors=sectors
        if len(sectors) <= _MOST_LISTED_SECTORS
        else sorted(sectors, key=lambda row: -row["users"])[:_MOST_LISTED_SECTORS],
        settings=list(_flatten(scenario, "")),
    )


def estimate_texts(estimate: Estimate) -> tuple[str, str]:
    """Return the probability and its interval in percent, with no idle digits."""
    low, high = estimate.ci95
    digits = min(max(1, math.ceil(-math.log10(max(100 * (high - low), 1e-9) / 3))), 6)
    middle, low_text, high_text = (
        f"{100 * x:.{digits}f}" for x in (estimate.probability, low, high)
    )
    return f"{middle} %", f"{low_text} to {high_text} %"


def conditions_text(scenario: dict[str, Any]) -> str:
    """Say what a covered user has; nothing if the scenario sets no threshold."""
    words = {"min_power_dbm": "at least {:g} dBm", "min_sinr_db": "an SINR of at least {:g} dB"}
    return " and ".join(words[key].format(value) for key, value in scenario["coverage"].items())


def _model_names(scenario: dict[str, Any]) -> Iterator[str]:
    for key, value in _flatten(scenario, ""):
        if key.endswith(".name") and ("model" in key or key.startswith("excess")):
            yield value


def _flatten(value: Any, key: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, each in value.items():
            yield from _flatten(each, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and any(isinstance(each, dict) for each in value):
        for index, each in enumerate(value):
            yield from _flatten(each, f"{key}[{index}]")
    else:
        yield key, _text(value)


def _text(value: Any) -> str:
    if isinstance(value, list):
        more = len(value) - _MOST_LISTED_VALUES
        listed = ", ".join(map(_text, value[:_MOST_LISTED_VALUES]))
        return f"[{listed}{f' and {more:,} more' if more > 0 else ''}]"
    if isinstance(value, float):
        return f"{value:,.12g}".replace(",", "\u202f")
    return value if isinstance(value, str) else json.dumps(value)
