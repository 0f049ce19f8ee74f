"""Young, Egli and Lee, as published: MHz, km and m."""

from math import log10

# The power in dBm at one mile on Lee's reference link, and the slope in dB a decade.
LEE_AREAS = {
    "free_space": (-45, 20),
    "open": (-49, 43.5),
    "suburban": (-61.7, 38.4),
    "newark": (-64, 43.1),
    "philadelphia": (-70, 36.8),
    "new_york": (-77, 48),
    "tokyo": (-84, 30.5),
}


def young(
    distance_m: float, tx_height_m: float, rx_height_m: float, clutter_loss_db: float
) -> float:
    d, hb, hm = distance_m / 1000, tx_height_m, rx_height_m
    return 120 + 40 * log10(d) - 20 * log10(hb * hm) + clutter_loss_db


def egli(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    clutter_loss_db: float,
) -> float:
    d, f, hb, hm = distance_m / 1000, frequency_hz / 1e6, tx_height_m, rx_height_m
    return 120 + 40 * log10(d) - 20 * log10(hb * hm) + 20 * log10(f / 40) + clutter_loss_db


def egli_sigma_db() -> float:
    return 12


def egli_delisle(
    distance_m: float, frequency_hz: float, tx_height_m: float, rx_height_m: float
) -> float:
    d, f, hb, hm = distance_m / 1000, frequency_hz / 1e6, tx_height_m, rx_height_m
    lm = 76.3 - 10 * log10(hm) if hm <= 10 else 85.9 - 20 * log10(hm)
    return 40 * log10(d) + 20 * log10(f) - 20 * log10(hb) + lm


def lee(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    environment: str,
    frequency_exponent: float | None,
    mile_loss_db: float | None = None,
    slope_db: float | None = None,
) -> float:
    miles, f, hb, hm = distance_m / 1609.344, frequency_hz / 1e6, tx_height_m, rx_height_m
    p0, gamma = LEE_AREAS[environment]
    # The reference link sends 10 W from a 6 dBd antenna to a dipole.
    budget_dbm = 40 + 8.15 + 2.15
    if mile_loss_db is not None:
        p0 = budget_dbm - mile_loss_db
    if slope_db is not None:
        gamma = slope_db
    n = frequency_exponent
    if n is None:
        n = 2 if f < 450 or environment in ("free_space", "open", "suburban") else 3
    v = 1 if hm < 3 else 2
    alpha = (hb / 30.48) ** 2 * (hm / 3) ** v
    received_dbm = p0 - gamma * log10(miles) - 10 * n * log10(f / 900) + 10 * log10(alpha)
    return budget_dbm - received_dbm


def lee_sigma_db() -> float:
    return 8
