"""Hata's formula carried to 100 km, as published: MHz, km and m."""

from math import log10, pow, sqrt

from propcore_outdoor._hata_reference import (
    medium_city_correction,
    open_correction,
    suburban_correction,
)


def distance_exponent(d: float, f: float, height: float) -> float:
    if d <= 20:
        return 1
    return 1 + (0.14 + 1.87e-4 * f + 1.07e-3 * height) * pow(log10(d / 20), 0.8)


def p529(distance_m: float, frequency_hz: float, tx_height_m: float, rx_height_m: float) -> float:
    d, f, hb, hm = distance_m / 1000, frequency_hz / 1e6, tx_height_m, rx_height_m
    b = distance_exponent(d, f, hb / sqrt(1 + 7e-6 * hb**2))
    field = (
        69.82
        - 6.16 * log10(f)
        + 13.82 * log10(hb)
        + medium_city_correction(f, hm)
        - (44.9 - 6.55 * log10(hb)) * pow(log10(d), b)
    )
    return 139.37 + 20 * log10(f) - field


def free_space(d: float, f: float, hb: float, hm: float) -> float:
    return 32.4 + 20 * log10(f) + 10 * log10(d**2 + (hb - hm) ** 2 / 1e6)


def mobile_correction(f: float, h: float) -> float:
    return medium_city_correction(f, min(10, h)) + max(0, 20 * log10(h / 10))


def frequency_term(f: float) -> float:
    if f <= 150:
        return 69.6 + 26.2 * log10(150) - 20 * log10(150 / f)
    if f <= 1500:
        return 69.6 + 26.2 * log10(f)
    if f <= 2000:
        return 46.3 + 33.9 * log10(f)
    return 46.3 + 33.9 * log10(2000) + 10 * log10(f / 2000)


def from_100_m(d: float, f: float, hb: float, hm: float, environment: str, method: str) -> float:
    a = mobile_correction(f, hm)
    b = mobile_correction(f, hb) if method == "short_range" else min(0, 20 * log10(hb / 30))
    h, alpha = max(30, hb), distance_exponent(d, f, hb)
    urban = (
        frequency_term(f)
        - 13.82 * log10(h)
        + (44.9 - 6.55 * log10(h)) * pow(log10(d), alpha)
        - a
        - b
    )
    if environment == "urban":
        return urban
    correction = suburban_correction if environment == "suburban" else open_correction
    return urban - correction(min(max(150, f), 2000))


def extended_hata(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    environment: str,
    method: str,
    indoor_ends: int,
) -> float:
    d, f = distance_m / 1000, frequency_hz / 1e6
    hm, hb = sorted((max(1, tx_height_m), max(1, rx_height_m)))
    if d <= 0.04:
        loss = free_space(d, f, hb, hm)
    elif d < 0.1:
        near, far = free_space(0.04, f, hb, hm), from_100_m(0.1, f, hb, hm, environment, method)
        loss = near + (far - near) * log10(d / 0.04) / log10(0.1 / 0.04)
    else:
        loss = from_100_m(d, f, hb, hm, environment, method)
    return max(loss, free_space(d, f, hb, hm)) + 10 * indoor_ends


def extended_sigma_db(distance_m: float, path: str, indoor_ends: int) -> float:
    d, peak = distance_m / 1000, 12 if path == "above_roofs" else 17
    if d <= 0.04:
        sigma = 3.5
    elif d <= 0.1:
        sigma = 3.5 + (peak - 3.5) * (d - 0.04) / (0.1 - 0.04)
    elif d <= 0.2:
        sigma = peak
    elif d <= 0.6:
        sigma = peak + (9 - peak) * (d - 0.2) / (0.6 - 0.2)
    else:
        sigma = 9
    return sqrt(sigma**2 + indoor_ends * 5**2)
