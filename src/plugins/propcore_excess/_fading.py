"""Fading in clear air, and the total loss of the atmosphere on a path to space."""

import math

from propcore import kit
from propcore_excess import _fading_kernel as kernel
from propcore_excess import _fading_reference as reference
from propcore_excess import _gas, _rain
from propcore_excess import _parameters as shared

_GROUND = kit.Interval(-500, 9000)
_SCINTILLATION_PARAMETERS = [
    kit.Number(
        "wet_refractivity_n",
        "Median wet term of the surface refractivity (P.453)",
        None,
        kit.NON_NEGATIVE,
        (20, 130),
    ),
    kit.Number("antenna_diameter_m", "Diameter of the dish", None, kit.POSITIVE, (0.3, 13)),
    kit.Number(
        "antenna_efficiency",
        "Aperture efficiency",
        0.5,
        kit.Interval(0, 1, open_low=True),
        (0.5, 0.75),
    ),
]
_SCINTILLATION_DB = kit.multiply(left=kernel.scintillation_factor, right=kernel.scintillation_sigma)
_EARTH_SPACE = {"frequency_hz": (4e9, 55e9), "elevation_deg": (5.0, 90.0)}
# From a linear guess, three steps come within 1e-13 dB for every occurrence factor.
_ROOT_STEPS = 3


@kit.declare(
    kind="excess",
    reference=reference.p530_multipath,
    parameters=[
        shared.PATH_LENGTH._replace(typical=(5e3, 100e3)),
        shared.TIME._replace(description="Share of the worst month for which the fade is exceeded"),
        kit.Number("tx_height_m", "Height of one antenna", None, kit.NON_NEGATIVE, (10, 100)),
        kit.Number("rx_height_m", "Height of the other antenna", None, kit.NON_NEGATIVE, (10, 100)),
        kit.Number(
            "geoclimatic_factor",
            "K, from the maps of the same edition",
            None,
            kit.POSITIVE,
            (1e-6, 3e-4),
        ),
        kit.Number(
            "refractivity_increase_n",
            "dN75, from the map of edition 18",
            None,
            kit.NON_NEGATIVE,
            (1, 54),
        ),
        kit.Number(
            "mean_ground_m", "Mean ground along the path, above sea level", 0.0, _GROUND, (0, 200)
        ),
        *(
            kit.Number(
                f"{end}_ground_m",
                f"Ground under the {end} antenna; mean_ground_m unless given",
                None,
                _GROUND,
                (0, 400),
            )
            for end in ("tx", "rx")
        ),
        kit.Choice("edition", "Edition of P.530", [17, 18], 18),
    ],
    source="ITU-R P.530, sections 2.3.1 and 2.3.2",
    edition="18; also 17",
    formula="A = 10 log(p0/p) for deep fades, with p0 = K D^3.51 (G² + 13)^0.447 times a factor "
    "for the path's geometry; an empirical curve for shallow ones",
    checked_against="crc-covlib for edition 18; itur 0.4 for the deep fades of edition 17",
    unconfirmed="Edition 19 was not seen. The occurrence factor of edition 17 was seen in one "
    "source, and the bound of 2000 % on it is recalled",
)
def p530_multipath(edition: int) -> kit.Form:
    """The clear-air fade of a line-of-sight link that is exceeded for a share of the worst month.

    The published curve reaches 0 dB at 63.2 %. Beyond that, and on paths under 5 km, for which
    the Recommendation neglects multipath, the fade is zero and the link counts as out of range.
    Enhancements are left out. The shallow curve folds back if the occurrence factor p0 is much
    over 2000 %, so there the curve for 2000 % is stretched to meet the deep fades.
    """
    altitudes = {
        f"{end}_m": kit.add(left=f"{end}_ground_m", right=f"{end}_height_m") for end in ("tx", "rx")
    }
    law = kernel.log_occurrence_17 if edition == 17 else kernel.log_occurrence_18
    log_p0 = law(**altitudes)
    transition_db, q_t, target_db, fade_db = kernel.shallow_curve.results(
        log_occurrence=log_p0, level_db=kernel.rayleigh_level_db
    )
    for _ in range(_ROOT_STEPS):
        fade_db = kernel.nearer_fade(fade_db=fade_db, q_t=q_t, target_db=target_db)
    limits = [
        kit.Limit("the occurrence factor is 1e-10 % to 2000 %", log_p0, -10, math.log10(2000)),
        kit.Limit(
            "the frequency in GHz times the distance in km is at least 15",
            kit.multiply(left="distance_m", right="frequency_hz"),
            15e12,
        ),
    ]
    if edition == 17:
        limits.append(shared.left_out("refractivity_increase_n", "in edition 17"))
    return kit.Form(
        kernel.multipath(log_occurrence=log_p0, shallow_db=fade_db, transition_db=transition_db),
        {"distance_m": (5e3, math.inf), "frequency_hz": (100e3, 45e9), "time_percent": (0, 63.2)},
        limits=limits,
        defaults={"tx_ground_m": "mean_ground_m", "rx_ground_m": "mean_ground_m"},
        details={
            "occurrence_percent": kernel.power_of_ten(exponent=log_p0),
            "transition_db": transition_db,
        },
    )


@kit.declare(
    kind="excess",
    reference=reference.p618_scintillation,
    parameters=[shared.TIME, shared.ELEVATION, *_SCINTILLATION_PARAMETERS],
    source="ITU-R P.618, section 2.4.1",
    edition="14; the same in 13",
    formula="A = a(p) (0.0036 + 0.0001 Nwet) G^(7/12) g(x)/sin^1.2 θ",
    checked_against="ITU-R Study Group 3's validation examples",
)
def p618_scintillation() -> kit.Form:
    """The scintillation fade of a path to space that is exceeded for a share of the time.

    The fade reaches zero just above 50 % and stays there; those links count as out of range.
    """
    return kit.Form(
        _SCINTILLATION_DB,
        _EARTH_SPACE | {"time_percent": (0.01, 50)},
        details={"scintillation_sigma_db": kernel.scintillation_sigma},
    )


@kit.declare(
    kind="excess",
    reference=reference.p618_total,
    parameters=[
        *_rain.EARTH_SPACE_PARAMETERS,
        shared.LIQUID_COLUMN,
        *_SCINTILLATION_PARAMETERS,
        shared.VAPOR_COLUMN,
        *_gas.STATION_WEATHER,
        kit.Number(
            "gas_loss_db",
            "Loss in the gases; from water_vapor_kg_m2 and the weather unless given",
            None,
            kit.NON_NEGATIVE,
            (0.1, 3),
        ),
        kit.Choice(
            "edition", "Edition 13 takes cloud from P.840-8, and 14 from P.840-9", [13, 14], 14
        ),
    ],
    source="ITU-R P.618, section 2.5",
    edition="14; also 13",
    formula="A = gas + √((rain + cloud)² + scintillation²)",
    checked_against="ITU-R Study Group 3's validation examples of edition 13",
    unconfirmed="Edition 14 has no outside values here. That it takes the climate at 5 % was seen "
    "in one source, and that it drops rain above 5 % is recalled",
)
def p618_total(edition: int) -> kit.Form:
    """Gases, cloud, rain and scintillation together on a path to space.

    The rain fade already holds much of the cloud and vapour of wet weather. So give the liquid
    water and the vapour that are exceeded for `time_percent` or for 5 % (1 % in edition 13),
    whichever is more. They keep those values while a study draws the percentage.
    The gases follow Annex 2 of P.676-12 in both editions, because the tables that edition 14
    calls for are not shipped; `gas_loss_db` takes any other value.
    """
    parts = {
        "rain_db": _rain.earth_space_rain().loss_db,
        "cloud_db": _rain.cloud_loss_db(8 if edition == 13 else 9),
        "scintillation_db": _SCINTILLATION_DB,
    }
    gas = _gas.annex2("annex2_column", 12)
    return kit.Form(
        kernel.total(rain_up_to_percent=100.0 if edition == 13 else 5.0, **parts),
        {**gas.valid, **_EARTH_SPACE, "time_percent": (0.001, 50)},
        defaults={**gas.defaults, "gas_loss_db": gas.loss_db},
        details={"gas_db": "gas_loss_db", **parts},
    )
