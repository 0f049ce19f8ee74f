"""ITU-R P.1238 in both its forms, and the JTC model that shares its figures at 2 GHz."""

from typing import NamedTuple

import propcore as pc
from propcore import kit
from propcore_indoor import _common as common
from propcore_indoor import _line_kernel as lines
from propcore_indoor import _p1238_kernel as kernel
from propcore_indoor import _p1238_reference as reference
from propcore_indoor._common import Band, around


class _Cell(NamedTuple):
    slope: float
    # Through one floor, two, and so on. With `further_db` the list goes on at that rate.
    floors_db: tuple[float, ...] = ()
    further_db: float | None = None
    sigma_db: float | None = None

    def floor_loss_db(self) -> kit.Operand:
        if self.further_db is None:
            return common.by_floors([0, *self.floors_db])
        return kernel.regular_floors_db(first_db=self.floors_db[0], further_db=self.further_db)


_L_BAND, _PCS = (1.2e9, 1.3e9), (1.8e9, 2e9)
_OFFICE = {
    around(900): _Cell(33, (9, 19, 24)),
    _L_BAND: _Cell(32),
    _PCS: _Cell(30, (15,), 4, sigma_db=10),
    around(2400): _Cell(30, (14,)),
    around(3500): _Cell(27, (18, 26), sigma_db=8),
    around(4000): _Cell(28),
    around(5200): _Cell(31, (16,), sigma_db=12),
    around(5800): _Cell(24, (22, 28), sigma_db=17),
    around(60_000): _Cell(22),
}
# Homes take the office's slope where they have none. At 5.2 GHz it depends on the kind of home.
_HOME = {band: _Cell(cell.slope) for band, cell in _OFFICE.items()} | {
    _PCS: _Cell(28, (4,), 4, sigma_db=8),
    around(2400): _Cell(28),
}
_POWER_LAWS: dict[str, dict[Band, _Cell]] = {
    "residential": {band: cell for band, cell in _HOME.items() if band != around(5200)},
    "apartment": _HOME | {around(2400): _Cell(28, (10,)), around(5200): _Cell(30, (13,))},
    "house": _HOME | {around(2400): _Cell(28, (5,)), around(5200): _Cell(28, (7,))},
    "office": _OFFICE,
    "commercial": {
        around(900): _Cell(20),
        _L_BAND: _Cell(22),
        _PCS: _Cell(22, (6,), 3, sigma_db=10),
        around(2100): _Cell(20),
        around(4000): _Cell(22),
        around(60_000): _Cell(17),
    },
    "open_office": {around(800): _Cell(22.5), around(2200): _Cell(20.7)},
    "computer_room": {around(2100): _Cell(25.5)},
    "factory": {around(2100): _Cell(21.1)},
    "corridor": {around(2100): _Cell(17)},
}


class _Fit(NamedTuple):
    alpha: float
    beta: float
    gamma: float
    sigma_db: float
    frequency_hz: Band
    distance_m: tuple[float, float]

    def ranges(self) -> dict[str, tuple[float, float]]:
        return {"frequency_hz": self.frequency_hz, "distance_m": self.distance_m}


# With LOS, and without.
_SITE_GENERAL = {
    13: {
        "office": (
            _Fit(1.47, 34.17, 2.08, 3.68, (0.3e9, 294e9), (2, 27)),
            _Fit(2.39, 30.13, 2.40, 5.01, (0.3e9, 255e9), (4, 30)),
        ),
        "corridor": (
            _Fit(1.57, 29.46, 2.24, 3.77, (0.3e9, 300e9), (2, 160)),
            _Fit(2.78, 28.62, 2.54, 7.58, (0.625e9, 159e9), (3, 94)),
        ),
        "industrial": (
            _Fit(2.27, 24.79, 2.10, 2.62, (0.625e9, 294e9), (2, 102)),
            _Fit(2.80, 23.55, 2.16, 5.70, (0.625e9, 255e9), (3, 110)),
        ),
        "conference": (
            _Fit(1.56, 30.47, 2.23, 2.92, (0.45e9, 300e9), (2, 21)),
            _Fit(1.40, 39.53, 2.37, 3.33, (0.45e9, 159e9), (4, 25)),
        ),
    },
    11: {
        "office": (
            _Fit(1.46, 34.62, 2.03, 3.76, (0.3e9, 83.5e9), (2, 27)),
            _Fit(2.46, 29.53, 2.38, 5.04, (0.3e9, 82e9), (4, 30)),
        ),
        "corridor": (
            _Fit(1.63, 28.12, 2.25, 4.07, (0.3e9, 83.5e9), (2, 160)),
            _Fit(2.77, 29.27, 2.48, 7.63, (0.625e9, 83.5e9), (4, 94)),
        ),
        "industrial": (
            _Fit(2.31, 24.52, 2.06, 2.69, (0.625e9, 70.28e9), (2, 101)),
            _Fit(3.79, 21.01, 1.34, 9.05, (0.625e9, 70.28e9), (5, 108)),
        ),
    },
}


def _floors_in_words(cells: dict[Band, _Cell]) -> str:
    rules = [
        f"{'any' if cell.further_db else f'up to {len(cell.floors_db)}'} at "
        + common.in_words([band])
        for band, cell in cells.items()
        if cell.floors_db
    ]
    return f"floors is 0, or has a published loss: {'; '.join(rules)}" if rules else "floors is 0"


@kit.declare(
    reference=reference.p1238_power_law,
    reference_sigma_db=reference.power_law_sigma_db,
    parameters=[
        common.DISTANCE,
        kit.Choice("environment", "The building", [*_POWER_LAWS]),
        common.FLOORS._replace(typical=(0, 3)),
    ],
    distance="slant",
    source="ITU-R P.1238",
    edition="10; later editions list this form only from 28 GHz, and those figures are not here",
    formula="L = 20 log F + N log d + Lf(k) − 28, with F in MHz",
    checked_against="ns-3 3.37 at 1.8 to 2 GHz; no outside values in other bands",
    unconfirmed="N of homes at 2.4 GHz and the spreads above 2 GHz are unconfirmed. N at 0.8, 2.1, "
    "2.2 and 3.5 GHz was seen in one source",
)
def p1238_power_law(environment: str) -> kit.Form:
    """The ITU-R indoor power law, with a slope and a floor loss for each band and building.

    The frequency selects the band; a band that the tables name by one frequency reaches 5 % either
    side of it. Nothing is interpolated: an empty cell is an error that lists what exists. Homes
    take the office's slope where they have none, but not its floor loss. An apartment has concrete
    walls and a house wooden ones; say which for floors at 2.4 GHz and for anything at 5.2 GHz.
    open_office has LOS, and 60 GHz assumes one room. A spread is published for homes, offices and
    commercial buildings at 1.8 to 2 GHz, and for offices at 3.5, 5.2 and 5.8 GHz.
    """
    cells = _POWER_LAWS[environment]
    slope = common.by_band({band: cell.slope for band, cell in cells.items()})
    floors_db = common.by_band({band: cell.floor_loss_db() for band, cell in cells.items()}, 0)
    spreads = {band: cell.sigma_db for band, cell in cells.items() if cell.sigma_db}
    bands = f"frequency_hz is in a band of {environment}: {common.in_words(cells)}"
    limits = [
        kit.Limit(bands, slope, 0, required=True),
        kit.Limit(_floors_in_words(cells), floors_db, 0, required=True),
    ]
    sigma_db = common.by_band(spreads) if spreads else None
    if sigma_db is not None:
        text = f"frequency_hz is in a band with a published spread: {common.in_words(spreads)}"
        limits.append(kit.Limit(text, sigma_db, 0, required=True, quantity="sigma_db"))
    return kit.Form(
        kernel.power_law(slope=slope, floors_db=floors_db),
        {**common.FROM_1M, "frequency_hz": (min(cells)[0], max(cells)[1])},
        limits=limits,
        sigma_db=sigma_db,
        details={"db_per_decade": slope, "floors_db": floors_db},
    )


@kit.declare(
    reference=reference.jtc,
    reference_sigma_db=reference.jtc_sigma_db,
    parameters=[
        common.DISTANCE,
        kit.Choice("environment", "The building", ["residential", "office", "commercial"]),
        common.FLOORS,
    ],
    distance="slant",
    source="Joint Technical Committee on Wireless Access",
    formula="L = 38 + B log d + Lf(k)",
    checked_against="The P.1238 model of ns-3 3.37, at the frequency where the two coincide",
    unconfirmed="One source, though the figures equal those of P.1238",
)
def jtc(environment: str) -> kit.Form:
    """The JTC indoor model for the PCS band.

    It is `p1238_power_law` at 2 GHz within 0.02 dB. The formula does not use the frequency; one
    that is given is checked against that model's band, 1.8 to 2 GHz.
    """
    cell = _POWER_LAWS[environment][_PCS]
    start_db = kit.add(left=cell.floor_loss_db(), right=38)
    return kit.Form(
        lines.line(loss_at_1m_db=start_db, exponent=cell.slope / 10),
        {**common.FROM_1M, "frequency_hz": _PCS},
        sigma_db=cell.sigma_db,
    )


@kit.declare(
    reference=reference.p1238_site_general,
    reference_sigma_db=reference.site_general_sigma_db,
    parameters=[
        kit.Choice("environment", "The kind of space", [*_SITE_GENERAL[13]]),
        kit.LOS,
        kit.Choice("edition", "Edition of the Recommendation", [11, 13], 13),
    ],
    distance="slant",
    source="ITU-R P.1238, site-general model",
    edition="13 and 11, which differ in every fit",
    formula="L = 10 α log d + β + 10 γ log f",
    checked_against="A third-party routine for edition 13, and octave-rxt for edition 11",
    unconfirmed="Edition 11 was seen in one source. The rule for random losses is unconfirmed",
)
def p1238_site_general(environment: str, edition: int) -> kit.Form:
    """The ITU-R fits for two stations on one floor, from 300 MHz to 300 GHz.

    Without LOS, the Recommendation's random loss is not log-normal. It is kept above the
    free-space loss L0 as L0 + 10 log(1 + 10^(A/10)), where A is normal with mean `loss_db` − L0
    and deviation `sigma_db`. `details` gives L0. A study adds plain log-normal shadowing, so some
    of its links fall below free space.
    """
    fits = _SITE_GENERAL[edition]
    if environment not in fits:
        raise pc.InputError(f"edition {edition} has no {environment!r}, only {', '.join(fits)}")
    clear, blocked = fits[environment]
    names = kernel.site_general.arguments[3:]
    return kit.Form(
        kernel.site_general(**dict(zip(names, (*clear[:3], *blocked[:3]), strict=True))),
        valid_los=clear.ranges(),
        valid_nlos=blocked.ranges(),
        sigma_db=kit.by_state(los_value=clear.sigma_db, nlos_value=blocked.sigma_db),
        details={"free_space_db": lines.free_space},
    )
