"""ECC-33 and Erceg, as published."""

from math import log10, pi

ERCEG = {
    "a": {"a": 4.6, "b": 4.0, "c": 3.6},
    "b": {"a": 0.0075, "b": 0.0065, "c": 0.0050},
    "c": {"a": 12.6, "b": 17.1, "c": 20},
    "sd of gamma": {"a": 0.57, "b": 0.75, "c": 0.59},
    "sigma": {"a": 10.6, "b": 9.6, "c": 8.2},
    "sd of sigma": {"a": 2.3, "b": 3.0, "c": 1.6},
}


def ecc33(
    distance_m: float, frequency_hz: float, tx_height_m: float, rx_height_m: float, environment: str
) -> float:
    d, f, hb, hm = distance_m / 1000, frequency_hz / 1e9, tx_height_m, rx_height_m
    afs = 92.4 + 20 * log10(d) + 20 * log10(f)
    abm = 20.41 + 9.83 * log10(d) + 7.894 * log10(f) + 9.56 * log10(f) ** 2
    gb = log10(hb / 200) * (13.958 + 5.8 * log10(d) ** 2)
    if environment == "large_city":
        gr = 0.759 * hm - 1.862
    else:
        gr = (42.57 + 13.7 * log10(f)) * (log10(hm) - 0.585)
    return afs + abm - gb - gr


def erceg(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    environment: str,
    exponent_deviate: float,
) -> float:
    d, f, hb, hm = distance_m, frequency_hz / 1e6, tx_height_m, rx_height_m
    a, b, c, sd = (ERCEG[row][environment] for row in ("a", "b", "c", "sd of gamma"))
    gamma = a - b * hb + c / hb + exponent_deviate * sd
    intercept = 20 * log10(4 * pi * 100 / (299_792_458 / frequency_hz))
    k = 20 if environment == "c" else 10.8
    return intercept + 10 * gamma * log10(d / 100) + 6 * log10(f / 2000) - k * log10(hm / 2)


def erceg_sigma_db(environment: str, sigma_deviate: float) -> float:
    return ERCEG["sigma"][environment] + sigma_deviate * ERCEG["sd of sigma"][environment]
