"""WINNER II and Report ITU-R M.2135-1 as published: GHz and m."""

from math import exp, log10

from propcore_cellular._tr38901_reference import rural_breakpoint, rural_near, rural_nlos


def breakpoint_m(frequency_hz: float, hb: float, hu: float) -> float:
    return 4 * (hb * hu) * frequency_hz / 3.0e8


def winner2_is_near(d: float, frequency_hz: float, hb: float, hu: float, environment: str) -> bool:
    if environment in ("b1", "c2"):
        return d < breakpoint_m(frequency_hz, hb - 1, hu - 1)
    return d < breakpoint_m(frequency_hz, hb, hu)


def winner2(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    los: bool,
    environment: str,
    walls: int,
    wall_loss_db: float,
) -> float:
    d, hb, hu = distance_m, tx_height_m, rx_height_m
    g = log10(frequency_hz / 1e9 / 5)
    if environment == "a1":
        if los:
            return 18.7 * log10(d) + 46.8 + 20 * g
        return 36.8 * log10(d) + 43.8 + 20 * g + wall_loss_db * (walls - 1)
    if not los and environment == "d1":
        mast = 0.13 * (hb - 25) * log10(d / 100)
        return 25.1 * log10(d) + 55.4 - mast - 0.9 * (hu - 1.5) + 21.3 * g
    if not los:
        constant = {"c1": 31.46, "c2": 34.46}[environment]
        return (44.9 - 6.55 * log10(hb)) * log10(d) + constant + 5.83 * log10(hb) + 23 * g
    if winner2_is_near(d, frequency_hz, hb, hu, environment):
        a, b = {"b1": (22.7, 41), "c1": (23.8, 41.2), "c2": (26, 39), "d1": (21.5, 44.2)}[
            environment
        ]
        return a * log10(d) + b + 20 * g
    match environment:
        case "b1":
            return 40 * log10(d) + 9.45 - 17.3 * log10(hb - 1) - 17.3 * log10(hu - 1) + 2.7 * g
        case "c1":
            return 40 * log10(d) + 11.65 - 16.2 * log10(hb) - 16.2 * log10(hu) + 3.8 * g
        case "c2":
            return 40 * log10(d) + 13.47 - 14 * log10(hb - 1) - 14 * log10(hu - 1) + 6 * g
    return 40 * log10(d) + 10.5 - 18.5 * log10(hb) - 18.5 * log10(hu) + 1.5 * g


def winner2_sigma_db(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    los: bool,
    environment: str,
) -> float:
    if environment in ("a1", "b1"):
        return 3 if los else 4
    if not los:
        return 8
    near = winner2_is_near(distance_m, frequency_hz, tx_height_m, rx_height_m, environment)
    return 4 if near else 6


def street_probability(d: float, decay: float) -> float:
    return min(18 / d, 1) * (1 - exp(-d / decay)) + exp(-d / decay)


def winner2_los_probability(distance_m: float, environment: str) -> float:
    d = distance_m
    if environment == "a1":
        if d <= 2.5:
            return 1
        return max(0, float(1 - 0.9 * (1 - (1.24 - 0.61 * log10(d)) ** 3) ** (1 / 3)))
    if environment in ("b1", "c2"):
        return street_probability(d, 36 if environment == "b1" else 63)
    return exp(-d / 200) if environment == "c1" else exp(-d / 1000)


def m2135(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    los: bool,
    environment: str,
    street_width_m: float,
    building_height_m: float,
) -> float:
    d, f, hb, hu, h = distance_m, frequency_hz / 1e9, tx_height_m, rx_height_m, building_height_m
    if environment == "inh":
        return (16.9 * log10(d) + 32.8 if los else 43.3 * log10(d) + 11.5) + 20 * log10(f)
    if not los and environment == "umi":
        return 36.7 * log10(d) + 22.7 + 26 * log10(f)
    if not los:
        return rural_nlos(d, f, hb, hu, street_width_m, h)
    if environment in ("sma", "rma"):
        b = rural_breakpoint(f, hb, hu)
        return rural_near(d, f, h) if d < b else rural_near(b, f, h) + 40 * log10(d / b)
    if d < breakpoint_m(frequency_hz, hb - 1, hu - 1):
        return 22 * log10(d) + 28 + 20 * log10(f)
    return 40 * log10(d) + 7.8 - 18 * log10(hb - 1) - 18 * log10(hu - 1) + 2 * log10(f)


def m2135_sigma_db(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    los: bool,
    environment: str,
) -> float:
    if environment in ("umi", "inh"):
        return 3 if los else 4
    if environment == "uma":
        return 4 if los else 6
    if not los:
        return 8
    return 4 if distance_m < rural_breakpoint(frequency_hz / 1e9, tx_height_m, rx_height_m) else 6


def m2135_los_probability(distance_m: float, environment: str) -> float:
    d = distance_m
    if environment in ("uma", "umi"):
        return street_probability(d, 63 if environment == "uma" else 36)
    if environment == "inh":
        return 1 if d <= 18 else exp(-(d - 18) / 27) if d < 37 else 0.5
    return 1 if d <= 10 else exp(-(d - 10) / (200 if environment == "sma" else 1000))
