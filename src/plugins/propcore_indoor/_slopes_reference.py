"""The indoor laws that know only the distance, as published: d in m."""

from math import log10, pi

# L0 and n.
FITTED = {
    "dense_one_floor": (33.3, 4.0),
    "dense_two_floors": (21.9, 5.2),
    "dense_many_floors": (44.9, 5.4),
    "open": (42.7, 1.9),
    "large": (37.5, 2.0),
    "corridor": (39.2, 1.4),
    "corridor_alternative": (42.12, 1.5),
    "several_floors": (37.23, 5.3),
}
# n and sigma.
FROM_FREE_SPACE = {
    "retail_store": (2.2, 8.7),
    "grocery_store": (1.8, 5.2),
    "office_hard_partitions": (3.0, 7.0),
    "office_soft_partitions_900": (2.4, 9.6),
    "office_soft_partitions_1900": (2.6, 14.1),
    "plant_1300": (2.0, 3.0),
}


def free_space(d: float, frequency_hz: float) -> float:
    return 20 * log10(4 * pi * d * frequency_hz / 299_792_458)


def one_slope(distance_m: float, frequency_hz: float, environment: str) -> float:
    if environment in FITTED:
        l0, n = FITTED[environment]
    else:
        l0 = free_space(1, frequency_hz)
        n = 2.1 if environment == "plant_4000" else FROM_FREE_SPACE[environment][0]
    return l0 + 10 * n * log10(distance_m)


def one_slope_sigma_db(environment: str) -> float:
    return FROM_FREE_SPACE[environment][1]


def linear_attenuation(
    distance_m: float, frequency_hz: float, attenuation_db_per_m: float | None, environment: str
) -> float:
    alpha = attenuation_db_per_m
    if alpha is None:
        at_850, at_1700 = {"two_story": (0.48, 0.35), "four_story": (0.62, 0.57)}[environment]
        alpha = at_850 if frequency_hz < 1e9 else at_1700
    return free_space(distance_m, frequency_hz) + alpha * distance_m


def indoor_zone(
    distance_m: float,
    frequency_hz: float,
    zone: str,
    exponent: float,
    reference_distance_m: float,
    reference_loss_db: float | None,
    building_exponent: float,
    building_loss_db: float,
    penetration_loss_db: float,
    floors: int,
    floor_loss_db: float,
    walls: int,
    wall_loss_db: float,
    reflection_loss_db: float,
) -> float:
    d, d0 = distance_m, reference_distance_m
    l0 = free_space(d0, frequency_hz) if reference_loss_db is None else reference_loss_db
    loss = l0 + 10 * exponent * log10(d / d0)
    if zone == "extra_large":
        loss += building_loss_db + 10 * building_exponent * log10(d / d0) + penetration_loss_db
    if zone == "middle":
        loss += floors * floor_loss_db + walls * wall_loss_db + reflection_loss_db
    return loss
