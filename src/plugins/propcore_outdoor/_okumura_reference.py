"""Okumura's method, as the textbooks give it: MHz, km and m."""

from collections.abc import Sequence
from math import log10, pi, pow

from propcore_outdoor._hata_reference import open_correction, suburban_correction

DISTANCES = (1, 2, 5, 10, 20, 30, 40, 50, 60, 80, 100)
# The median attenuation relative to free space, for each frequency.
AMU = {
    100: (15.8, 18.7, 21.8, 24.8, 27.5, 31.2, 34.7, 38.4, 41.7, 47.7, 51.4),
    150: (16.3, 19.0, 22.4, 25.3, 28.0, 31.7, 35.4, 39.2, 42.8, 49.1, 52.7),
    200: (16.6, 19.3, 22.8, 25.7, 28.5, 32.1, 35.9, 39.8, 43.6, 49.9, 53.6),
    300: (17.2, 20.0, 23.5, 26.5, 29.2, 33.0, 36.9, 41.0, 45.0, 51.4, 55.2),
    500: (18.1, 21.2, 24.7, 27.7, 30.5, 34.3, 38.4, 42.7, 46.9, 53.4, 57.3),
    700: (19.0, 22.1, 25.7, 28.7, 31.5, 35.4, 39.6, 44.0, 48.5, 55.0, 59.0),
    1000: (20.2, 23.6, 27.2, 30.2, 33.0, 37.0, 41.2, 45.9, 50.5, 57.0, 61.2),
    1500: (21.9, 25.5, 29.2, 32.3, 35.0, 39.1, 43.3, 48.3, 53.1, 59.6, 63.9),
    2000: (23.3, 27.0, 30.8, 33.9, 36.6, 40.7, 44.9, 50.1, 55.0, 61.5, 66.0),
    3000: (26.0, 29.8, 33.9, 36.8, 39.6, 43.7, 47.9, 53.4, 58.4, 64.9, 69.6),
}


def read_off(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Interpolate against log x, and carry the first and the last stretch on."""
    i = sum(x > inner for inner in xs[1:-1])
    return ys[i] + (ys[i + 1] - ys[i]) * log10(x / xs[i]) / log10(xs[i + 1] / xs[i])


def okumura(
    distance_m: float, frequency_hz: float, tx_height_m: float, rx_height_m: float, environment: str
) -> float:
    d, f, hb, hm = distance_m / 1000, frequency_hz / 1e6, tx_height_m, rx_height_m
    free_space = 20 * log10(4 * pi * distance_m * frequency_hz / 299_792_458)
    amu = read_off(f, list(AMU), [read_off(d, DISTANCES, curve) for curve in AMU.values()])
    g_base = 20 * log10(hb / 200)
    g_mobile = 10 * log10(hm / 3) if hm <= 3 else 20 * log10(hm / 3)
    g_area = {
        "urban": 0,
        "suburban": suburban_correction(f),
        "quasi_open": open_correction(f) - 5,
        "open": open_correction(f),
    }[environment]
    return free_space + amu - g_base - g_mobile - g_area


def sigma_db(frequency_hz: float, environment: str) -> float:
    f = frequency_hz / 1e6
    if environment == "urban":
        return 1.42 + pow(203 + f, 0.234)
    return 2.00 + pow(291 + f, 0.259)
