"""The site-general models of ITU-R P.1411 as published."""

from math import erfc, log, log10, sqrt


def coefficients(environment: str, los: bool, edition: int) -> tuple[float, float, float, float]:
    """Return alpha, beta, gamma and sigma."""
    if environment == "rooftop":
        return (2.29, 28.6, 1.96, 3.48) if los else (4.39, -6.27, 2.30, 6.89)
    if los:
        return (2.12, 29.2, 2.11, 5.06) if edition < 13 else (2.07, 31.23, 2.06, 4.91)
    if environment == "high_rise":
        return (4.00, 10.2, 2.36, 7.60) if edition < 13 else (3.73, 16.02, 2.26, 7.62)
    if environment == "low_rise":
        return (5.06, -4.68, 2.02, 9.33) if edition < 13 else (4.52, 6.04, 2.14, 8.02)
    return 3.01, 18.8, 2.07, 3.07


def p1411_site_general(
    distance_m: float, frequency_hz: float, los: bool, environment: str, edition: int
) -> float:
    alpha, beta, gamma, _ = coefficients(environment, los, edition)
    return 10 * alpha * log10(distance_m) + beta + 10 * gamma * log10(frequency_hz / 1e9)


def sigma_db(los: bool, environment: str, edition: int) -> float:
    return coefficients(environment, los, edition)[3]


def inverse_normal(percent: float) -> float:
    if percent > 50:
        return -inverse_normal(100 - percent)
    low, high = -40.0, 0.0
    for _ in range(60):
        z = (low + high) / 2
        low, high = (z, high) if 50 * erfc(-z / sqrt(2)) < percent else (low, z)
    return z


def p1411_street_level(
    distance_m: float,
    frequency_hz: float,
    location_percent: float,
    transition_width_m: float,
    environment: str,
) -> float:
    f, p, w, sigma = frequency_hz / 1e6, location_percent, transition_width_m, 7
    urban = {"suburban": 0, "urban": 6.8, "dense_urban": 2.3}[environment]

    def los(d: float) -> float:
        median = 32.45 + 20 * log10(f) + 20 * log10(d / 1000)
        return median + 1.5624 * sigma * (sqrt(-2 * log((100 - p) / 100)) - 1.1774)

    def nlos(d: float) -> float:
        median = 9.5 + 45 * log10(f) + 40 * log10(d / 1000) + urban
        return median + sigma * inverse_normal(p)

    d_los = 212 * log10(p / 100) ** 2 - 64 * log10(p / 100) if p < 45 else 79.2 - 0.7 * p
    if distance_m < d_los:
        return los(distance_m)
    if distance_m > d_los + w:
        return nlos(distance_m)
    return los(d_los) + (nlos(d_los + w) - los(d_los)) * (distance_m - d_los) / w
