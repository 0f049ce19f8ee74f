"""Indoor laws that need little more than the distance."""

from propcore import kit
from propcore_indoor import _common as common
from propcore_indoor import _line_kernel as lines
from propcore_indoor import _slopes_reference as reference

# The frequency in MHz, the loss at 1 m (None for free space), the exponent and the spread.
_BUILDINGS: dict[str, tuple[int, float | None, float, float | None]] = {
    "dense_one_floor": (1800, 33.3, 4.0, None),
    "dense_two_floors": (1800, 21.9, 5.2, None),
    "dense_many_floors": (1800, 44.9, 5.4, None),
    "open": (1800, 42.7, 1.9, None),
    "large": (1800, 37.5, 2.0, None),
    "corridor": (1800, 39.2, 1.4, None),
    "corridor_alternative": (1800, 42.12, 1.5, None),
    "several_floors": (1800, 37.23, 5.3, None),
    "retail_store": (914, None, 2.2, 8.7),
    "grocery_store": (914, None, 1.8, 5.2),
    "office_hard_partitions": (1500, None, 3.0, 7.0),
    "office_soft_partitions_900": (900, None, 2.4, 9.6),
    "office_soft_partitions_1900": (1900, None, 2.6, 14.1),
    "plant_1300": (1300, None, 2.0, 3.0),
    "plant_4000": (4000, None, 2.1, None),
}
_COST231_DB_PER_M = {"dense_one_floor": 0.62, "dense_many_floors": 2.8, "open": 0.22}
_STORIES_DB_PER_M = {"two_story": (0.48, 0.35), "four_story": (0.62, 0.57)}
_OUTER_TERMS = ("building_exponent", "building_loss_db", "penetration_loss_db")
_INNER_TERMS = ("floors", "walls", "reflection_loss_db")


@kit.declare(
    reference=reference.one_slope,
    reference_sigma_db=reference.one_slope_sigma_db,
    parameters=[
        common.DISTANCE,
        kit.Choice("environment", "The building; a number is its frequency in MHz", [*_BUILDINGS]),
    ],
    distance="slant",
    source="COST 231 final report, 1999, for the dense, open, large and corridor rows; "
    "commonly quoted measurements for the rest",
    formula="L = L0 + 10 n log d",
    checked_against="No outside values; identities only",
    unconfirmed="Only dense_one_floor and large were seen in two sources. The frequency of "
    "corridor_alternative and several_floors is assumed",
)
def one_slope(environment: str) -> kit.Form:
    """One straight line in log distance, as measured in a kind of building.

    Each row is in range within 5 % of the frequency at which it was measured. The stores (914 MHz),
    offices (1500 MHz with hard partitions) and textile or chemical plants start from free space at
    1 m. The other rows are for 1800 MHz; they have a fitted loss at 1 m, which does not follow the
    frequency, and no spread. plant_4000 has none either, as both 7.0 and 9.7 dB are quoted. For an
    exponent of your own, use `log_distance`.
    """
    frequency_mhz, fitted_db, exponent, sigma_db = _BUILDINGS[environment]
    return kit.Form(
        lines.line(loss_at_1m_db=fitted_db or common.FREE_SPACE_AT_1M, exponent=exponent),
        {**common.FROM_1M, "frequency_hz": common.around(frequency_mhz)},
        sigma_db=sigma_db,
    )


@kit.declare(
    reference=reference.linear_attenuation,
    parameters=[
        common.DISTANCE,
        kit.Choice(
            "environment",
            "The building that gives the default attenuation; custom has none",
            ["custom", *_COST231_DB_PER_M, *_STORIES_DB_PER_M],
            "custom",
        ),
        kit.Number(
            "attenuation_db_per_m",
            "Loss per metre beyond free space; 0.2 to 0.6 in commercial buildings",
            typical=(0.2, 0.6),
        ),
    ],
    distance="slant",
    source="Devasirvatham, 1990; COST 231 final report, 1999",
    formula="L = free space + α d",
    checked_against="No outside values; identities only",
    unconfirmed="Each attenuation was seen in one source",
)
def linear_attenuation(environment: str) -> kit.Form:
    """Free space, and a fixed loss for each metre indoors.

    The dense and open rows are for 1800 MHz; two_story and four_story have a figure at 850 MHz and
    one at 1700 MHz. Each holds within 5 % of its frequency.
    """
    name, within_100m = "attenuation_db_per_m", {"distance_m": (0.0, 100.0)}
    form = kit.Form(
        lines.attenuated(loss_at_1m_db=common.FREE_SPACE_AT_1M),
        within_100m | {"frequency_hz": (0.9e9, 4e9)},
        possible={name: kit.NON_NEGATIVE},
    )
    if environment == "custom":
        return form
    if environment in _COST231_DB_PER_M:
        return form._replace(
            valid=within_100m | {"frequency_hz": common.around(1800)},
            defaults={name: _COST231_DB_PER_M[environment]},
        )
    bands = common.around(850), common.around(1700)
    return form._replace(
        valid=within_100m | {"frequency_hz": (bands[0][0], 4e9)},
        possible={},
        limits=[common.given_or(name, f"frequency_hz is within {common.in_words(bands)}")],
        defaults={
            name: common.by_band(dict(zip(bands, _STORIES_DB_PER_M[environment], strict=True)))
        },
    )


@kit.declare(
    reference=reference.indoor_zone,
    parameters=[
        common.DISTANCE,
        kit.Choice("zone", "The cell's size", ["extra_large", "large", "middle", "small", "micro"]),
        kit.Number("exponent", "Path-loss exponent; 2 in middle", None, kit.POSITIVE, (2, 6)),
        kit.Number("reference_distance_m", "Where the law starts", 1.0, kit.POSITIVE, (1, 10)),
        kit.Number(
            "reference_loss_db",
            "Loss at the reference distance; free space by default",
            typical=(30, 70),
        ),
        kit.Number(
            "building_exponent", "What the buildings add to the exponent", None, kit.NON_NEGATIVE
        ),
        common.loss("building_loss_db", "What the buildings add at the reference distance"),
        common.loss("penetration_loss_db", "Loss into the user's building"),
        common.FLOORS,
        common.loss("floor_loss_db", "Loss of each floor"),
        common.count("walls", "Walls crossed"),
        common.loss("wall_loss_db", "Loss of each wall"),
        common.loss("reflection_loss_db", "Loss in reflections"),
    ],
    distance="slant",
    source="Textbook forms",
    formula="L = L0 + 10 n log(d / d0); extra_large adds LB + 10 nB log(d / d0) + AB, "
    "and middle adds floors, walls and reflections",
    checked_against="No outside values; identities only",
    unconfirmed="All five equations. No constants were found, so they are required arguments",
)
def indoor_zone(zone: str) -> kit.Form:
    """Indoor cells by size, from several buildings down to part of a room.

    extra_large has an outdoor base; its exponent is about 2 with few obstacles and 3 to 6 with
    many. It takes the two building terms and the penetration loss. large is one base in a large
    building, with an exponent of 2 to 3 on one floor and more across floors. middle is a crowded
    mall or fair: free space with floors, walls and reflections. small (a cell for each room) and
    micro (several in a room) take an exponent that you have fitted.
    """
    exponent: kit.Operand = "exponent"
    start_db: kit.Operand = "reference_loss_db"
    foreign = {"extra_large": _INNER_TERMS, "middle": _OUTER_TERMS}
    defaults: dict[str, kit.Operand] = {
        "reference_loss_db": lines.free_space(distance_m="reference_distance_m")
    }
    if zone == "extra_large":
        exponent = kit.add(left=exponent, right="building_exponent")
        buildings_db = kit.add(left="building_loss_db", right="penetration_loss_db")
        start_db = kit.add(left=start_db, right=buildings_db)
    if zone == "middle":
        defaults["exponent"] = 2
        start_db = kit.add(left=start_db, right="reflection_loss_db")
        start_db = common.crossing(start_db, floors="floor_loss_db", walls="wall_loss_db")
    return kit.Form(
        lines.line(
            loss_at_1m_db=lines.back_to_1m_db(loss_db=start_db, exponent=exponent),
            exponent=exponent,
        ),
        {"building_exponent": (0.5, 1.5)} if zone == "extra_large" else {},
        limits=[
            kit.Limit(
                "distance_m is at least reference_distance_m", "distance_m", "reference_distance_m"
            ),
            *common.unused(f"zone={zone!r}", *foreign.get(zone, _OUTER_TERMS + _INNER_TERMS)),
        ],
        defaults=defaults,
    )
