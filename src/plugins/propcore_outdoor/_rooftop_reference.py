"""Paths over rows of buildings and down into a street, as published: MHz, km and m."""

from math import atan, log10, pi, radians, sin


def ikegami(
    distance_m: float,
    frequency_hz: float,
    rx_height_m: float,
    roof_height_m: float,
    street_width_m: float,
    street_angle_deg: float,
    reflection_loss_ratio: float,
) -> float:
    f, hm, hr, w = frequency_hz / 1e6, rx_height_m, roof_height_m, street_width_m
    free_space = 20 * log10(4 * pi * distance_m * frequency_hz / 299_792_458)
    return (
        free_space
        - 5.8
        - 10 * log10(1 + 3 / reflection_loss_ratio**2)
        - 10 * log10(w)
        + 10 * log10(f)
        + 20 * log10(hr - hm)
        + 10 * log10(sin(radians(street_angle_deg)))
    )


def walfisch_bertoni(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    roof_height_m: float,
    building_separation_m: float,
) -> float:
    d, f, b = distance_m / 1000, frequency_hz / 1e6, building_separation_m
    h, depth = tx_height_m - roof_height_m, roof_height_m - rx_height_m
    a = 5 * log10((b / 2) ** 2 + depth**2) - 9 * log10(b) + 20 * log10(atan(2 * depth / b))
    curvature = -18 * log10(1 - d**2 / (17 * h))
    return 89.55 + a + 21 * log10(f) + 38 * log10(d) - 18 * log10(h) + curvature


def orientation_loss(phi: float) -> float:
    if phi < 35:
        return -10 + 0.354 * phi
    if phi < 55:
        return 2.5 + 0.075 * (phi - 35)
    return 4.0 - 0.114 * (phi - 55)


def multiscreen_loss(d: float, f: float, hb: float, hr: float, b: float, environment: str) -> float:
    delta = hb - hr
    if delta > 0:
        lbsh, ka, kd = -18 * log10(1 + delta), 54.0, 18.0
    else:
        ka = 54 - 0.8 * delta if d >= 0.5 else 54 - 0.8 * delta * d / 0.5
        lbsh, kd = 0, 18 - 15 * delta / hr
    kf = -4 + (1.5 if environment == "metropolitan" else 0.7) * (f / 925 - 1)
    return lbsh + ka + kd * log10(d) + kf * log10(f) - 9 * log10(b)


def walfisch_ikegami(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    environment: str,
    los: bool,
    roof_height_m: float,
    building_separation_m: float,
    street_width_m: float | None,
    street_angle_deg: float,
    rts_constant_db: float,
) -> float:
    d, f, hb, hm = distance_m / 1000, frequency_hz / 1e6, tx_height_m, rx_height_m
    if los:
        return 42.6 + 26 * log10(d) + 20 * log10(f)
    hr, b = roof_height_m, building_separation_m
    w = b / 2 if street_width_m is None else street_width_m
    lori = orientation_loss(street_angle_deg)
    lrts = rts_constant_db - 10 * log10(w) + 10 * log10(f) + 20 * log10(hr - hm) + lori
    lmsd = multiscreen_loss(d, f, hb, hr, b, environment)
    return 32.4 + 20 * log10(d) + 20 * log10(f) + max(0, lrts + lmsd)
