"""Hata's formulas, and those that refit or correct them, as published: MHz, km and m."""

from math import log10


def medium_city_correction(f: float, hm: float) -> float:
    return (1.1 * log10(f) - 0.7) * hm - (1.56 * log10(f) - 0.8)


def large_city_correction(f: float, hm: float) -> float:
    if f < 300:
        return 8.29 * log10(1.54 * hm) ** 2 - 1.1
    return 3.2 * log10(11.75 * hm) ** 2 - 4.97


def suburban_correction(f: float) -> float:
    return 2 * log10(f / 28) ** 2 + 5.4


def open_correction(f: float) -> float:
    return 4.78 * log10(f) ** 2 - 18.33 * log10(f) + 40.94


def okumura_hata(
    distance_m: float, frequency_hz: float, tx_height_m: float, rx_height_m: float, environment: str
) -> float:
    d, f, hb, hm = distance_m / 1000, frequency_hz / 1e6, tx_height_m, rx_height_m
    a = (large_city_correction if environment == "large_city" else medium_city_correction)(f, hm)
    urban = 69.55 + 26.16 * log10(f) - 13.82 * log10(hb) - a + (44.9 - 6.55 * log10(hb)) * log10(d)
    if environment == "suburban":
        return urban - suburban_correction(f)
    if environment == "open":
        return urban - open_correction(f)
    return urban


def cost231_hata(
    distance_m: float, frequency_hz: float, tx_height_m: float, rx_height_m: float, environment: str
) -> float:
    d, f, hb, hm = distance_m / 1000, frequency_hz / 1e6, tx_height_m, rx_height_m
    a = medium_city_correction(f, hm)
    cm = 3 if environment == "metropolitan" else 0
    return (
        46.3 + 33.9 * log10(f) - 13.82 * log10(hb) - a + (44.9 - 6.55 * log10(hb)) * log10(d) + cm
    )


def ccir(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    building_cover_percent: float,
) -> float:
    b = 30 - 25 * log10(building_cover_percent)
    return okumura_hata(distance_m, frequency_hz, tx_height_m, rx_height_m, "medium_city") - b


def ericsson9999(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    a0: float,
    a1: float,
    a2: float,
    a3: float,
) -> float:
    d, f, hb, hm = distance_m / 1000, frequency_hz / 1e6, tx_height_m, rx_height_m
    g = 44.49 * log10(f) - 4.78 * log10(f) ** 2
    fitted = a0 + a1 * log10(d) + a2 * log10(hb) + a3 * log10(hb) * log10(d)
    return fitted - 3.2 * log10(11.75 * hm) ** 2 + g
