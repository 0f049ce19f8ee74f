"""ITU-R P.833 and P.681, as published: MHz or GHz, metres and degrees."""

from math import exp, log, sqrt

# MHz: dB/m and dB.
ST_PETERSBURG = {
    105.9: (0.04, 9.4),
    466.475: (0.12, 18.0),
    949.0: (0.17, 26.5),
    1852.2: (0.30, 29.0),
    2117.5: (0.34, 34.1),
}
FITS = {
    "st_petersburg_fit": (1.37, 0.42),
    "mulhouse_fit": (1.15, 0.43),
    "rio_de_janeiro_fit": (0.18, 0.752),
}
# GHz, then percent: the fade at 80 degrees. It ends where the fade at lower angles does.
FADES_AT_80_DEG = {
    1.6: {1: 4.1, 5: 2.0, 10: 1.5, 15: 1.4, 20: 1.3, 30: 1.2, 80: 0.0},
    2.6: {1: 9.0, 5: 5.2, 10: 3.8, 15: 3.2, 20: 2.8, 30: 2.5, 80: 0.0},
}


def p833_woodland(
    woodland_depth_m: float,
    frequency_hz: float,
    attenuation_db_per_m: float | None,
    max_loss_db: float | None,
    elevation_deg: float,
    forest: str,
) -> float:
    d, f = woodland_depth_m, frequency_hz / 1e6
    if forest == "pine_slant":
        return float(0.25 * f**0.39 * d**0.25 * elevation_deg**0.05)
    gamma, maximum = ST_PETERSBURG[min(ST_PETERSBURG, key=lambda measured: abs(measured - f))]
    if forest in FITS:
        a1, alpha = FITS[forest]
        maximum = a1 * f**alpha
    gamma = gamma if attenuation_db_per_m is None else attenuation_db_per_m
    maximum = maximum if max_loss_db is None else max_loss_db
    return maximum * (1 - exp(-d * gamma / maximum))


def roadside_fade(f: float, theta: float, p: float) -> float:
    if p > 20:
        return roadside_fade(f, theta, 20) * log(80 / p) / log(4)
    m = 3.44 + 0.0975 * theta - 0.002 * theta**2
    n = -0.443 * theta + 34.76
    return (-m * log(p) + n) * exp(1.5 * (1 / sqrt(1.5) - 1 / sqrt(f)))


def fade_at_80_deg(f: float, p: float) -> float:
    fades = FADES_AT_80_DEG[round(f, 1)]
    low, high = next(pair for pair in zip(fades, list(fades)[1:], strict=False) if p <= pair[1])
    return fades[low] + (fades[high] - fades[low]) * log(p / low) / log(high / low)


def p681_roadside_trees(
    frequency_hz: float, elevation_deg: float, distance_percent: float
) -> float:
    f, theta, p = frequency_hz / 1e9, max(elevation_deg, 20), distance_percent
    if p >= 80:
        return 0.0
    if theta <= 60:
        return roadside_fade(f, theta, p)
    if theta <= 80:
        return (roadside_fade(f, 60, p) * (80 - theta) + fade_at_80_deg(f, p) * (theta - 60)) / 20
    return fade_at_80_deg(f, p) * (90 - theta) / 10
