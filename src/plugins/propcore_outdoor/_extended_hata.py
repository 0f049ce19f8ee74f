"""Hata's formula carried to 100 km: ITU-R P.529 and Report SM.2028."""

from propcore import kit
from propcore_outdoor import _extended_hata_kernel as kernel
from propcore_outdoor import _extended_hata_reference as reference
from propcore_outdoor._hata import ABOVE_GROUND, HATA_RANGES, area_gain_db

_PEAK_SIGMA_DB = {"above_roofs": 12, "below_roofs": 17}


def _stretched(height_m: kit.Operand) -> kit.Term:
    """Return (log D)^b."""
    excess = kernel.exponent_excess(log_d=kernel.log_km, height_m=height_m)
    log_stretch = kernel.log_stretch(log_d=kernel.log_km, exponent_excess=excess)
    return kernel.stretched(log_d=kernel.log_km, log_stretch=log_stretch)


@kit.declare(
    reference=reference.p529,
    source="ITU-R P.529; also Annex 8 of P.1546",
    edition="3",
    formula="L = Hata's medium city with (log D)^b for log D; "
    "past 20 km, b = 1 + (0.14 + 1.87e-4 F + 1.07e-3 h′) (log(D / 20))^0.8",
    checked_against="CRC propakai",
    unconfirmed="The height h′ = hb / sqrt(1 + 7e-6 hb²) was seen in one source",
)
def p529() -> kit.Form:
    """Hata's medium city, with a slope that steepens from 20 km to 100 km.

    The Recommendation gives the field strength of 1 kW ERP; this is the equivalent loss.
    """
    return kit.Form(
        kernel.p529(decades=_stretched(kernel.p529_height_m)),
        HATA_RANGES | {"distance_m": (1e3, 100e3)},
        possible=ABOVE_GROUND,
    )


@kit.declare(
    reference=reference.extended_hata,
    reference_sigma_db=reference.extended_sigma_db,
    parameters=[
        kit.Choice("environment", "The kind of area", ["urban", "suburban", "open"], "urban"),
        kit.Choice(
            "method",
            "Short-range devices take the user's height gain at both ends",
            ["standard", "short_range"],
            "standard",
        ),
        kit.Choice(
            "path", "Sets the spread from 40 m to 600 m", list(_PEAK_SIGMA_DB), "above_roofs"
        ),
        kit.Number(
            "indoor_ends",
            "How many ends are indoors, each in a building of its own",
            0.0,
            kit.Interval(0, 2),
            (0, 2),
            whole=True,
        ),
    ],
    source="Report ITU-R SM.2028, as in SEAMCAT",
    formula="L = K(F) − 13.82 log H + (44.9 − 6.55 log H) (log D)^α − a(Hm) − b(Hb) − Kenv from "
    "100 m; free space up to 40 m; a straight line in log D between; never below free space",
    checked_against="SEAMCAT 3, for the standard variant outdoors",
    unconfirmed="The stretch from 40 m to 100 m, the short-range variant and the indoor terms were "
    "seen in SEAMCAT only",
)
def extended_hata(environment: str, method: str, path: str) -> kit.Form:
    """Hata's formula for sharing studies: 30 MHz to 3 GHz, from no distance to 100 km.

    The higher antenna counts as the base, and one below 1 m counts as 1 m. The fit is for a base
    of 30 to 200 m and a user of 1 to 10 m; the Report defines the other heights too. Each indoor
    end adds 10 dB, with a spread of 5 dB. NTIA's eHata is another model.
    """
    high_m, low_m = kernel.ordered_heights.results()
    at_1km_db, per_decade_db, free_1km_db, free_40m_db = kernel.extended_line.results(
        high_m=high_m,
        low_m=low_m,
        area_gain_db=area_gain_db(environment, kernel.area_frequency_hz),
        short_range=method == "short_range",
    )
    return kit.Form(
        kernel.extended_hata(
            decades=_stretched(high_m),
            high_m=high_m,
            low_m=low_m,
            at_1km_db=at_1km_db,
            per_decade_db=per_decade_db,
            free_1km_db=free_1km_db,
            free_40m_db=free_40m_db,
        ),
        {
            "distance_m": (0, 100e3),
            "frequency_hz": (30e6, 3000e6),
            "tx_height_m": (1, 200),
            "rx_height_m": (1, 200),
        },
        sigma_db=kernel.extended_sigma_db(peak_db=_PEAK_SIGMA_DB[path]),
    )
