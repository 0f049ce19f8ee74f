"""The loss from outdoors into a building or a car, to be added to an outdoor model."""

import propcore as pc
from propcore import kit
from propcore_cellular import _o2i_kernel as kernel
from propcore_cellular import _o2i_reference as reference
from propcore_cellular._mmmagic import BAND as MMMAGIC_BAND

# A material loses so many dB, and so many more for each GHz.
_GLASS, _CONCRETE, _PLYWOOD = (2, 0.2), (5, 4), (1.03, 0.17)
_COATED_GLASS = {16: (23, 0.3), 19: (25.4, 0.11)}
_CAR_DB = {"car": 9.0, "metallized_car": 20.0}
_BAND = {"frequency_hz": (0.5e9, 100e9)}
_INDOOR_DISTANCE = kit.Number(
    "indoor_distance_m", "Ground distance from the outer wall", None, kit.NON_NEGATIVE, (0, 25)
)
_MAX_INDOOR_DISTANCE = kit.Number(
    "max_indoor_distance_m",
    "End of the range from which a study draws the indoor distance; 10 m in rural areas",
    25.0,
    kit.POSITIVE,
    (10, 25),
)


def _uniform(low: float, high: float) -> kit.Draw:
    return kit.Draw(kit.add(left=kit.multiply(left="uniform", right=high - low), right=low))


def _wall_db(building: str, edition: int) -> kit.Term:
    constants = {
        "low_loss": (0.3, *_GLASS, *_CONCRETE),
        "high_loss": (0.7, *_COATED_GLASS[edition], *_CONCRETE),
        "low_loss_a": (0.3, *_GLASS, *_PLYWOOD),
    }[building]
    names = kernel.outer_wall_db.arguments[1:]
    return kernel.outer_wall_db(**dict(zip(names, constants, strict=True)))


@kit.declare(
    kind="excess",
    reference=reference.tr38901_o2i,
    reference_sigma_db=reference.tr38901_sigma_db,
    parameters=[
        _INDOOR_DISTANCE,
        kit.Choice(
            "building",
            "What encloses the user; legacy is the older 20 dB wall",
            ["low_loss", "high_loss", "low_loss_a", "legacy", *_CAR_DB],
        ),
        kit.Choice("edition", "The 3GPP release", [16, 19], 19),
        _MAX_INDOOR_DISTANCE,
    ],
    source="3GPP TR 38.901, clause 7.4.3",
    edition="V19 and V16.1, which differ in coated glass; low_loss_a is new in V19",
    formula="L = 5 − 10 log Σ share 10^(−L_material/10) + 0.5 d_in",
    checked_against="Sionna 2.2 and handoverlab 2.8 for low_loss and high_loss; no outside values "
    "for the rest",
)
def tr38901_o2i(building: str, edition: int) -> kit.Form:
    """The 3GPP loss into a building or a car, for 0.5 to 100 GHz.

    Add it to an outdoor loss taken over the whole distance. `sigma_db` is the spread of the entry
    loss alone, which belongs to the user and is the same towards every site. The standard also
    raises the shadowing of indoor users to 7 dB in UMa and UMi and to 8 dB in RMa and SMa; the
    `sigma_db` of a sum does not. A study that is not given `indoor_distance_m` takes the smaller
    of two uniform draws for each user, or with the legacy wall one draw for each link. The legacy
    wall is for UMa and UMi below 6 GHz.
    """
    if building in _CAR_DB:
        return kit.Form(_CAR_DB[building], _BAND, sigma_db=5.0)
    if building == "legacy":
        uniform_m = kit.multiply(left="uniform", right="max_indoor_distance_m")
        return kit.Form(
            kernel.entry_db(wall_db=20.0),
            {"frequency_hz": (0.5e9, 6e9)},
            sigma_db=0.0,
            drawn={"indoor_distance_m": kit.Draw(uniform_m, per="link")},
            details={"wall_db": 20.0},
        )
    if building == "low_loss_a" and edition < 19:
        raise pc.InputError("building='low_loss_a' exists only in edition 19")
    wall_db = _wall_db(building, edition)
    return kit.Form(
        kernel.entry_db(wall_db=wall_db),
        _BAND,
        sigma_db=6.5 if building == "high_loss" else 4.4,
        drawn={"indoor_distance_m": kit.Draw(kernel.smaller_of_two_m)},
        details={"wall_db": wall_db},
    )


@kit.declare(
    kind="excess",
    reference=reference.mmmagic_o2i,
    reference_sigma_db=reference.mmmagic_sigma_db,
    parameters=[
        _INDOOR_DISTANCE,
        kit.Choice("building", "The outer wall", ["low_loss", "high_loss"]),
        kit.Number(
            "elevation_deg", "Elevation of the path", None, kit.Interval(-90, 90), (-30, 30)
        ),
        kit.Number("room_depth_m", "Depth of the first room", 3.0, kit.NON_NEGATIVE, (2, 4)),
        kit.Number(
            "indoor_db_per_m", "Attenuation past the first room", 1.0, kit.NON_NEGATIVE, (0.5, 1.5)
        ),
        _MAX_INDOOR_DISTANCE,
    ],
    source="mmMAGIC deliverable D2.2, section 4.3",
    edition="2017",
    formula="L = L_wall + 20 |θ|/90 + α max(0, d_in − d_room)",
    checked_against="No outside values; its walls are those of tr38901_o2i, edition 16",
    unconfirmed="QuaDRiGa is the one source",
)
def mmmagic_o2i(building: str) -> kit.Form:
    """The mmMAGIC loss into a building, for 6 to 100 GHz.

    The room depth and the attenuation are uniform on 2 to 4 m and 0.5 to 1.5 dB/m. A call takes
    their means unless told otherwise. A study draws them for each user, and the indoor distance
    as in `tr38901_o2i`.
    """
    wall_db = _wall_db(building, edition=16)
    return kit.Form(
        kernel.mmmagic_entry_db(wall_db=wall_db),
        MMMAGIC_BAND,
        sigma_db=kernel.mmmagic_sigma_db,
        drawn={
            "indoor_distance_m": kit.Draw(kernel.smaller_of_two_m),
            "room_depth_m": _uniform(2, 4),
            "indoor_db_per_m": _uniform(0.5, 1.5),
        },
        details={"wall_db": wall_db},
    )
