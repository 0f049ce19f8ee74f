"""Hata's formulas, and those that refit or correct them."""

from math import log10

from propcore import kit
from propcore_outdoor import _hata_kernel as kernel
from propcore_outdoor import _hata_reference as reference

HATA_RANGES = {
    "distance_m": (1e3, 20e3),
    "frequency_hz": (150e6, 1500e6),
    "tx_height_m": (30, 200),
    "rx_height_m": (1, 10),
}
ABOVE_GROUND = {"tx_height_m": kit.POSITIVE, "rx_height_m": kit.POSITIVE}

# How much less than a city each kind of area loses, multiplied out as k0 + k1 log F + k2 (log F)².
_AREA_GAINS = {
    "suburban": (5.4 + 2 * log10(28) ** 2, -4 * log10(28), 2.0),
    "quasi_open": (40.94 - 5, -18.33, 4.78),
    "open": (40.94, -18.33, 4.78),
}
# a0 and a1 of the sets in circulation.
_ERICSSON_SETS = {"urban": (36.2, 30.2), "suburban": (43.2, 68.93), "rural": (45.95, 100.6)}


def _line_db(k0: float, k1: float, k2: float) -> kit.Term:
    # In two steps, so that a bound model's single link costs one logarithm.
    at_1_km_db, decade_db = kernel.hata_line.results(k0=k0, k1=k1, k2=k2)
    return kernel.along_line(at_1_km_db=at_1_km_db, decade_db=decade_db)


def area_gain_db(environment: str, frequency_hz: kit.Operand = "frequency_hz") -> kit.Operand:
    """Return Hata's correction for the kind of area."""
    if environment == "urban":
        return 0.0
    k0, k1, k2 = _AREA_GAINS[environment]
    return kernel.area_gain_db(frequency_hz=frequency_hz, k0=k0, k1=k1, k2=k2)


def _hata_db(environment: str) -> kit.Term:
    k0, k1, k2 = (0, 0, 0) if environment == "medium_city" else _AREA_GAINS[environment]
    return _line_db(69.55 - k0, 26.16 - k1, -k2)


@kit.declare(
    reference=reference.okumura_hata,
    parameters=[
        kit.Choice(
            "environment",
            "A large city has buildings over 15 m",
            ["medium_city", "large_city", "suburban", "open"],
            "medium_city",
        )
    ],
    source="Hata, IEEE Transactions on Vehicular Technology, 1980",
    edition="1980",
    formula="L = 69.55 + 26.16 log F − 13.82 log hb − a(hm) + (44.9 − 6.55 log hb) log D − K",
    checked_against="ns-3 3.37; LLAMAComm for open areas",
)
def okumura_hata(environment: str) -> kit.Form:
    """Hata's fit to Okumura's curves, for macrocells with the mast above the roofs.

    Hata gives the large-city correction up to 200 MHz and from 400 MHz; the two forms meet here
    at 300 MHz. There is no floor at free space, and Hata publishes no spread.
    """
    if environment == "large_city":
        return kit.Form(kernel.hata_large_city, HATA_RANGES, possible=ABOVE_GROUND)
    return kit.Form(_hata_db(environment), HATA_RANGES, possible=ABOVE_GROUND)


@kit.declare(
    reference=reference.cost231_hata,
    parameters=[
        kit.Choice(
            "environment",
            "A metropolitan centre adds 3 dB; a suburb equals a medium city",
            ["medium_city", "suburban", "metropolitan"],
            "medium_city",
        )
    ],
    source="COST 231 final report",
    edition="1999",
    formula="L = 46.3 + 33.9 log F − 13.82 log hb − a(hm) + (44.9 − 6.55 log hb) log D + Cm",
    checked_against="ns-3 3.37; LLAMAComm for metropolitan centres",
)
def cost231_hata(environment: str) -> kit.Form:
    """Hata's formula refitted for 1500 to 2000 MHz.

    Every environment takes the medium-city a(hm), as in the report.
    """
    centre_db = 3.0 if environment == "metropolitan" else 0.0
    return kit.Form(
        _line_db(46.3 + centre_db, 33.9, 0.0),
        HATA_RANGES | {"frequency_hz": (1500e6, 2000e6)},
        possible=ABOVE_GROUND,
    )


@kit.declare(
    reference=reference.ccir,
    parameters=[
        kit.Number(
            "building_cover_percent",
            "Percentage of the ground under buildings",
            None,
            kit.Interval(0, 100, open_low=True),
            (3, 50),
        )
    ],
    source="CCIR, the forerunner of ITU-R",
    formula="L = Hata's medium city − B, B = 30 − 25 log P",
    checked_against="no outside values; identities only",
)
def ccir() -> kit.Form:
    """Hata's medium city, corrected for how much of the ground is built on.

    The correction vanishes at 15.85 %.
    """
    return kit.Form(
        kit.subtract(left=_hata_db("medium_city"), right=kernel.ccir_gain_db),
        HATA_RANGES | {"building_cover_percent": (3, 50)},
        possible=ABOVE_GROUND,
        details={"building_gain_db": kernel.ccir_gain_db},
    )


@kit.declare(
    reference=reference.ericsson9999,
    parameters=[
        kit.Choice("environment", "Sets the defaults of a0 and a1", list(_ERICSSON_SETS), "urban"),
        kit.Number("a0", "Constant, in dB", typical=(30, 50)),
        kit.Number("a1", "Coefficient of log D", typical=(25, 45)),
        kit.Number("a2", "Coefficient of log hb", -12.0, typical=(-14, -10)),
        kit.Number("a3", "Coefficient of log hb log D", 0.1, typical=(-1, 1)),
    ],
    source="Ericsson's planning model, which has no public specification",
    formula="L = a0 + a1 log D + a2 log hb + a3 log hb log D − 3.2 (log(11.75 hm))² "
    "+ 44.49 log F − 4.78 (log F)²",
    checked_against="Signal-Server",
    unconfirmed="The coefficient sets are those in circulation. The sign of a2 is disputed; "
    "only −12 lets a higher mast lower the loss",
)
def ericsson9999(environment: str) -> kit.Form:
    """Hata's open-area formula with four coefficients to fit.

    Fit them to measurements. The urban set gives about 25 dB less than Hata's medium city, and
    the suburban and rural sets give more loss than the urban one, so they come with a warning.
    """
    a0, a1 = _ERICSSON_SETS[environment]
    text = f"a1 is below {a1}, since this {environment} set loses more than the urban one"
    return kit.Form(
        kernel.ericsson9999,
        HATA_RANGES | {"frequency_hz": (150e6, 1900e6)},
        possible=ABOVE_GROUND,
        limits=[] if environment == "urban" else [kit.Limit(text, "a1", high=a1, strict=True)],
        defaults={"a0": a0, "a1": a1},
    )
