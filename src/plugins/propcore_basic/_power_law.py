"""Free space and the power laws."""

from propcore import kit
from propcore_basic import _power_law_kernel as kernel
from propcore_basic import _power_law_reference as reference

REFERENCE_DISTANCE = kit.Number(
    "reference_distance_m", "Where the law starts", 1.0, kit.POSITIVE, (1, 10)
)
REFERENCE_LOSS = kit.Number(
    "reference_loss_db", "Loss at the reference distance; free space by default", typical=(30, 90)
)
FREE_SPACE_AT_REFERENCE = {
    "reference_loss_db": kernel.free_space(distance_m="reference_distance_m")
}
BEYOND_REFERENCE = kit.Limit(
    "distance_m is at least reference_distance_m", "distance_m", low="reference_distance_m"
)


@kit.declare(
    reference=reference.free_space,
    distance="slant",
    source="Friis, 1946; ITU-R P.525",
    formula="L = 20 log(4π d / λ)",
    checked_against="ns-3 3.37",
)
def free_space() -> kit.Form:
    """Spreading in empty space.

    It holds in the far field of both antennas.
    """
    return kit.Form(
        kernel.free_space,
        limits=[
            kit.Limit("distance_m is at least λ/4π, where the loss is 0 dB", kernel.free_space, 0)
        ],
    )


@kit.declare(
    reference=reference.log_distance,
    parameters=[
        kit.Number("exponent", "Path-loss exponent; 2 in free space", None, kit.POSITIVE, (1.5, 6)),
        REFERENCE_DISTANCE,
        REFERENCE_LOSS,
    ],
    distance="slant",
    source="Textbook form",
    formula="L = L0 + 10 n log(d / d0)",
    checked_against="ns-3 3.37",
)
def log_distance() -> kit.Form:
    """A straight line in log distance, with the exponent of your choice."""
    return kit.Form(
        kernel.log_distance, defaults=FREE_SPACE_AT_REFERENCE, limits=[BEYOND_REFERENCE]
    )
