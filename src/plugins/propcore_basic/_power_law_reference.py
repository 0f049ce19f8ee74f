"""Free space and the power laws, as published."""

from math import log10, pi

LIGHT_M_PER_S = 299_792_458


def free_space(distance_m: float, frequency_hz: float) -> float:
    wavelength_m = LIGHT_M_PER_S / frequency_hz
    return 20 * log10(4 * pi * distance_m / wavelength_m)


def log_distance(
    distance_m: float,
    frequency_hz: float,
    exponent: float,
    reference_distance_m: float,
    reference_loss_db: float | None,
) -> float:
    if reference_loss_db is None:
        reference_loss_db = free_space(reference_distance_m, frequency_hz)
    return reference_loss_db + 10 * exponent * log10(distance_m / reference_distance_m)
