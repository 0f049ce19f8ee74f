"""Paths over rows of buildings and down into a street."""

from propcore import kit
from propcore_outdoor import _rooftop_kernel as kernel
from propcore_outdoor import _rooftop_reference as reference

ROOF_HEIGHT = kit.Number("roof_height_m", "Mean height of the roofs", None, kit.POSITIVE, (6, 24))
_SEPARATION = kit.Number(
    "building_separation_m",
    "From the middle of one row of buildings to the next",
    None,
    kit.POSITIVE,
    (20, 50),
)
_WIDTH = kit.Number("street_width_m", "Width of the user's street", None, kit.POSITIVE, (10, 25))
_ANGLE = kit.Number(
    "street_angle_deg", "Between the user's street and the path", 90.0, kit.Interval(0, 90), (0, 90)
)

_USER_BELOW_ROOFS = kit.Limit(
    "rx_height_m is below roof_height_m",
    "rx_height_m",
    high="roof_height_m",
    required=True,
    strict=True,
)
_BASE_ABOVE_ROOFS = kit.Limit(
    "tx_height_m is above roof_height_m", "tx_height_m", "roof_height_m", strict=True
)


@kit.declare(
    reference=reference.ikegami,
    parameters=[
        ROOF_HEIGHT,
        _WIDTH,
        _ANGLE._replace(possible=kit.Interval(0, 90, open_low=True), typical=(10, 90)),
        kit.Number(
            "reflection_loss_ratio",
            "Loss at the wall as a ratio of amplitudes: 2 at VHF, 3.2 at UHF",
            2.0,
            kit.Interval(1),
            (2, 3.2),
        ),
    ],
    source="Ikegami and others, IEEE Transactions on Antennas and Propagation, 1984",
    formula="L = free space − 5.8 − 10 log(1 + 3 / lr²) − 10 log w + 10 log F + 20 log(hr − hm) "
    "+ 10 log sin φ",
    checked_against="no outside values; identities only",
)
def ikegami() -> kit.Form:
    """One ray diffracted at the last roof, and one that the opposite wall then reflects.

    It needs a high mast. The loss grows with distance only as in free space, and it falls without
    bound as the street turns into line with the path.
    """
    return kit.Form(kernel.ikegami, limits=[_USER_BELOW_ROOFS, _BASE_ABOVE_ROOFS])


@kit.declare(
    reference=reference.walfisch_bertoni,
    parameters=[ROOF_HEIGHT, _SEPARATION],
    source="Walfisch and Bertoni, IEEE Transactions on Antennas and Propagation, 1988",
    formula="L = 89.55 + A + 21 log F + 38 log D − 18 log H − 18 log(1 − D² / (17 H)); "
    "H = hb − hr; A = 5 log((b / 2)² + (hr − hm)²) − 9 log b + 20 log atan(2 (hr − hm) / b)",
    checked_against="no outside values; identities only",
    unconfirmed="The term A was seen in full in one source",
)
def walfisch_bertoni() -> kit.Form:
    """Diffraction over even rows of buildings from a mast above them, then down to the street."""
    before_horizon = kit.Limit(
        "distance_m is short of the horizon over the roofs, 4123 sqrt(tx_height_m − roof_height_m)",
        "distance_m",
        high=kernel.horizon_m,
        required=True,
        strict=True,
    )
    return kit.Form(
        kernel.walfisch_bertoni(buildings_db=kernel.buildings_db),
        {"distance_m": (200, 5e3), "frequency_hz": (300e6, 3000e6)},
        limits=[_USER_BELOW_ROOFS, _BASE_ABOVE_ROOFS._replace(required=True), before_horizon],
        details={"horizon_m": kernel.horizon_m},
    )


@kit.declare(
    reference=reference.walfisch_ikegami,
    parameters=[
        kit.Choice(
            "environment",
            "A suburb equals a medium city",
            ["medium_city", "suburban", "metropolitan"],
            "medium_city",
        ),
        kit.LOS,
        ROOF_HEIGHT,
        _SEPARATION,
        _WIDTH._replace(description="Width of the user's street; half the separation by default"),
        _ANGLE,
        kit.Number(
            "rts_constant_db",
            "Constant of the roof-to-street loss; -8.2 agrees with Ikegami's formula",
            -16.9,
            typical=(-16.9, -8.2),
        ),
    ],
    source="COST 231 final report",
    edition="1999",
    formula="LOS: L = 42.6 + 26 log D + 20 log F; "
    "otherwise L = 32.4 + 20 log D + 20 log F + max(0, Lrts + Lmsd)",
    checked_against="LLAMAComm; christosmil/path-loss-models for LOS and for the constant −8.2",
)
def walfisch_ikegami(environment: str) -> kit.Form:
    """The COST 231 model of small urban cells: along a street, or over the roofs.

    Without line of sight it needs both antenna heights, `roof_height_m` and
    `building_separation_m`. Usual values are 3 m a floor plus 3 m for a pitched roof, and a
    separation of 20 to 50 m. With the mast above the roofs the spread is 4 to 8 dB, too wide a
    range for `sigma_db`; at or below them the model is poor.
    """
    below_roofs_m = kit.subtract(left="roof_height_m", right="rx_height_m")
    user_below_roofs = kit.Limit(
        f"without LOS, {_USER_BELOW_ROOFS.text}",
        kit.by_state(los_value=1, nlos_value=below_roofs_m),
        0,
        required=True,
        strict=True,
    )
    return kit.Form(
        kernel.walfisch_ikegami(
            roof_to_street_db=kernel.roof_to_street_db,
            city_factor=1.5 if environment == "metropolitan" else 0.7,
        ),
        {
            "distance_m": (20, 5e3),
            "frequency_hz": (800e6, 2000e6),
            "tx_height_m": (4, 50),
            "rx_height_m": (1, 3),
        },
        limits=[user_below_roofs],
        defaults={"street_width_m": kit.multiply(left="building_separation_m", right=0.5)},
        required_nlos=["tx_height_m", "rx_height_m", "roof_height_m", "building_separation_m"],
    )
