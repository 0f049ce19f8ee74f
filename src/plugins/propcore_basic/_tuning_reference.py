"""What a fit to measurements adds to a model."""

from math import log10


def tuning(distance_m: float, offset_db: float, extra_slope_db: float, pivot_m: float) -> float:
    return offset_db + extra_slope_db * (log10(distance_m) - log10(pivot_m))


def tuning_sigma_db(shadowing_db: float) -> float:
    return shadowing_db


def obstacles(
    brick_walls: float,
    brick_loss_db: float | None,
    concrete_walls: float,
    concrete_loss_db: float | None,
    plasterboard_walls: float,
    plasterboard_loss_db: float | None,
    wood_walls: float,
    wood_loss_db: float | None,
    glass_walls: float,
    glass_loss_db: float | None,
    pillars: float,
    pillar_loss_db: float | None,
    elevators: float,
    elevator_loss_db: float | None,
    floors: float,
    floor_loss_db: float | None,
) -> float:
    crossed = [
        (brick_walls, brick_loss_db),
        (concrete_walls, concrete_loss_db),
        (plasterboard_walls, plasterboard_loss_db),
        (wood_walls, wood_loss_db),
        (glass_walls, glass_loss_db),
        (pillars, pillar_loss_db),
        (elevators, elevator_loss_db),
        (floors, floor_loss_db),
    ]
    return sum(count * loss for count, loss in crossed if loss is not None)
