"""COST 231 building penetration as published: GHz and m."""

from math import log10


def cost231_penetration(
    distance_m: float,
    frequency_hz: float,
    path: str,
    perpendicular_distance_m: float,
    indoor_distance_m: float,
    internal_walls: int,
    external_wall_loss_db: float,
    internal_wall_loss_db: float,
    grazing_loss_db: float,
    attenuation_db_per_m: float,
    outside_loss_db: float,
    multipath_loss_db: float | None,
    height_above_reference_m: float,
    height_gain_db_per_m: float,
) -> float:
    s, x, we, alpha = distance_m, indoor_distance_m, external_wall_loss_db, attenuation_db_per_m
    walls = internal_wall_loss_db * internal_walls
    if path == "nlos":
        wge = 4 if multipath_loss_db is None else multipath_loss_db
        gain = height_gain_db_per_m * height_above_reference_m
        return outside_loss_db + we + wge + max(walls, alpha * x) - gain
    g = (1 - perpendicular_distance_m / s) ** 2
    spreading = 32.4 + 20 * log10(frequency_hz / 1e9) + 20 * log10(s + x)
    return spreading + we + grazing_loss_db * g + max(walls, alpha * (x - 2) * g)
