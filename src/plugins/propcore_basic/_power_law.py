"""Free space and the power laws."""

from itertools import pairwise

import propcore as pc
from propcore import kit
from propcore_basic import _power_law_kernel as kernel
from propcore_basic import _power_law_reference as reference

EXPONENT = kit.Number(
    "exponent", "Path-loss exponent; 2 in free space", None, kit.POSITIVE, (1.5, 6)
)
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
    parameters=[EXPONENT, REFERENCE_DISTANCE, REFERENCE_LOSS],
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


@kit.declare(
    reference=reference.close_in,
    parameters=[EXPONENT, REFERENCE_DISTANCE],
    distance="slant",
    source="The close-in (CI) form of millimetre-wave measurement reports",
    formula="L = 20 log(4π d0 / λ) + 10 n log(d / d0)",
    checked_against="Sionna 2.2, whose TR 38.901 office with LOS is this law with n = 1.73",
)
def close_in() -> kit.Form:
    """A power law tied to free space at 1 m, so that one exponent serves every frequency."""
    anchor_db = FREE_SPACE_AT_REFERENCE["reference_loss_db"]
    return kit.Form(kernel.log_distance(reference_loss_db=anchor_db), limits=[BEYOND_REFERENCE])


@kit.declare(
    reference=reference.alpha_beta_gamma,
    parameters=[
        kit.Number("alpha", "Exponent of the distance", None, kit.POSITIVE, (1.5, 5)),
        kit.Number("beta_db", "Loss at 1 m and 1 GHz", typical=(10, 40)),
        kit.Number("gamma", "Exponent of the frequency", typical=(1.5, 3)),
    ],
    distance="slant",
    source="The alpha-beta-gamma (ABG) form, as in ITU-R P.1411 and P.1238",
    formula="L = 10 α log d + β + 10 γ log G, with d in m and G in GHz",
    checked_against="eeveetza/p1411, with the coefficients of its site-general models",
)
def alpha_beta_gamma() -> kit.Form:
    """A power law in distance and in frequency, with three fitted coefficients.

    It holds over the distances and frequencies of the fit, which only you know.
    """
    return kit.Form(kernel.alpha_beta_gamma)


def _breakpoint_beyond_reference(name: str, breakpoint_m: kit.Operand) -> kit.Limit:
    text = f"{name} is at least reference_distance_m"
    return kit.Limit(text, breakpoint_m, low="reference_distance_m", required=True)


@kit.declare(
    reference=reference.dual_slope,
    parameters=[
        kit.Choice("transition", "A corner or a curve", ["broken", "smooth"], "broken"),
        kit.Number(
            "near_exponent", "Exponent before the breakpoint", 2.0, kit.NON_NEGATIVE, (1.5, 3)
        ),
        kit.Number("far_exponent", "Exponent past the breakpoint", 4.0, kit.NON_NEGATIVE, (3, 6)),
        kit.Number(
            "breakpoint_m",
            "Where the slope changes; 4 hb hm / λ by default",
            None,
            kit.POSITIVE,
            (20, 1000),
        ),
        kit.Number(
            "sharpness",
            "q of the smooth form, which nears the broken one as q grows",
            None,
            kit.POSITIVE,
            (1, 8),
        ),
        REFERENCE_DISTANCE,
        REFERENCE_LOSS,
    ],
    distance="slant",
    source="Textbook form",
    formula="L = L0 + 10 n1 log(d / d0) + 10 (n2 − n1) T; "
    "broken: T = max(0, log(d / R)); smooth: T = log(1 + (d / R)^q) / q",
    checked_against="ns-3 3.37 for the broken form; identities only for the smooth one",
    unconfirmed="The smooth form was not compared with a publication",
)
def dual_slope(transition: str) -> kit.Form:
    """Two power laws that meet at a breakpoint, as along a street with line of sight.

    At the breakpoint the smooth form lies 3.01 (n2 − n1) / q dB above the corner.
    """
    near_db, log_distance_m = kernel.first_slope.results(exponent="near_exponent")
    broken_db = kernel.corner(loss_db=near_db, log_distance_m=log_distance_m)
    limits = [BEYOND_REFERENCE, _breakpoint_beyond_reference("breakpoint_m", "breakpoint_m")]
    defaults = {**FREE_SPACE_AT_REFERENCE, "breakpoint_m": kernel.street_breakpoint_m()}
    details = {"breakpoint_m": "breakpoint_m"}
    if transition == "broken":
        # No sharpness meets this limit, so one that is given is refused rather than ignored.
        text = "sharpness is given only with transition='smooth'"
        limits.append(kit.Limit(text, "sharpness", high=0, required=True))
        return kit.Form(broken_db, limits=limits, defaults=defaults, details=details)
    return kit.Form(
        kernel.rounding(loss_db=broken_db, log_distance_m=log_distance_m),
        limits=limits,
        defaults={**defaults, "sharpness": 1},
        details=details,
    )


@kit.declare(
    reference=reference.multi_slope,
    parameters=[
        kit.Numbers("exponents", "Exponent of each stretch, from near to far", (2, 3, 4)),
        kit.Numbers(
            "breakpoints_m", "Where the slope changes; one fewer than the exponents", (100, 1000)
        ),
        REFERENCE_DISTANCE,
        REFERENCE_LOSS,
    ],
    distance="slant",
    source="Textbook form",
    formula="L = L0 + 10 n0 log(d / d0) + Σ 10 (n[i] − n[i−1]) max(0, log(d / R[i]))",
    checked_against="ns-3 3.37",
)
def multi_slope(exponents: tuple[float, ...], breakpoints_m: tuple[float, ...]) -> kit.Form:
    """Any number of power laws, joined at breakpoints."""
    if len(exponents) != len(breakpoints_m) + 1:
        raise pc.InputError(
            "exponents must have one item more than breakpoints_m, "
            f"but they have {len(exponents)} and {len(breakpoints_m)}"
        )
    if min(exponents) < 0:
        raise pc.InputError(f"exponents cannot be negative, as in {list(exponents)}")
    if any(near_m >= far_m for near_m, far_m in pairwise((0, *breakpoints_m))):
        raise pc.InputError(f"breakpoints_m must be above 0 and rise, unlike {list(breakpoints_m)}")
    loss_db, log_distance_m = kernel.first_slope.results(exponent=exponents[0])
    for breakpoint_m, (near, far) in zip(breakpoints_m, pairwise(exponents), strict=True):
        loss_db = kernel.corner(
            loss_db=loss_db,
            log_distance_m=log_distance_m,
            breakpoint_m=breakpoint_m,
            near_exponent=near,
            far_exponent=far,
        )
    limits = [BEYOND_REFERENCE]
    if breakpoints_m:
        limits.append(_breakpoint_beyond_reference("breakpoints_m[0]", breakpoints_m[0]))
    return kit.Form(loss_db, defaults=FREE_SPACE_AT_REFERENCE, limits=limits)
