"""The models that count walls and floors, as published: d in m."""

from math import log10

from propcore_indoor._slopes_reference import free_space

FLOOR_ATTENUATION = {"office_1": [0, 12.9, 18.7, 24.4, 27.0], "office_2": [0, 16.2, 27.5, 31.6]}
EXPONENT_THROUGH_FLOORS = [2.76, 4.19, 5.04, 5.22]


def keenan_motley(
    distance_m: float,
    reference_loss_db: float,
    exponent: float,
    plasterboard_walls: int,
    plasterboard_loss_db: float,
    brick_walls: int,
    brick_loss_db: float,
    concrete_walls: int,
    concrete_loss_db: float,
    floors: int,
    floor_loss_db: float,
) -> float:
    return (
        reference_loss_db
        + 10 * exponent * log10(distance_m)
        + plasterboard_walls * plasterboard_loss_db
        + brick_walls * brick_loss_db
        + concrete_walls * concrete_loss_db
        + floors * floor_loss_db
    )


def cost231_multi_wall(
    distance_m: float,
    frequency_hz: float,
    constant_loss_db: float,
    light_walls: int,
    light_wall_loss_db: float,
    heavy_walls: int,
    heavy_wall_loss_db: float,
    floors: int,
    floor_loss_db: float,
) -> float:
    return (
        free_space(distance_m, frequency_hz)
        + constant_loss_db
        + light_walls * light_wall_loss_db
        + heavy_walls * heavy_wall_loss_db
        + float(floors ** ((floors + 2) / (floors + 1) - 0.46)) * floor_loss_db
    )


def attenuation_factor(
    distance_m: float,
    frequency_hz: float,
    method: str,
    building: str,
    floors: int,
    exponent: float | None,
    floor_attenuation_db: float | None,
    attenuation_db_per_m: float,
    cloth_partitions: int,
    concrete_walls: int,
    other_partitions_db: float,
) -> float:
    d = distance_m
    paf = 1.4 * cloth_partitions + 2.4 * concrete_walls + other_partitions_db
    loss = free_space(1, frequency_hz) + paf
    if method == "multi_floor":
        n = EXPONENT_THROUGH_FLOORS[floors] if exponent is None else exponent
        return loss + 10 * n * log10(d)
    faf = floor_attenuation_db
    if faf is None:
        faf = FLOOR_ATTENUATION[building][floors]
    if method == "linear":
        return loss + 20 * log10(d) + attenuation_db_per_m * d + faf
    n = EXPONENT_THROUGH_FLOORS[0] if exponent is None else exponent
    return loss + 10 * n * log10(d) + faf


def attenuation_factor_sigma_db() -> float:
    return 5.8
