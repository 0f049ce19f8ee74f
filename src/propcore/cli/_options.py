"""The options that several commands share."""

import enum
from pathlib import Path
from typing import Annotated

import typer


class Format(enum.StrEnum):
    """How rows are written."""

    TABLE = "table"
    CSV = "csv"
    JSON = "json"


# A list, so that an option given twice is refused and not half ignored.
_Text = list[str] | None

Frequency = Annotated[
    _Text, typer.Option("--frequency", metavar="VALUE", help="Such as 900MHz or 3.5GHz.")
]
Distance = Annotated[
    _Text, typer.Option("--distance", metavar="VALUE", help="Such as 200m or 5km.")
]
TxHeight = Annotated[
    _Text, typer.Option("--tx-height", metavar="VALUE", help="Of the base antenna, such as 30m.")
]
RxHeight = Annotated[
    _Text, typer.Option("--rx-height", metavar="VALUE", help="Of the user's antenna, such as 1.5m.")
]
Points = Annotated[
    int | None,
    typer.Option(
        "--points", min=2, metavar="N", help="Values in a range: 20, or 500 for a plot alone."
    ),
]
Linear = Annotated[
    bool,
    typer.Option(
        "--linear", help="Space distances and frequencies evenly, not by their logarithm."
    ),
]
OutOfRange = Annotated[
    str,
    typer.Option(
        "--out-of-range",
        metavar="POLICY",
        help="Outside a model's range: warn, raise, nan or ignore.",
    ),
]
RowFormat = Annotated[
    Format | None,
    typer.Option("--format", case_sensitive=False, help="A table, unless --output names another."),
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Write a .csv, .json, .txt or picture file."
    ),
]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw a .png, .svg or .pdf picture.")
]


def link_settings(
    frequency: _Text, distance: _Text, tx_height: _Text, rx_height: _Text
) -> list[tuple[str, str | bool]]:
    """Return those of the four short options that were given, under their parameters' names."""
    given = {
        "frequency_hz": frequency,
        "distance_m": distance,
        "tx_height_m": tx_height,
        "rx_height_m": rx_height,
    }
    return [(name, text) for name, texts in given.items() for text in texts or ()]
