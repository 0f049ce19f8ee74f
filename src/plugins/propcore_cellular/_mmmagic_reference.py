"""mmMAGIC D2.2 as published: GHz and m."""

from math import log10


def mmmagic(distance_m: float, frequency_hz: float, los: bool, environment: str) -> float:
    d, f = distance_m, frequency_hz / 1e9
    if environment == "umi":
        if los:
            return 19.2 * log10(d) + 32.9 + 20.8 * log10(f)
        return 45.0 * log10(d) + 31.0 + 20.0 * log10(f)
    loss = 13.8 * log10(d) + 33.6 + 20.3 * log10(f)
    return loss if los else max(loss, 36.9 * log10(d) + 15.2 + 26.8 * log10(f))


def sigma_db(los: bool, environment: str) -> float:
    if environment == "umi":
        return 2.0 if los else 7.82
    return 1.18 if los else 8.03
