"""ITU-R P.2108 and P.2109, and the simple entry losses, as published: GHz, km and degrees."""

from math import atan, degrees, erfc, log, log10, pi, sqrt, tan

CLUTTER_HEIGHTS_M = {
    "water": 10,
    "open": 10,
    "suburban": 10,
    "urban": 15,
    "trees": 15,
    "dense_urban": 20,
}
# r, s, t, u, v, w, x, y, z of P.2109, Table 1.
BUILDINGS = {
    "traditional": (12.64, 3.72, 0.96, 9.6, 2.0, 9.1, -3.0, 4.5, -2.0),
    "thermally_efficient": (28.19, -3.00, 8.48, 13.5, 3.8, 27.8, -2.9, 9.4, -2.1),
}


def inverse_normal(percent: float) -> float:
    if percent > 50:
        return -inverse_normal(100 - percent)
    low, high = -40.0, 0.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if 50 * erfc(-middle / sqrt(2)) < percent else (low, middle)
    return low


def p2108_height_gain(
    frequency_hz: float,
    antenna_height_m: float | None,
    rx_height_m: float,
    clutter_height_m: float | None,
    street_width_m: float,
    clutter: str,
) -> float:
    f, h = frequency_hz / 1e9, antenna_height_m or rx_height_m
    r = clutter_height_m or CLUTTER_HEIGHTS_M[clutter]
    if h >= r:
        return 0.0
    if clutter in ("water", "open"):
        return -(21.8 + 6.2 * log10(f)) * log10(h / r)
    theta = degrees(atan((r - h) / street_width_m))
    nu = 0.342 * sqrt(f) * sqrt((r - h) * theta)
    return 6.9 + 20 * log10(sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1) - 6.03


def terrestrial_loss(f: float, d: float, p: float) -> float:
    long_path = -2 * log10(10 ** (-5 * log10(f) - 12.5) + 10**-16.5)
    short_path = 32.98 + 23.9 * log10(d) + 3 * log10(f)
    a, b = 10 ** (-0.2 * long_path), 10 ** (-0.2 * short_path)
    sigma = sqrt((4**2 * a + 6**2 * b) / (a + b))
    return -5 * log10(a + b) + sigma * inverse_normal(p)


def p2108_terrestrial(distance_m: float, frequency_hz: float, location_percent: float) -> float:
    f, d, p = frequency_hz / 1e9, distance_m / 1000, location_percent
    return min(terrestrial_loss(f, d, p), terrestrial_loss(f, 2, p))


def p2108_earth_space(frequency_hz: float, elevation_deg: float, location_percent: float) -> float:
    f, theta, p = frequency_hz / 1e9, elevation_deg, location_percent
    k1 = 93 * f**0.175
    cotangent = 1 / tan(0.05 * (1 - theta / 90) + pi * theta / 180)
    clutter: float = abs(-k1 * log((100 - p) / 100) * cotangent) ** (0.5 * (90 - theta) / 90)
    return clutter - 1 + 0.6 * inverse_normal(p)


def p2109(
    frequency_hz: float, elevation_deg: float, probability_percent: float, building: str
) -> float:
    r, s, t, u, v, w, x, y, z = BUILDINGS[building]
    log_f, normal = log10(frequency_hz / 1e9), inverse_normal(probability_percent)
    horizontal = r + s * log_f + t * log_f**2
    a = normal * (u + v * log_f) + horizontal + 0.212 * abs(elevation_deg)
    b = normal * (y + z * log_f) + w + x * log_f
    return 10 * log10(10 ** (0.1 * a) + 10 ** (0.1 * b) + 10 ** (0.1 * -3.0))


def building_entry(frequency_hz: float, floor: int, floor_gain_db: float, windows: bool) -> float:
    at_street_level = 37 - 7.9 * log10(frequency_hz / 1e6)
    return at_street_level - floor_gain_db * floor - (6 if windows else 0)


def body_loss(body_loss_db: float) -> float:
    return body_loss_db
