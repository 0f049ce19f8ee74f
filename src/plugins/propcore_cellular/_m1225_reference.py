"""ITU-R M.1225 as published: MHz, with m indoors and km outdoors."""

from math import log10, pi


def m1225(
    distance_m: float,
    frequency_hz: float,
    environment: str,
    floors: int,
    height_above_roof_m: float,
) -> float:
    r, f, n, dh = distance_m / 1000, frequency_hz / 1e6, floors, height_above_roof_m
    if environment == "indoor":
        loss = 37 + 30 * log10(distance_m) + 18.3 * float(n ** ((n + 2) / (n + 1) - 0.46))
    elif environment == "vehicular":
        loss = 40 * (1 - 4e-3 * dh) * log10(r) - 18 * log10(dh) + 21 * log10(f) + 80
    else:
        loss = 40 * log10(r) + 30 * log10(f) + 49
    loss = max(loss, 20 * log10(4 * pi * distance_m * frequency_hz / 299_792_458))
    return loss + 12 if environment == "outdoor_to_indoor" else loss


def sigma_db(environment: str) -> float:
    return 12 if environment in ("indoor", "outdoor_to_indoor") else 10
