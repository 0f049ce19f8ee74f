"""Free space and the power laws, as published."""

from math import inf, log10, pi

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


def close_in(
    distance_m: float, frequency_hz: float, exponent: float, reference_distance_m: float
) -> float:
    return log_distance(distance_m, frequency_hz, exponent, reference_distance_m, None)


def alpha_beta_gamma(
    distance_m: float, frequency_hz: float, alpha: float, beta_db: float, gamma: float
) -> float:
    return 10 * alpha * log10(distance_m) + beta_db + 10 * gamma * log10(frequency_hz / 1e9)


def multi_slope(
    distance_m: float,
    frequency_hz: float,
    exponents: tuple[float, ...],
    breakpoints_m: tuple[float, ...],
    reference_distance_m: float,
    reference_loss_db: float | None,
) -> float:
    edges = (*breakpoints_m, inf)
    loss = log_distance(
        min(distance_m, edges[0]),
        frequency_hz,
        exponents[0],
        reference_distance_m,
        reference_loss_db,
    )
    for n, start, end in zip(exponents[1:], edges[:-1], edges[1:], strict=True):
        if distance_m > start:
            loss += 10 * n * log10(min(distance_m, end) / start)
    return loss


def dual_slope(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    transition: str,
    near_exponent: float,
    far_exponent: float,
    breakpoint_m: float | None,
    sharpness: float,
    reference_distance_m: float,
    reference_loss_db: float | None,
) -> float:
    d, n1, n2, q = distance_m, near_exponent, far_exponent, sharpness
    if breakpoint_m is None:
        breakpoint_m = 4 * tx_height_m * rx_height_m / (LIGHT_M_PER_S / frequency_hz)
    if transition == "broken":
        return multi_slope(
            d, frequency_hz, (n1, n2), (breakpoint_m,), reference_distance_m, reference_loss_db
        )
    near = log_distance(d, frequency_hz, n1, reference_distance_m, reference_loss_db)
    larger = max(d / breakpoint_m, 1)  # It comes out of the sum, or a large q would overflow.
    bend = log10(larger) + log10(larger**-q + (d / breakpoint_m / larger) ** q) / q
    return near + 10 * (n2 - n1) * bend
