"""Multipath in ITU-R P.530, and scintillation and the total in P.618, as published."""

from math import atan2, exp, expm1, log1p, log10, radians, sin, sqrt, tanh

from propcore_excess._gas_reference import annex2_column
from propcore_excess._rain_reference import p618_rain, p840_cloud


def shallow_percent(a: float, p0: float) -> float:
    at = 25 + 1.2 * log10(p0)
    pt = p0 * 10 ** (-at / 10)
    qa_at_transition = -20 * log10(-log1p(-pt / 100)) / at
    qt = (qa_at_transition - 2) / ((1 + 0.3 * 10 ** (-at / 20)) * 10 ** (-0.016 * at)) - 4.3 * (
        10 ** (-at / 20) + at / 800
    )
    qa = 2 + (1 + 0.3 * 10 ** (-a / 20)) * 10 ** (-0.016 * a) * (
        qt + 4.3 * (10 ** (-a / 20) + a / 800)
    )
    return -100 * expm1(-(10 ** (-qa * a / 20)))


def fade_depth(p: float, p0: float) -> float:
    p0 = max(p0, 1e-10)
    monotonic_p0 = min(p0, 2000)
    at = 25 + 1.2 * log10(monotonic_p0)
    if 10 * log10(monotonic_p0 / p) >= at:
        return 10 * log10(p0 / p)
    low, high = 0.0, at
    for _ in range(52):
        middle = (low + high) / 2
        low, high = (middle, high) if shallow_percent(middle, monotonic_p0) > p else (low, middle)
    return low * (1 + 10 * log10(p0 / monotonic_p0) / at)


def p530_multipath(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    time_percent: float,
    geoclimatic_factor: float,
    refractivity_increase_n: float,
    mean_ground_m: float,
    tx_ground_m: float | None,
    rx_ground_m: float | None,
    edition: int,
) -> float:
    d, f, k, dn75 = (
        distance_m / 1000,
        frequency_hz / 1e9,
        geoclimatic_factor,
        refractivity_increase_n,
    )
    if d < 5:
        return 0.0
    he = tx_height_m + (mean_ground_m if tx_ground_m is None else tx_ground_m)
    hr = rx_height_m + (mean_ground_m if rx_ground_m is None else rx_ground_m)
    inclination, lower = abs(hr - he) / d, min(he, hr)
    if edition == 17:
        p0 = k * d**3.4 * (1 + inclination) ** -1.03 * f**0.8 * 10 ** (-0.00076 * lower)
    else:
        hc = (hr + he) / 2 - d**2 / 102 - mean_ground_m
        vsr = min((dn75 / 50) ** 1.8 * exp(-hc / (2.5 * sqrt(d))), dn75 * d**1.5 * f**0.5 / 24730)
        exponent = (
            -0.376 * tanh((hc - 147) / 125)
            - 0.334 * inclination**0.39
            - 0.00027 * lower
            + 17.85 * vsr
        )
        p0 = k * d**3.51 * (f**2 + 13) ** 0.447 * 10**exponent
    return fade_depth(time_percent, p0)


def p618_scintillation(
    frequency_hz: float,
    elevation_deg: float,
    time_percent: float,
    wet_refractivity_n: float,
    antenna_diameter_m: float,
    antenna_efficiency: float,
) -> float:
    f, sine, p = frequency_hz / 1e9, sin(radians(elevation_deg)), time_percent
    sigma_ref = 3.6e-3 + 1e-4 * wet_refractivity_n
    length = 2 * 1000 / (sqrt(sine**2 + 2.35e-4) + sine)
    x = 1.22 * (sqrt(antenna_efficiency) * antenna_diameter_m) ** 2 * f / length
    g_squared = 3.86 * (x**2 + 1) ** (11 / 12) * sin(11 / 6 * atan2(1, x)) - 7.08 * x ** (5 / 6)
    sigma = sigma_ref * f ** (7 / 12) * sqrt(max(g_squared, 0)) / sine**1.2
    a = -0.061 * log10(p) ** 3 + 0.072 * log10(p) ** 2 - 1.71 * log10(p) + 3.0
    return float(max(a, 0) * sigma)


def p618_total(
    *,
    frequency_hz: float,
    elevation_deg: float,
    time_percent: float,
    rain_rate_001_mm_h: float,
    rain_height_m: float,
    station_height_m: float,
    latitude_deg: float,
    polarization_tilt_deg: float,
    liquid_water_kg_m2: float,
    wet_refractivity_n: float,
    antenna_diameter_m: float,
    antenna_efficiency: float,
    dry_pressure_hpa: float | None,
    temperature_k: float | None,
    water_vapor_g_m3: float | None,
    water_vapor_kg_m2: float,
    gas_loss_db: float | None,
    edition: int,
) -> float:
    path = frequency_hz, elevation_deg
    if gas_loss_db is None:
        weather = dry_pressure_hpa, temperature_k, water_vapor_g_m3
        gas_loss_db = annex2_column(*path, station_height_m, *weather, water_vapor_kg_m2)
    climate = rain_rate_001_mm_h, rain_height_m, station_height_m, latitude_deg
    rain = p618_rain(*path, time_percent, *climate, polarization_tilt_deg)
    if edition == 14 and time_percent > 5:
        rain = 0
    cloud = p840_cloud(*path, liquid_water_kg_m2, 8 if edition == 13 else 9)
    antenna = antenna_diameter_m, antenna_efficiency
    scintillation = p618_scintillation(*path, time_percent, wet_refractivity_n, *antenna)
    return gas_loss_db + sqrt((rain + cloud) ** 2 + scintillation**2)
