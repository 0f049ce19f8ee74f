"""Recommendation ITU-R P.1546: field strength from curves, for broadcasting and land mobile."""

from collections.abc import Mapping

from propcore import kit
from propcore_terrain import _p1546_curves_kernel as curves
from propcore_terrain import _p1546_kernel as kernel
from propcore_terrain import _p1546_reference as reference
from propcore_terrain._p1546_table import CURVES

# The representative clutter height in m, and the spread over locations in dB without terrain data.
_ENVIRONMENTS = {
    "rural": (10.0, 12.0),
    "suburban": (10.0, 10.0),
    "urban": (15.0, 8.0),
    "dense_urban": (20.0, 8.0),
    "sea": (10.0, 0.0),
}
# In the order of the results of `kernel.survey`.
_SURVEYED = (
    "effective_height_m",
    "tx_clearance_angle_deg",
    "rx_clearance_angle_deg",
    "ground_rise_m",
    "sea_fraction",
    "tx_clutter_height_m",
    "rx_clutter_height_m",
)
_ANGLE = kit.Interval(-90, 90)

ERP = kit.Number(
    "erp_w", "Effective radiated power, for the field strength in details", 1000.0, kit.POSITIVE
)
_PARAMETERS: list[kit.Choice | kit.Number | kit.Resource] = [
    kit.Choice("environment", "What surrounds the receiver", list(_ENVIRONMENTS), "rural"),
    kit.Choice("sea", "The kind of sea; warm if the path has both", ["cold", "warm"], "cold"),
    kit.Number(
        "time_percent",
        "Share of the time for which the field is exceeded",
        50.0,
        kit.Interval(0, 50, open_low=True),
    ),
    kit.percentage("location_percent", "Share of locations at which the field is exceeded"),
    kit.Number(
        "effective_height_m",
        "Antenna height above the mean ground 3 to 15 km away, or above the sea; "
        "by default tx_height_m",
        typical=(-60, 400),
    ),
    kit.Number(
        "short_path_height_m",
        "Under 15 km, antenna height above the mean ground of the last four fifths of the path; "
        "by default a blend of tx_height_m and effective_height_m",
        typical=(-20, 200),
    ),
    kit.Number("sea_fraction", "Share of the path over sea", 0.0, kit.Interval(0, 1), (0, 1)),
    kit.Number(
        "tx_clutter_height_m",
        "Height of the clutter round the transmitter; 0 for none",
        0.0,
        kit.NON_NEGATIVE,
        (0, 30),
    ),
    kit.Number(
        "rx_clutter_height_m",
        "Height of the buildings round a suburban or urban receiver; by default 10, 15 or 20 m",
        None,
        kit.NON_NEGATIVE,
        (0, 30),
    ),
    kit.Number(
        "tx_clearance_angle_deg",
        "Elevation that clears the terrain within 15 km of the transmitter; "
        "90 leaves out the floor set by tropospheric scatter",
        90.0,
        _ANGLE,
        (-2, 5),
    ),
    kit.Number(
        "rx_clearance_angle_deg",
        "Elevation that clears the terrain within 16 km of the receiver; "
        "the default needs no correction",
        0.036 / 0.065,
        _ANGLE,
        (-1, 8),
    ),
    kit.Number(
        "ground_rise_m",
        "Ground elevation at the receiver less that at the transmitter",
        0.0,
        typical=(-300, 300),
    ),
    kit.Number(
        "area_width_m",
        "Side of the square over which locations vary, where terrain is known; 0 where it is not",
        0.0,
        kit.NON_NEGATIVE,
        (0, 1000),
    ),
    kit.Number(
        "location_sigma_db",
        "Spread over locations; by default from area_width_m, or else from the environment",
        None,
        kit.NON_NEGATIVE,
        (0, 12),
    ),
    ERP,
    CURVES,
]


def _rx_gain_db(environment: str, h1_m: kit.Term) -> kit.Term:
    if environment == "rural":
        return kernel.open_rx_gain_db()
    if environment == "sea":
        return kernel.shore_rx_gain_db(h1_m=h1_m, gain_db=kernel.open_rx_gain_db)
    return kernel.cluttered_rx_gain_db(h1_m=h1_m)


def _form(environment: str, sea: str, defaults: Mapping[str, kit.Operand]) -> kit.Form:
    """The steps of Annex 6."""
    h1_m = kernel.curve_height_m()
    drop_m = kernel.drop_m()
    ceiling = kernel.ceiling_dbuv_m(drop_m=drop_m)
    from_curves = curves.curve_field_dbuv_m(
        h1_m=h1_m,
        ceiling_dbuv_m=ceiling,
        along_distance=curves.distance_place,
        along_frequency=curves.frequency_place,
        along_height=curves.height_place(h1_m=h1_m),
        along_time=curves.time_place,
        warm=float(sea == "warm"),
    )
    steps = {
        "curve_field_dbuv_m": from_curves,
        "clearance_gain_db": kernel.clearance_gain_db(),
        "scatter_field_dbuv_m": kernel.scatter_field_dbuv_m(),
        "rx_height_gain_db": _rx_gain_db(environment, h1_m),
        "tx_clutter_gain_db": kernel.tx_clutter_gain_db(),
    }
    median = kernel.median_field_dbuv_m(
        level_dbuv_m=kernel.corrected_field_dbuv_m(**steps), drop_m=drop_m
    )
    field = kernel.limited_field_dbuv_m(
        median_dbuv_m=median, location_gain_db=curves.location_gain_db, ceiling_dbuv_m=ceiling
    )
    at_sea = environment == "sea"
    sigma_db = 0.0 if at_sea else kernel.area_sigma_db(usual_sigma_db=_ENVIRONMENTS[environment][1])
    inputs = (*_SURVEYED, "location_sigma_db")
    return kit.Form(
        kernel.field_to_loss_db(field_dbuv_m=field, offset_db=139.3),
        valid={
            "distance_m": (1, 1000e3),
            "frequency_hz": (30e6, 4000e6),
            "rx_height_m": (3 if at_sea else 1, 3000),
            "time_percent": (1, 50),
            "location_percent": (1, 99),
        },
        possible={"rx_height_m": kit.POSITIVE},
        limits=[
            kit.Limit("the height h1 for the curves is at most 3000 m", h1_m, high=3000),
            kit.Limit("h1 is at least 3 m on an all-sea path", kernel.height_over_sea_m, low=3),
            kit.Limit(
                "h1 is at least 1 m on an all-sea path", kernel.height_over_sea_m, 1, required=True
            ),
        ],
        defaults={"location_sigma_db": sigma_db, **defaults},
        details={
            "field_dbuv_m": kernel.field_at_power_dbuv_m(field_dbuv_m=field, power_w="erp_w"),
            "h1_m": h1_m,
            "max_field_dbuv_m": ceiling,
            **steps,
            **{name: name for name in inputs},
        },
    )


def _over_profile(environment: str, sea: str) -> kit.Form:
    surveyed = kernel.survey.results(usual_clutter_m=_ENVIRONMENTS[environment][0])
    defaults: dict[str, kit.Operand] = dict(zip(_SURVEYED, surveyed, strict=True))
    defaults |= {"short_path_height_m": "effective_height_m", "area_width_m": 500.0}
    return _form(environment, sea, defaults)


@kit.declare(
    reference=reference.p1546,
    parameters=_PARAMETERS,
    over_profile=_over_profile,
    source="Recommendation ITU-R P.1546",
    edition="6",
    formula="L = 139.3 + 20 log F − E, with E in dB(µV/m) for 1 kW e.r.p. from the curves",
    checked_against="the 52 cases of ITU-R's validation set, and Py1546",
    unconfirmed="no outside value covers a mixed path with h1 under 3 m, whose sea curves are "
    "read at 3 m",
)
def p1546(environment: str, sea: str) -> kit.Form:
    """Point-to-area field strength over land, sea and mixed paths. It replaces P.370 and P.1146.

    The curves do not come with propcore: see ``propcore data list``. Give ``distance_m`` and what
    you know of the heights, or give a ``profile``. From a profile come the effective height, both
    clearance angles, the rise of the ground, the share of sea and the clutter at both ends, and
    ``area_width_m`` is 500 m; any of them that you give wins. Coastal land counts as sea.
    """
    defaults: dict[str, kit.Operand] = {
        "effective_height_m": "tx_height_m",
        "short_path_height_m": kernel.blended_height_m,
        "rx_clutter_height_m": _ENVIRONMENTS[environment][0],
    }
    return _form(environment, sea, defaults)
