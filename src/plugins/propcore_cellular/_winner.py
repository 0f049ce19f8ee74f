"""WINNER II, and the IMT-Advanced models of Report ITU-R M.2135 that grew from it."""

import math

from propcore import kit
from propcore_cellular import _line_kernel as lines
from propcore_cellular import _tr38901_kernel as tr38901_kernel
from propcore_cellular import _winner_kernel as kernel
from propcore_cellular import _winner_reference as reference
from propcore_cellular._line import intercept_db, line

_BAND = {"frequency_hz": (2e9, 6e9)}
_RAISED = {"tx_height_m": kit.POSITIVE, "rx_height_m": kit.POSITIVE}
_ABOVE_VEHICLES = [
    kit.Limit(
        f"{name} is above 1 m with LOS",
        kit.by_state(los_value=name, nlos_value=2),
        low=1,
        required=True,
        strict=True,
    )
    for name in ("tx_height_m", "rx_height_m")
]
_NO_WALLS = kit.Limit("walls is given only in a1", "walls", 1, 1, required=True)

# With LOS: the near slope and constant; the far constant and slopes in frequency and heights.
_WINNER_LOS = {
    "b1": (22.7, 41, 9.45, 2.7, 17.3),
    "c1": (23.8, 41.2, 11.65, 3.8, 16.2),
    "c2": (26, 39, 13.47, 6, 14),
    "d1": (21.5, 44.2, 10.5, 1.5, 18.5),
}
_WINNER_LOS_RANGE_M = {"b1": (10, 5000), "c1": (30, 5000), "c2": (10, 5000), "d1": (10, 10e3)}
_WINNER_MAST_M = {"b1": 10, "c1": 25, "c2": 25, "d1": 32}
_WINNER_PROBABILITY = {
    "b1": kernel.street_probability(decay_m=36),
    "c1": kernel.open_probability(clear_m=0, decay_m=200),
    "c2": kernel.street_probability(decay_m=63),
    "d1": kernel.open_probability(clear_m=0, decay_m=1000),
}
# The default mast and building heights.
_M2135_HEIGHTS_M = {"uma": (25, 20), "sma": (35, 10), "rma": (35, 5)}
_M2135_RANGES = {
    **_BAND,
    "distance_m": (10, 5000),
    "tx_height_m": (10, 150),
    "rx_height_m": (1, 10),
    "street_width_m": (5, 50),
    "building_height_m": (5, 50),
}


def _winner_office() -> kit.Form:
    return kit.Form(
        lines.either(
            **line("los", 18.7, 46.8, 20, 5e9),
            nlos_db=kernel.behind_walls_db(intercept_db=intercept_db(43.8, 20, 5e9)),
            nlos_slope=36.8,
        ),
        _BAND | {"distance_m": (3, 100)},
        sigma_db=kit.by_state(los_value=3, nlos_value=4),
        los_probability=kernel.office_probability,
    )


def _winner_nlos_line(environment: str) -> tuple[kit.Operand, ...]:
    if environment == "b1":
        return math.nan, math.nan
    if environment == "d1":
        return kernel.rural_nlos_line.results(intercept_db=intercept_db(55.4, 21.3, 5e9))
    constant_db = 34.46 if environment == "c2" else 31.46
    return kernel.macro_nlos_line.results(intercept_db=intercept_db(constant_db, 23, 5e9))


@kit.declare(
    reference=reference.winner2,
    reference_sigma_db=reference.winner2_sigma_db,
    reference_los_probability=reference.winner2_los_probability,
    parameters=[
        kit.Choice(
            "environment",
            "Indoor office (a1), urban micro (b1), suburban (c1), urban (c2) or rural (d1)",
            ["a1", *_WINNER_LOS],
        ),
        kit.LOS,
        kit.Number("walls", "Walls crossed in a1 without LOS", 1, kit.Interval(1), (1, 4), True),
        kit.Number(
            "wall_loss_db",
            "Loss of each wall after the first: 5 if light, 12 if heavy",
            5.0,
            kit.NON_NEGATIVE,
            (5, 12),
        ),
    ],
    source="WINNER II deliverable D1.1.2, Table 4-4",
    edition="V1.2",
    formula="L = A log d + B + C log(f / 5 GHz); with LOS, 40 log d past a breakpoint",
    checked_against="eeveetza/winner2 for c1, c2 and d1; no outside values for a1 and b1, whose "
    "constants were read in several simulators",
    unconfirmed="The default heights, the heavy wall, the ranges of a1, b1 and c2 without LOS, "
    "and the LOS probabilities outside a1",
)
def winner2(environment: str) -> kit.Form:
    """The WINNER II models for 2 to 6 GHz: office, urban micro and macro, suburban and rural.

    The distance enters as it is given, with no slant correction. The loss without LOS is not held
    above the loss with it. b1 has LOS only: its other law needs the distances along two streets.
    Breakpoints take c = 3.0e8 m/s.
    """
    if environment == "a1":
        return _winner_office()
    slope, near_db, constant_db, frequency_slope, height_slope = _WINNER_LOS[environment]
    urban = environment in ("b1", "c2")
    breakpoint_m, far_db = kernel.far_line.results(
        intercept_db=intercept_db(constant_db, frequency_slope, 5e9),
        height_slope=height_slope,
        environment_height_m=1 if urban else 0,
    )
    nlos_db, nlos_slope = _winner_nlos_line(environment)
    form = kit.Form(
        lines.broken(
            **line("los", slope, near_db, 20, 5e9),
            los_db_per_m=0,
            breakpoint_m=breakpoint_m,
            far_db=far_db,
            nlos_db=nlos_db,
            nlos_slope=nlos_slope,
        ),
        _BAND | {"distance_m": (50, 5000)},
        valid_los={"distance_m": _WINNER_LOS_RANGE_M[environment]},
        possible=_RAISED,
        limits=[_NO_WALLS, *(_ABOVE_VEHICLES if urban else ())],
        defaults={"tx_height_m": _WINNER_MAST_M[environment], "rx_height_m": 1.5},
        sigma_db=kernel.macro_sigma_db(breakpoint_m=breakpoint_m),
        los_probability=_WINNER_PROBABILITY[environment],
        details={"breakpoint_m": breakpoint_m},
    )
    if environment != "b1":
        return form
    only_los = kit.Limit("los is True in b1, which has no other law here", "los", 1, required=True)
    return form._replace(
        limits=[only_los, *form.limits], sigma_db=kit.by_state(los_value=3, nlos_value=4)
    )


def _m2135_hotspot() -> kit.Form:
    return kit.Form(
        lines.either(**line("los", 16.9, 32.8, 20), **line("nlos", 43.3, 11.5, 20)),
        _BAND | {"distance_m": (10, 150), "tx_height_m": (3, 6)},
        valid_los={"distance_m": (3, 100)},
        sigma_db=kit.by_state(los_value=3, nlos_value=4),
        los_probability=kernel.hotspot_probability,
    )


def _m2135_defaults(environment: str) -> dict[str, kit.Operand]:
    if environment == "umi":
        return {"tx_height_m": 10, "rx_height_m": 1.5}
    mast_m, building_m = _M2135_HEIGHTS_M[environment]
    return {"tx_height_m": mast_m, "rx_height_m": 1.5, "building_height_m": building_m}


def _m2135_urban(environment: str) -> kit.Form:
    macro = environment == "uma"
    breakpoint_m, far_db = kernel.far_line.results(
        intercept_db=intercept_db(7.8, 2), height_slope=18, environment_height_m=1
    )
    *_, nlos_db, nlos_slope = tr38901_kernel.rural_lines.results()
    macro_line: dict[str, kit.Operand] = {"nlos_db": nlos_db, "nlos_slope": nlos_slope}
    return kit.Form(
        lines.broken(
            **line("los", 22, 28, 20),
            **(macro_line if macro else line("nlos", 36.7, 22.7, 26)),
            los_db_per_m=0,
            breakpoint_m=breakpoint_m,
            far_db=far_db,
        ),
        _M2135_RANGES,
        valid_nlos={} if macro else {"distance_m": (10, 2000)},
        possible=_RAISED,
        limits=_ABOVE_VEHICLES,
        defaults=_m2135_defaults(environment),
        sigma_db=kit.by_state(los_value=4 if macro else 3, nlos_value=6 if macro else 4),
        los_probability=kernel.street_probability(decay_m=63 if macro else 36),
        details={"breakpoint_m": breakpoint_m},
    )


def _m2135_open(environment: str) -> kit.Form:
    rural = environment == "rma"
    breakpoint_m = tr38901_kernel.rural_breakpoint_m
    los_db, los_slope, los_db_per_m, nlos_db, nlos_slope = tr38901_kernel.rural_lines.results()
    near: dict[str, kit.Operand] = {
        "los_db": los_db,
        "los_slope": los_slope,
        "los_db_per_m": los_db_per_m,
        "breakpoint_m": breakpoint_m,
    }
    return kit.Form(
        lines.broken(
            **near, far_db=kernel.continued_far_db(**near), nlos_db=nlos_db, nlos_slope=nlos_slope
        ),
        _M2135_RANGES | ({"frequency_hz": (0.45e9, 6e9)} if rural else {}),
        valid_los={"distance_m": (10, 10e3)} if rural else {},
        possible=_RAISED,
        defaults=_m2135_defaults(environment),
        sigma_db=kernel.macro_sigma_db(breakpoint_m=breakpoint_m),
        los_probability=kernel.open_probability(clear_m=10, decay_m=1000 if rural else 200),
        details={"breakpoint_m": breakpoint_m},
    )


@kit.declare(
    reference=reference.m2135,
    reference_sigma_db=reference.m2135_sigma_db,
    reference_los_probability=reference.m2135_los_probability,
    parameters=[
        kit.Choice("environment", "The scenario", ["uma", "umi", "sma", "rma", "inh"]),
        kit.LOS,
        kit.Number(
            "street_width_m", "Mean street width of a macrocell", 20.0, kit.POSITIVE, (5, 50)
        ),
        kit.Number(
            "building_height_m", "Mean building height of a macrocell", None, kit.POSITIVE, (5, 50)
        ),
    ],
    source="Report ITU-R M.2135",
    edition="1",
    formula="L = A log d + B + C log f; with LOS, 40 log d past a breakpoint",
    checked_against="eeveetza/m2135 for uma, sma and rma; no outside values for umi and inh, "
    "whose constants were read in several simulators",
    unconfirmed="The outdoor LOS probabilities, and the 2 km limit of umi without LOS, were seen "
    "in one source each",
)
def m2135(environment: str) -> kit.Form:
    """The IMT-Advanced models for 2 to 6 GHz: urban, suburban, rural and indoor hotspot.

    The distance enters as it is given, with no slant correction. The loss without LOS is not held
    above the loss with it. umi is the hexagonal layout. For its indoor users add `tr38901_o2i` with
    building="legacy" and take 7 dB of shadowing; for a car, building="car".
    """
    if environment == "inh":
        return _m2135_hotspot()
    return _m2135_urban(environment) if environment.startswith("u") else _m2135_open(environment)
