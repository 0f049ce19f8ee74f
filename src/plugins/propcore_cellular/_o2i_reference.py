"""Outdoor-to-indoor loss as published: GHz and m."""

from math import log10

SIGMA_DB = {
    "low_loss": 4.4,
    "high_loss": 6.5,
    "low_loss_a": 4.4,
    "legacy": 0,
    "car": 5,
    "metallized_car": 5,
}


def wall(f: float, building: str, edition: int) -> float:
    glass = 2 + 0.2 * f
    coated_glass = 23 + 0.3 * f if edition < 19 else 25.4 + 0.11 * f
    concrete = 5 + 4 * f
    plywood = 1.03 + 0.17 * f
    materials = {
        "low_loss": [(0.3, glass), (0.7, concrete)],
        "high_loss": [(0.7, coated_glass), (0.3, concrete)],
        "low_loss_a": [(0.3, glass), (0.7, plywood)],
    }[building]
    return 5 - 10 * log10(sum(share * 10 ** (-loss / 10) for share, loss in materials))


def tr38901_o2i(
    frequency_hz: float, indoor_distance_m: float, building: str, edition: int
) -> float:
    if building == "car":
        return 9
    if building == "metallized_car":
        return 20
    through_wall = 20 if building == "legacy" else wall(frequency_hz / 1e9, building, edition)
    return through_wall + 0.5 * indoor_distance_m


def tr38901_sigma_db(building: str) -> float:
    return SIGMA_DB[building]


def mmmagic_o2i(
    frequency_hz: float,
    indoor_distance_m: float,
    elevation_deg: float,
    room_depth_m: float,
    indoor_db_per_m: float,
    building: str,
) -> float:
    return (
        wall(frequency_hz / 1e9, building, edition=16)
        + 20 * abs(elevation_deg) / 90
        + indoor_db_per_m * max(0, indoor_distance_m - room_depth_m)
    )


def mmmagic_sigma_db(frequency_hz: float) -> float:
    return 4 + 0.1 * frequency_hz / 1e9
