"""What a fit to measurements adds to a model."""

from collections.abc import Callable
from typing import Literal

import propcore as pc
from propcore import kit
from propcore_basic import _power_law_kernel as kernel
from propcore_basic import _tuning_reference as reference

_OBSTACLES = {
    "brick_walls": ("brick_loss_db", "brick wall"),
    "concrete_walls": ("concrete_loss_db", "concrete wall"),
    "plasterboard_walls": ("plasterboard_loss_db", "plasterboard wall"),
    "wood_walls": ("wood_loss_db", "wooden wall"),
    "glass_walls": ("glass_loss_db", "glass wall"),
    "pillars": ("pillar_loss_db", "pillar"),
    "elevators": ("elevator_loss_db", "elevator shaft"),
    "floors": ("floor_loss_db", "floor"),
}


def _declare_tuning(
    distance: Literal["ground", "slant"],
) -> Callable[[Callable[..., kit.Form]], pc.Model]:
    return kit.declare(
        kind="excess",
        reference=reference.tuning,
        reference_sigma_db=reference.tuning_sigma_db,
        parameters=[
            kit.Number(
                "distance_m", "Distance between the antennas", None, kit.POSITIVE, (10, 10e3)
            ),
            kit.Number("offset_db", "Loss added at the pivot", 0.0, typical=(-10, 10)),
            kit.Number("extra_slope_db", "Loss added per decade of distance", 0.0, typical=(-9, 9)),
            kit.Number("pivot_m", "Where the slope adds nothing", 1e3, kit.POSITIVE, (1, 1e3)),
            kit.Number("shadowing_db", "The measured sigma", None, kit.NON_NEGATIVE, (4, 12)),
            kit.Number("tuned_at_hz", "The readings' frequency", None, kit.POSITIVE, (1e9, 1e9)),
        ],
        distance=distance,
        source="Textbook form",
        formula="L = offset + slope log(d / pivot)",
        checked_against="No outside values; identities only",
    )


def _line() -> kit.Form:
    loss_db = kernel.log_distance(
        exponent=kit.multiply(left="extra_slope_db", right=0.1),
        reference_distance_m="pivot_m",
        reference_loss_db="offset_db",
    )
    low, high = (kit.multiply(left="tuned_at_hz", right=share) for share in (0.95, 1.05))
    band = kit.Limit("frequency_hz is within 5 % of tuned_at_hz", "frequency_hz", low, high)
    return kit.Form(loss_db, sigma_db="shadowing_db", replaces_sigma=True, limits=[band])


@_declare_tuning("ground")
def tuning() -> kit.Form:
    """The offset, slope and sigma that `pc.fit` adds to a model of the ground distance.

    Its sigma replaces that of the link model before it in a sum, and of any terms between them.
    """
    return _line()


@_declare_tuning("slant")
def slant_tuning() -> kit.Form:
    """The same as `tuning`, for a model of the slant distance."""
    return _line()


@kit.declare(
    kind="excess",
    reference=reference.obstacles,
    parameters=[
        number
        for count, (loss, what) in _OBSTACLES.items()
        for number in (
            kit.Number(count, f"{what.capitalize()}s crossed", 0.0, kit.NON_NEGATIVE, (0, 4)),
            kit.Number(loss, f"Loss of each {what}", None, kit.NON_NEGATIVE, (0, 8)),
        )
    ],
    source="The wall terms of Motley and Keenan, 1988 and 1990",
    formula="L = Σ count × loss",
    checked_against="No outside values; identities only",
)
def obstacles() -> kit.Form:
    """A loss of your own, given or fitted, for each kind of obstacle on the straight line.

    A kind that is crossed needs its loss.
    """
    total_db: kit.Operand = 0.0
    defaults, limits = {}, []
    for count, (loss, _) in _OBSTACLES.items():
        total_db = kit.add(left=total_db, right=kit.multiply(left=count, right=loss))
        # Negative where the kind is crossed, so that the limit asks for a value only there.
        defaults[loss] = kit.multiply(left=count, right=-1.0)
        text = f"{loss} is given and not negative, unless {count} is 0"
        limits.append(kit.Limit(text, loss, low=0.0, required=True))
    possible = dict.fromkeys(defaults, kit.ANY)
    return kit.Form(total_db, possible=possible, limits=limits, defaults=defaults)
