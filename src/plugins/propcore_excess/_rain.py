"""Losses in rain, fog and cloud."""

from propcore import kit
from propcore_excess import _parameters as shared
from propcore_excess import _rain_kernel as kernel
from propcore_excess import _rain_reference as reference

_INCLINATION = kit.Number(
    "elevation_deg", "Inclination of the path", 0.0, kit.Interval(-90, 90), (0, 90)
)
RAIN_PARAMETERS = [
    kit.Number("rain_rate_mm_h", "Rain rate", None, kit.NON_NEGATIVE, (1, 100)),
    shared.TILT,
    _INCLINATION,
]
FOG_PARAMETERS = [
    kit.Number("liquid_water_g_m3", "Density of the droplets", None, kit.NON_NEGATIVE, (0.05, 0.5)),
    shared.TEMPERATURE,
]
EARTH_SPACE_PARAMETERS = [
    shared.TIME,
    shared.ELEVATION,
    shared.RAIN_RATE_001,
    kit.Number("rain_height_m", "Top of the rain (P.839)", None, kit.NON_NEGATIVE, (2500, 5500)),
    shared.STATION_HEIGHT._replace(default=None),
    kit.Number("latitude_deg", "Latitude of the station", None, kit.Interval(-90, 90), (-70, 70)),
    shared.TILT,
]

_K_H, _K_V = kernel.rain_factors.results()
_ALPHA_H, _ALPHA_V = kernel.rain_exponents.results()
_K, _ALPHA = kernel.rain_law.results(k_h=_K_H, k_v=_K_V, alpha_h=_ALPHA_H, alpha_v=_ALPHA_V)
_RAIN_001_DB_PER_KM = kernel.rain_db_per_km(rate_mm_h="rain_rate_001_mm_h", k=_K, alpha=_ALPHA)
_DROPLET_BAND = {"frequency_hz": (100e3, 200e9)}

RAIN = kit.Form(
    kernel.rain_db_per_km(rate_mm_h="rain_rate_mm_h", k=_K, alpha=_ALPHA),
    {"frequency_hz": (1e9, 1000e9)},
    details={"k": _K, "alpha": _ALPHA},
)
FOG = kit.Form(
    kit.multiply(left="liquid_water_g_m3", right=kernel.droplet_coefficient),
    _DROPLET_BAND,
    # Droplets freeze or boil beyond these.
    possible={"temperature_k": kit.Interval(223.15, 373.15)},
    details={"coefficient_db_per_km_per_g_m3": kernel.droplet_coefficient},
)


def along_path(per_km: kit.Form) -> kit.Form:
    """Turn the form of a specific attenuation into that of a uniform path."""
    return per_km._replace(
        loss_db=kernel.along_path(attenuation_db_per_km=per_km.loss_db),
        details={"attenuation_db_per_km": per_km.loss_db, **per_km.details},
    )


def cloud_loss_db(edition: int) -> kit.Term:
    """Return the loss of P.840 on a slant path."""
    coefficient = kernel.droplet_coefficient(temperature_k=273.15 if edition == 8 else 273.75)
    if edition == 9:
        coefficient = kit.multiply(left=coefficient, right=kernel.cloud_correction)
    return kernel.slanted(zenith_db=kit.multiply(left="liquid_water_kg_m2", right=coefficient))


def earth_space_rain() -> kit.Form:
    """Return the form of P.618's rain fade."""
    sine, cosine = kernel.direction.results()
    common = {"sine": sine, "attenuation_db_per_km": _RAIN_001_DB_PER_KM}
    length_km = kernel.length_in_rain_km(cosine=cosine, **common)
    loss_001_db, beta_sine = kernel.earth_space_001.results(length_km=length_km, **common)
    return kit.Form(
        kernel.earth_space(loss_001_db=loss_001_db, beta_sine=beta_sine),
        {"frequency_hz": (1e9, 55e9), "time_percent": (0.001, 5)},
        details={"attenuation_db_per_km": _RAIN_001_DB_PER_KM, "loss_001_db": loss_001_db},
    )


@kit.declare(
    kind="excess",
    distance="slant",
    reference=reference.p838_rain,
    parameters=[shared.PATH_LENGTH, *RAIN_PARAMETERS],
    source="ITU-R P.838",
    edition="3",
    formula="A = k R^α D",
    checked_against="ITU-R Study Group 3's validation examples; itur 0.4",
)
def p838_rain() -> kit.Form:
    """The loss in rain that falls at one rate along the whole path.

    Heavy rain seldom covers more than a few kilometres; `p530_rain` allows for that.
    """
    return along_path(RAIN)


@kit.declare(
    kind="excess",
    distance="slant",
    reference=reference.p840_fog,
    parameters=[shared.PATH_LENGTH, *FOG_PARAMETERS],
    source="ITU-R P.840",
    edition="9",
    formula="A = K(f, T) M D",
    checked_against="crc-covlib",
)
def p840_fog() -> kit.Form:
    """The loss in fog that fills the whole path."""
    return along_path(FOG)


@kit.declare(
    kind="excess",
    reference=reference.p840_cloud,
    parameters=[
        shared.ELEVATION,
        shared.LIQUID_COLUMN,
        kit.Choice("edition", "Edition of P.840", [8, 9], 9),
    ],
    source="ITU-R P.840",
    edition="9; also 8",
    formula="A = K(f) L/sin θ",
    checked_against="ITU-R Study Group 3's validation examples; crc-covlib",
)
def p840_cloud(edition: int) -> kit.Form:
    """The loss in cloud on a path to space.

    Each edition has maps of its own: edition 8 takes the liquid water reduced to 0 °C, and
    edition 9 the water as it is.
    """
    return kit.Form(
        cloud_loss_db(edition), {"frequency_hz": (1e9, 200e9), "elevation_deg": (5, 90)}
    )


@kit.declare(
    kind="excess",
    distance="slant",
    reference=reference.p530_rain,
    parameters=[
        shared.PATH_LENGTH._replace(typical=(1e3, 60e3)),
        shared.TIME,
        shared.RAIN_RATE_001,
        shared.TILT,
        _INCLINATION,
        kit.Choice("edition", "Edition of P.530", [17, 18], 18),
    ],
    source="ITU-R P.530, section 2.4.1",
    edition="18; also 17",
    formula="A = k R^α D r C1 p^−(C2 + C3 log p)",
    checked_against="crc-covlib for edition 18; itur 0.4 for edition 17",
    unconfirmed="Edition 19 was not seen. Edition 17 takes C0 = 0.12 + 0.4 (log(G/10))^0.8, as "
    "one source reads it",
)
def p530_rain(edition: int) -> kit.Form:
    """The rain fade of a terrestrial path that is exceeded for a share of the year.

    Above 1 % the formula goes on falling, and is under 1 % of the 0.01 % fade by 50 %. It never
    reaches zero, so it overstates dry weather a little; those links count as out of range.
    On long paths in light rain or at low frequencies the distance factor r passes through a
    pole. Edition 17 limits r to 2.5. Edition 18 has no limit, so here the effective length stops
    at 2.5 times the path or at 5 km, whichever is more, and the link counts as out of range.
    """
    older = edition == 17
    length_m, margin = kernel.terrestrial_length.results(
        alpha=_ALPHA, floor_per_km=float("inf") if older else 0.2
    )
    c0 = kernel.terrestrial_c0(factor=0.4 if older else 0.32, exponent=0.8 if older else 1.0)
    loss_001_db = kernel.along_path(distance_m=length_m, attenuation_db_per_km=_RAIN_001_DB_PER_KM)
    return kit.Form(
        kit.multiply(left=loss_001_db, right=kernel.terrestrial_time_factor(c0=c0)),
        {"distance_m": (0, 60e3), "frequency_hz": (1e9, 100e9), "time_percent": (0.001, 1)},
        limits=[] if older else [kit.Limit("the distance factor is clear of its pole", margin, 0)],
        details={"attenuation_db_per_km": _RAIN_001_DB_PER_KM, "effective_length_m": length_m},
    )


@kit.declare(
    kind="excess",
    reference=reference.p618_rain,
    parameters=EARTH_SPACE_PARAMETERS,
    source="ITU-R P.618, section 2.2.1.1",
    edition="14; the same in 13",
    formula="A = A01 (p/0.01)^−(0.655 + 0.033 ln p − 0.045 ln A01 − β (1 − p) sin θ)",
    checked_against="ITU-R Study Group 3's validation examples; itur 0.4",
    unconfirmed="The length of a path below 5° was seen in one source",
)
def p618_rain() -> kit.Form:
    """The rain fade of a path to space that is exceeded for a share of the year.

    Above 5 % the formula goes on falling, and is about 1 % of the 0.01 % fade or less by 50 %.
    It never reaches zero, so it overstates dry weather a little; those links count as out of
    range.
    """
    return earth_space_rain()
