"""Models that count the walls and floors on the straight line."""

from propcore import kit
from propcore_indoor import _common as common
from propcore_indoor import _line_kernel as lines
from propcore_indoor import _walls_kernel as kernel
from propcore_indoor import _walls_reference as reference

# A light wall and a floor, by MHz.
_MULTI_WALL_DB = {900: (1.9, 14.8), 1800: (3.4, 18.3)}
_FLOOR_ATTENUATION_DB = {"office_1": (0, 12.9, 18.7, 24.4, 27.0), "office_2": (0, 16.2, 27.5, 31.6)}
_MULTI_FLOOR_EXPONENTS = (2.76, 4.19, 5.04, 5.22)
_CONCRETE_WALLS = common.count("concrete_walls", "Concrete walls crossed")


@kit.declare(
    reference=reference.keenan_motley,
    parameters=[
        common.DISTANCE,
        kit.Number("reference_loss_db", "Loss at 1 m", 37.0, typical=(30, 50)),
        kit.Number("exponent", "Path-loss exponent", 2.0, kit.POSITIVE, (2, 3)),
        common.count("plasterboard_walls", "Plasterboard walls crossed"),
        common.count("brick_walls", "Brick walls crossed"),
        _CONCRETE_WALLS,
        common.FLOORS,
        common.loss("plasterboard_loss_db", "Loss of each plasterboard wall", 1.3),
        common.loss("brick_loss_db", "Loss of each brick wall", 2.5),
        common.loss("concrete_loss_db", "Loss of each concrete wall", 10.8),
        common.loss("floor_loss_db", "Loss of each floor", 23.62),
    ],
    distance="slant",
    source="Motley and Keenan, 1988 and 1990",
    formula="L = L0 + 10 n log d + Σ walls + Σ floors",
    checked_against="No outside values; identities only",
    unconfirmed="The form and the default losses were seen in one source",
)
def keenan_motley() -> kit.Form:
    """A power law, and a fixed loss for each wall and floor crossed.

    The formula does not use the frequency. Its defaults are for 1.7 to 1.9 GHz, and a frequency
    that is given is checked against that band. For another band give your own losses, the one at
    1 m among them, and leave the frequency out. `propcore_indoor.PARTITION_LOSSES` lists some.
    """
    start_db = common.crossing(
        "reference_loss_db",
        plasterboard_walls="plasterboard_loss_db",
        brick_walls="brick_loss_db",
        concrete_walls="concrete_loss_db",
        floors="floor_loss_db",
    )
    return kit.Form(
        lines.line(loss_at_1m_db=start_db), {**common.FROM_1M, "frequency_hz": (1.7e9, 1.9e9)}
    )


@kit.declare(
    reference=reference.cost231_multi_wall,
    parameters=[
        common.DISTANCE,
        common.count("light_walls", "Walls crossed that are plasterboard or under 10 cm"),
        common.count("heavy_walls", "Walls crossed that are brick, concrete or load-bearing"),
        common.FLOORS,
        kit.Choice("band_mhz", "The band that gives the default losses", [*_MULTI_WALL_DB], 1800),
        common.loss("light_wall_loss_db", "Loss of each light wall"),
        common.loss("heavy_wall_loss_db", "Loss of each heavy wall", 6.9),
        common.loss("floor_loss_db", "Loss of one floor"),
        kit.Number("constant_loss_db", "The constant of a fit", 0.0, typical=(-3, 3)),
    ],
    distance="slant",
    source="COST 231 final report, 1999",
    formula="L = free space + Lc + 3.4 k_light + 6.9 k_heavy + 18.3 k^((k + 2)/(k + 1) − 0.46)",
    checked_against="SEAMCAT 3, which was given the wall losses",
    unconfirmed="The losses at 900 MHz were seen in one source",
)
def cost231_multi_wall(band_mhz: int) -> kit.Form:
    """Free space with light and heavy walls, and floors that cost less as they add up.

    The losses are those of `band_mhz` whatever the frequency, which is in range within 5 % of it.
    At 900 MHz a light wall loses 1.9 dB and a floor 14.8 dB. The floor term levels off because,
    past a few floors, the signal goes out through the windows and along the façade.
    """
    light_db, floor_db = _MULTI_WALL_DB[band_mhz]
    start_db = kit.add(left=common.FREE_SPACE_AT_1M, right="constant_loss_db")
    floors_db = kit.multiply(left=kernel.effective_floors, right="floor_loss_db")
    start_db = kit.add(left=start_db, right=floors_db)
    walls = {"light_walls": "light_wall_loss_db", "heavy_walls": "heavy_wall_loss_db"}
    return kit.Form(
        lines.line(loss_at_1m_db=common.crossing(start_db, **walls), exponent=2),
        {"frequency_hz": common.around(band_mhz)},
        defaults={"light_wall_loss_db": light_db, "floor_loss_db": floor_db},
        details={"floors_db": floors_db},
    )


@kit.declare(
    reference=reference.attenuation_factor,
    reference_sigma_db=reference.attenuation_factor_sigma_db,
    parameters=[
        common.DISTANCE,
        kit.Choice("method", "Which of the three laws", ["same_floor", "multi_floor", "linear"]),
        kit.Choice(
            "building",
            "The measured building that gives the default floor attenuation",
            [*_FLOOR_ATTENUATION_DB],
            "office_1",
        ),
        common.FLOORS,
        common.count("cloth_partitions", "Cloth partitions crossed, 1.4 dB each"),
        _CONCRETE_WALLS._replace(description="Concrete walls crossed, 2.4 dB each"),
        common.loss("other_partitions_db", "Loss of any other partitions together", 0.0),
        kit.Number("exponent", "Path-loss exponent; the measured one by default", typical=(2, 5)),
        kit.Number(
            "floor_attenuation_db",
            "Loss of all the floors together; the measured one by default",
            typical=(0, 30),
        ),
        kit.Number(
            "attenuation_db_per_m",
            "Loss per metre of the linear form",
            None,
            kit.NON_NEGATIVE,
            (0.2, 0.6),
        ),
    ],
    distance="slant",
    source="Seidel and Rappaport, IEEE Trans. Antennas and Propagation, 1992",
    formula="L = L(1 m) + Σ PAF + one of 10 n_same log d + FAF, 10 n_multi log d, "
    "or 20 log d + α d + FAF",
    checked_against="No outside values; the floor attenuation was read in a second source",
    unconfirmed="The exponents are unconfirmed. The forms, the partition losses and the spread "
    "were seen in one source",
)
def attenuation_factor(method: str, building: str) -> kit.Form:
    """A power law with attenuation factors for floors (FAF) and partitions (PAF), at 914 MHz.

    same_floor adds the floor attenuation to the exponent of one floor, 2.76. multi_floor has none:
    its exponent grows with the floors crossed. linear adds it to free space and a loss per metre.
    All start from free space at 1 m, and are in range within 5 % of 914 MHz.
    """
    start_db = common.crossing(
        kit.add(left=common.FREE_SPACE_AT_1M, right="other_partitions_db"),
        cloth_partitions=1.4,
        concrete_walls=2.4,
    )
    if method == "multi_floor":
        name, cells = "exponent", list(_MULTI_FLOOR_EXPONENTS)
    else:
        name, cells = "floor_attenuation_db", list(_FLOOR_ATTENUATION_DB[building])
        start_db = kit.add(left=start_db, right=name)
    foreign = {
        "same_floor": ["attenuation_db_per_m"],
        "multi_floor": ["attenuation_db_per_m", "floor_attenuation_db"],
        "linear": ["exponent"],
    }[method]
    same_floor = method == "same_floor"
    return kit.Form(
        (lines.attenuated if method == "linear" else lines.line)(loss_at_1m_db=start_db),
        {**common.FROM_1M, "frequency_hz": common.around(914)},
        possible={"exponent": kit.POSITIVE} if same_floor else {},
        limits=[
            common.given_or(name, f"floors is at most {len(cells) - 1}, where the table ends"),
            *common.unused(f"method={method!r}", *foreign),
        ],
        defaults={name: common.by_floors(cells)}
        | ({"exponent": _MULTI_FLOOR_EXPONENTS[0]} if same_floor else {}),
        sigma_db=5.8,
    )
