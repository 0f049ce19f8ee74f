"""COST 231: from an outdoor antenna into a building."""

from propcore import kit
from propcore_indoor import _common as common
from propcore_indoor import _penetration_kernel as kernel
from propcore_indoor import _penetration_reference as reference

_BAND = {"frequency_hz": (900e6, 1800e6)}


def _length(name: str, description: str, typical: tuple[float, float]) -> kit.Number:
    return kit.Number(name, description, None, kit.NON_NEGATIVE, typical)


@kit.declare(
    reference=reference.cost231_penetration,
    parameters=[
        common.DISTANCE._replace(
            description="From the outdoor antenna to the point of the wall nearest the user"
        ),
        kit.Choice("path", "Whether the outdoor antenna sees that wall", ["los", "nlos"], "los"),
        _length("indoor_distance_m", "From the outer wall to the user", (0, 30)),
        common.count("internal_walls", "Inner walls crossed"),
        common.loss("external_wall_loss_db", "Loss of the outer wall when met head on", 7.0),
        common.loss("internal_wall_loss_db", "Loss of each inner wall", 7.0),
        kit.Number(
            "attenuation_db_per_m", "Loss per metre indoors", 0.6, kit.NON_NEGATIVE, (0.2, 1)
        ),
        _length("perpendicular_distance_m", "los: from the antenna to the wall's plane", (1, 20)),
        common.loss("grazing_loss_db", "los: what the wall adds at grazing incidence"),
        kit.Number(
            "outside_loss_db", "nlos: loss to a point outside, 2 m up", None, kit.ANY, (80, 140)
        ),
        kit.Number(
            "multipath_loss_db",
            "nlos: what the wall adds for waves from all sides; 4 dB at 900 MHz, 5 to 7 at 1800",
            typical=(4, 7),
        ),
        kit.Number(
            "height_above_reference_m",
            "nlos: the user's height above that point",
            0.0,
            typical=(0, 15),
        ),
        kit.Number(
            "height_gain_db_per_m", "nlos: gain with height", None, kit.NON_NEGATIVE, (1.1, 1.6)
        ),
    ],
    distance="slant",
    source="COST 231 final report, 1999, section 4.6",
    formula="los: L = 32.4 + 20 log f + 20 log(S + x) + We + WGe g + max(Wi p, α (x − 2) g), with "
    "g = (1 − P/S)². nlos: L = L_outside + We + Wge + max(Wi p, α x) − Gh h",
    checked_against="LLAMAComm for los, at 900 MHz and grazing angles above 30°; no outside values "
    "for nlos",
    unconfirmed="LLAMAComm is the one source. The ranges and the figures at 1800 MHz are "
    "unconfirmed",
)
def cost231_penetration(path: str) -> kit.Form:
    """The loss from an outdoor antenna to a user indoors, through a concrete wall with windows.

    With path="nlos" the distance is not used: give `outside_loss_db` from an outdoor model with
    its user 2 m up, or set it to 0 and add the two models. `multipath_loss_db` has a default only
    within 5 % of 900 MHz. Outer and inner walls range from 4 to 10 dB.
    """
    if path == "los":
        behind = ("outside_loss_db", "multipath_loss_db", "height_above_reference_m")
        return kit.Form(
            kernel.lit_wall,
            _BAND | {"distance_m": (0, 500)},
            limits=[
                kit.Limit(
                    "perpendicular_distance_m is at most distance_m",
                    "distance_m",
                    low="perpendicular_distance_m",
                    required=True,
                ),
                *common.unused("path='los'", *behind, "height_gain_db_per_m"),
            ],
            defaults={"grazing_loss_db": 20},
        )
    band = common.around(900)
    return kit.Form(
        kernel.shadowed_wall,
        _BAND,
        limits=[
            common.given_or("multipath_loss_db", f"frequency_hz is {common.in_words([band])}"),
            *common.unused("path='nlos'", "perpendicular_distance_m", "grazing_loss_db"),
        ],
        defaults={"multipath_loss_db": common.by_band({band: 4}), "height_gain_db_per_m": 1.4},
    )
