"""The microcell fits of Har, Xia and Bertoni, as published: GHz, km and m."""

from math import log10


def line_of_sight(d: float, f: float, hb: float, hm: float) -> float:
    wavelength = 0.299792458 / f
    dk = 4 * hb * hm / (1000 * wavelength)
    if d <= dk:
        return 81.14 + 39.40 * log10(f) - 0.09 * log10(hb) + (15.80 - 5.73 * log10(hb)) * log10(d)
    return (
        48.38
        - 32.10 * log10(dk)
        + 45.70 * log10(f)
        + (25.34 - 13.90 * log10(dk)) * log10(hb)
        + (32.10 + 13.90 * log10(hb)) * log10(d)
        + 20 * log10(1.6 / hm)
    )


def low_rise(d: float, f: float, delta: float, environment: str) -> float:
    s, log_f = log10(1 + delta) if delta >= 0 else -log10(1 - delta), log10(f)
    if environment == "low_rise_staircase":
        return 137.61 + 35.16 * log_f - (12.48 + 4.16 * log_f) * s + (39.46 - 4.13 * s) * log10(d)
    if environment == "low_rise_lateral":
        return 127.39 + 31.63 * log_f - (13.05 + 4.35 * log_f) * s + (29.18 - 6.70 * s) * log10(d)
    return 139.01 + 42.59 * log_f - (14.97 + 4.99 * log_f) * s + (40.67 - 4.57 * s) * log10(d)


def har_xia_bertoni(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    environment: str,
    roof_height_m: float,
    last_roof_height_m: float | None,
    last_roof_distance_m: float,
) -> float:
    d, f, hb, hm = distance_m / 1000, frequency_hz / 1e9, tx_height_m, rx_height_m
    if environment == "los":
        return line_of_sight(d, f, hb, hm)
    if environment == "high_rise_lateral":
        return 135.41 + 12.49 * log10(f) - 4.99 * log10(hb) + (46.84 - 2.34 * log10(hb)) * log10(d)
    if environment == "high_rise_staircase_transverse":
        return 143.21 + 29.74 * log10(f) - 0.99 * log10(hb) + (47.23 + 3.72 * log10(hb)) * log10(d)
    loss = low_rise(d, f, hb - roof_height_m, environment)
    if environment != "low_rise":
        return loss
    last_roof = roof_height_m if last_roof_height_m is None else last_roof_height_m
    return loss + 20 * log10((last_roof - hm) / 7.8) + 10 * log10(20 / last_roof_distance_m)
