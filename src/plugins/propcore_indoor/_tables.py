"""Measured losses of partitions, floors and outer walls."""

from typing import Literal, NamedTuple, TypeAlias

Confirmation: TypeAlias = Literal["confirmed", "one source", "unconfirmed"]


class MeasuredLoss(NamedTuple):
    """One row of a table. A single loss or frequency has its minimum equal to its maximum.

    A "confirmed" figure was read in two independent places. `source` is the publication that the
    figure is credited to, or empty if that is not known.
    """

    obstacle: str
    min_loss_db: float
    max_loss_db: float
    min_frequency_hz: float
    max_frequency_hz: float
    confirmation: Confirmation
    source: str


MeasuredLoss.__module__ = "propcore_indoor"

_Span: TypeAlias = float | tuple[float, float]


def _ends(span: _Span) -> tuple[float, float]:
    low, high = span if isinstance(span, tuple) else (span, span)
    return float(low), float(high)


def _rows(
    source: str, confirmation: Confirmation, mhz: _Span, losses_db: dict[str, _Span]
) -> tuple[MeasuredLoss, ...]:
    low_mhz, high_mhz = _ends(mhz)
    return tuple(
        MeasuredLoss(name, *_ends(loss_db), low_mhz * 1e6, high_mhz * 1e6, confirmation, source)
        for name, loss_db in losses_db.items()
    )


def _floors(building: str, *losses_db: float) -> dict[str, _Span]:
    return {
        f"{building}, {count} floor{'s' * (count > 1)}": loss_db
        for count, loss_db in enumerate(losses_db, 1)
    }


_COST231, _P1238 = "COST 231 final report", "ITU-R P.1238"
_RAPPAPORT, _SEIDEL = "Rappaport, Wireless Communications", "Seidel and Rappaport, 1992"

PARTITION_LOSSES = (
    *_rows(_RAPPAPORT, "one source", 815, {"all metal": 26, "aluminum siding": 20.4}),
    # The 3.9 dB that also circulates for this wall appears to be the figure for foil insulation.
    *_rows(_RAPPAPORT, "unconfirmed", 1300, {"concrete block wall": 13}),
    *_rows(_RAPPAPORT, "one source", 1300, {"corner of a corridor": (10, 15)}),
    *_rows(
        _RAPPAPORT,
        "one source",
        9600,
        {"dry plywood, 3/4 in": 1, "wet plywood, 3/4 in": 19, "aluminum sheet, 1/8 in": 47},
    ),
    *_rows(_SEIDEL, "one source", 914, {"cloth partition": 1.4, "concrete wall": 2.4}),
    *_rows(_COST231, "one source", 900, {"light wall": 1.9}),
    *_rows(_COST231, "confirmed", 1800, {"light wall": 3.4, "heavy wall": 6.9}),
    *_rows(
        "",
        "one source",
        (1700, 1900),
        {"plasterboard wall": 1.3, "brick wall": 2.5, "concrete wall": 10.8},
    ),
    *_rows("", "one source", 2400, {"masonry wall of a house": (5, 10)}),
)

FLOOR_LOSSES = (
    *_rows(_RAPPAPORT, "one source", 1300, {"one floor": (20, 30), "concrete floor": 10}),
    *_rows(_SEIDEL, "confirmed", 914, _floors("office 1", 12.9, 18.7, 24.4, 27.0)),
    *_rows(_SEIDEL, "confirmed", 914, _floors("office 2", 16.2, 27.5, 31.6)),
    *_rows(_COST231, "one source", 900, {"one floor": 14.8}),
    *_rows(_COST231, "confirmed", 1800, {"one floor": 18.3}),
    *_rows("", "one source", (1700, 1900), {"one floor": 23.62}),
    *_rows("", "one source", 2400, {"reinforced concrete floor of a house": (15, 20)}),
    *_rows(_P1238, "confirmed", 900, _floors("office", 9, 19, 24)),
    *_rows(
        _P1238,
        "confirmed",
        (1800, 2000),
        _floors("residential", 4, 8, 12)
        | _floors("office", 15, 19, 23)
        | _floors("commercial", 6, 9, 12),
    ),
    *_rows(
        _P1238,
        "confirmed",
        2400,
        _floors("apartment", 10) | _floors("house", 5) | _floors("office", 14),
    ),
    *_rows(_P1238, "confirmed", 3500, _floors("office", 18, 26)),
    *_rows(
        _P1238,
        "confirmed",
        5200,
        _floors("apartment", 13) | _floors("house", 7) | _floors("office", 16),
    ),
    *_rows(_P1238, "confirmed", 5800, _floors("office", 22, 28)),
)

_CAMPAIGNS: dict[str, dict[float, float]] = {
    "first": {441: 16.4, 896.5: 11.6, 1400: 7.6},
    "second": {900: 14.2, 1800: 13.4, 2300: 12.8},
}
BUILDING_ENTRY_LOSSES = (
    *(
        row
        for campaign, losses_db in _CAMPAIGNS.items()
        for mhz, loss_db in losses_db.items()
        for row in _rows("", "one source", mhz, {f"building, {campaign} campaign": loss_db})
    ),
    *_rows(_COST231, "one source", (900, 1800), {"concrete wall with windows, head on": 7}),
)
