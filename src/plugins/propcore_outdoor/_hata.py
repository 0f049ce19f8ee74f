"""Hata's formulas and their COST 231 extension."""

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

# The terms in frequency, multiplied out as k0 + k1 log F + k2 (log F)².
_QUADRATICS = {
    "medium_city": (69.55, 26.16, 0.0),
    "suburban": (69.55 - 5.4 - 2 * log10(28) ** 2, 26.16 + 4 * log10(28), -2.0),
    "open": (69.55 - 40.94, 26.16 + 18.33, -4.78),
}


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
    k0, k1, k2 = _QUADRATICS[environment]
    return kit.Form(kernel.hata(k0=k0, k1=k1, k2=k2), HATA_RANGES, possible=ABOVE_GROUND)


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
        kernel.hata(k0=46.3 + centre_db, k1=33.9, k2=0.0),
        HATA_RANGES | {"frequency_hz": (1500e6, 2000e6)},
        possible=ABOVE_GROUND,
    )
