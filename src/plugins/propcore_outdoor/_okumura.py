"""Okumura's curves."""

from collections.abc import Sequence
from math import log10

from propcore import kit
from propcore_outdoor import _okumura_kernel as kernel
from propcore_outdoor import _okumura_reference as reference
from propcore_outdoor._hata import ABOVE_GROUND, area_gain_db

_FREQUENCIES_MHZ = (100, 150, 200, 300, 500, 700, 1000, 1500, 2000, 3000)
# Loss over free space in a city, with antennas at 200 m and 3 m, for each distance in km.
_MEDIAN_DB = {
    1: (15.8, 16.3, 16.6, 17.2, 18.1, 19.0, 20.2, 21.9, 23.3, 26.0),
    2: (18.7, 19.0, 19.3, 20.0, 21.2, 22.1, 23.6, 25.5, 27.0, 29.8),
    5: (21.8, 22.4, 22.8, 23.5, 24.7, 25.7, 27.2, 29.2, 30.8, 33.9),
    10: (24.8, 25.3, 25.7, 26.5, 27.7, 28.7, 30.2, 32.3, 33.9, 36.8),
    20: (27.5, 28.0, 28.5, 29.2, 30.5, 31.5, 33.0, 35.0, 36.6, 39.6),
    30: (31.2, 31.7, 32.1, 33.0, 34.3, 35.4, 37.0, 39.1, 40.7, 43.7),
    40: (34.7, 35.4, 35.9, 36.9, 38.4, 39.6, 41.2, 43.3, 44.9, 47.9),
    50: (38.4, 39.2, 39.8, 41.0, 42.7, 44.0, 45.9, 48.3, 50.1, 53.4),
    60: (41.7, 42.8, 43.6, 45.0, 46.9, 48.5, 50.5, 53.1, 55.0, 58.4),
    80: (47.7, 49.1, 49.9, 51.4, 53.4, 55.0, 57.0, 59.6, 61.5, 64.9),
    100: (51.4, 52.7, 53.6, 55.2, 57.3, 59.0, 61.2, 63.9, 66.0, 69.6),
}
_SIGMA_FITS = {
    "urban": kernel.sigma_db(floor_db=1.42, shift_mhz=203, exponent=0.234),
    "suburban": kernel.sigma_db(floor_db=2.0, shift_mhz=291, exponent=0.259),
}


def _read_off(log_x: kit.Term, xs: Sequence[float], ys: Sequence[kit.Operand]) -> kit.Term:
    """Return the line through ten or eleven points, straight between them against log x."""
    knots: dict[str, kit.Operand] = {"x10": float("inf"), "y10": 0.0}
    for index, (x, y) in enumerate(zip(xs, ys, strict=True)):
        knots |= {f"x{index}": log10(x), f"y{index}": y}
    return kernel.polyline(x=log_x, **knots)


@kit.declare(
    reference=reference.okumura,
    reference_sigma_db=reference.sigma_db,
    parameters=[
        kit.Choice(
            "environment", "The kind of area", ["urban", "suburban", "quasi_open", "open"], "urban"
        )
    ],
    source="Okumura and others, Review of the Electrical Communication Laboratory, 1968",
    formula="L = free space + Amu(F, D) − 20 log(hb / 200) − 10 v log(hm / 3) − Garea; "
    "v = 1 up to 3 m, and 2 above",
    checked_against="Six readings of the curves in NTIA's eHata, within 0.4 dB; "
    "Hata's large city, within 1.5 dB",
    unconfirmed="Amu was digitised from one reproduction of the figure, and is good to about "
    "0.5 dB. The quasi-open correction and the fits of the spread were seen in one source each",
)
def okumura(environment: str) -> kit.Form:
    """Okumura's curves from Tokyo, for gently rolling ground.

    He measured from 150 to 1920 MHz, and drew the curves from 100 to 3000 MHz. The height gains
    are the textbook simplification of his, and Garea is Hata's fit. The corrections for hills,
    slopes and water are left out. Only urban and suburban areas have a spread.
    """
    log_f = kernel.decades(value="frequency_hz", unit=1e6)
    log_d = kernel.decades(value="distance_m", unit=1e3)
    curve_db = [_read_off(log_f, _FREQUENCIES_MHZ, row) for row in _MEDIAN_DB.values()]
    median_db = _read_off(log_d, list(_MEDIAN_DB), curve_db)
    area_db = area_gain_db(environment)
    return kit.Form(
        kernel.okumura(log_d_km=log_d, median_db=median_db, area_gain_db=area_db),
        {
            "distance_m": (1e3, 100e3),
            "frequency_hz": (100e6, 3000e6),
            "tx_height_m": (30, 1000),
            "rx_height_m": (1, 10),
        },
        possible=ABOVE_GROUND,
        sigma_db=_SIGMA_FITS.get(environment),
        details={"median_attenuation_db": median_db, "area_gain_db": area_db},
    )
