"""Losses at the user's end: clutter, building entry and the body."""

from propcore import kit
from propcore_excess import _clutter_kernel as kernel
from propcore_excess import _clutter_reference as reference

_LOCATION = kit.percentage("location_percent", "Share of places where the loss is not exceeded")
_CLUTTER_HEIGHTS_M = {
    **dict.fromkeys(["water", "open", "suburban"], 10.0),
    **dict.fromkeys(["urban", "trees"], 15.0),
    "dense_urban": 20.0,
}
_BUILDINGS = {
    "traditional": (12.64, 3.72, 0.96, 9.6, 2.0, 9.1, -3.0, 4.5, -2.0),
    "thermally_efficient": (28.19, -3.0, 8.48, 13.5, 3.8, 27.8, -2.9, 9.4, -2.1),
}


@kit.declare(
    kind="excess",
    reference=reference.p2108_height_gain,
    parameters=[
        kit.Choice("clutter", "What surrounds the antenna", list(_CLUTTER_HEIGHTS_M)),
        kit.Number(
            "antenna_height_m",
            "Height of the antenna in the clutter; rx_height_m unless given",
            None,
            kit.POSITIVE,
            (1, 25),
        ),
        kit.Number("rx_height_m", "Height of the user's antenna", None, kit.NON_NEGATIVE, (1, 3)),
        kit.Number(
            "clutter_height_m",
            "Representative clutter height; 10, 15 or 20 m by the clutter unless given",
            None,
            kit.POSITIVE,
            (5, 25),
        ),
        kit.Number("street_width_m", "Distance to the clutter", 27.0, kit.POSITIVE, (10, 40)),
    ],
    source="ITU-R P.2108, section 3.1",
    edition="1",
    formula="A = J(ν) − 6.03 with ν = 0.342 √(G (R − h) θ); "
    "over water and open land A = −(21.8 + 6.2 log G) log(h/R)",
    checked_against="NTIA's P.2108 library and its test data; eeveetza/p2108",
)
def p2108_height_gain(clutter: str) -> kit.Form:
    """The median loss of an antenna that stands below the clutter around it.

    Add it to a path loss that was computed to the height of the clutter, not of the antenna.
    It is zero for an antenna at or above that height.
    """
    is_open = clutter in ("water", "open")
    return kit.Form(
        kernel.open_height_gain if is_open else kernel.street_height_gain,
        {"frequency_hz": (30e6, 3e9)},
        defaults={
            "antenna_height_m": "rx_height_m",
            "clutter_height_m": _CLUTTER_HEIGHTS_M[clutter],
        },
    )


@kit.declare(
    kind="excess",
    reference=reference.p2108_terrestrial,
    parameters=[
        kit.Number("distance_m", "Length of the whole path", None, kit.POSITIVE, (250, 10e3)),
        _LOCATION,
    ],
    source="ITU-R P.2108, section 3.2",
    edition="1",
    formula="L = −5 log(10^(−0.2 Ll) + 10^(−0.2 Ls)) + σ z(p), and no more than at 2 km",
    checked_against="ITU-R Study Group 3's workbook; NTIA's test data; eeveetza/p2108",
)
def p2108_terrestrial() -> kit.Form:
    """Urban and suburban clutter loss at one end of a terrestrial path.

    Add it to a model that knows no clutter, such as free space. For clutter at both ends add it
    twice; the Recommendation then asks for a path of at least 1 km, which is not checked.
    """
    return kit.Form(
        kernel.terrestrial(score=kernel.normal_score(percent="location_percent")),
        {"frequency_hz": (0.5e9, 67e9), "distance_m": (250, float("inf"))},
    )


@kit.declare(
    kind="excess",
    reference=reference.p2108_earth_space,
    parameters=[
        kit.Number("elevation_deg", "Elevation of the far end", None, kit.Interval(0, 90), (0, 90)),
        _LOCATION,
    ],
    source="ITU-R P.2108, section 3.3",
    edition="1",
    formula="L = [−93 G^0.175 ln(1 − p/100) cot(0.05 (1 − θ/90) + πθ/180)]^((90 − θ)/180) "
    "− 1 + 0.6 z(p)",
    checked_against="ITU-R Study Group 3's workbook; NTIA's test data; eeveetza/p2108",
    unconfirmed="Whether edition 2, whose draft replaces this model, has been approved",
)
def p2108_earth_space() -> kit.Form:
    """Urban and suburban clutter loss on a path to a satellite or an aircraft.

    At the best places the published distribution gives a gain of a few dB, and so does this.
    """
    return kit.Form(
        kernel.earth_space(score=kernel.normal_score(percent="location_percent")),
        {"frequency_hz": (10e9, 100e9)},
    )


@kit.declare(
    kind="excess",
    reference=reference.p2109,
    parameters=[
        kit.Choice(
            "building", "An efficient one has metallised glass or foil panels", list(_BUILDINGS)
        ),
        kit.percentage("probability_percent", "Probability that the loss is not exceeded"),
        kit.Number(
            "elevation_deg",
            "Elevation of the path at the facade",
            0.0,
            kit.Interval(-90, 90),
            (-90, 90),
        ),
    ],
    source="ITU-R P.2109",
    edition="2; the same in edition 1",
    formula="L = 10 log(10^(A/10) + 10^(B/10) + 10^−0.3), A and B normal with one z(p)",
    checked_against="ITU-R Study Group 3's workbook; eeveetza/p2109",
)
def p2109(building: str) -> kit.Form:
    """The distribution of building entry loss, over buildings and places in them.

    It approaches −3 dB at the lowest probabilities, as published.
    """
    coefficients = dict(zip("rstuvwxyz", _BUILDINGS[building], strict=True))
    return kit.Form(
        kernel.entry(score=kernel.normal_score(percent="probability_percent"), **coefficients),
        {"frequency_hz": (80e6, 100e9)},
    )


@kit.declare(
    kind="excess",
    reference=reference.building_entry,
    parameters=[
        kit.Number(
            "floor", "Floors above the ground floor", 0.0, kit.NON_NEGATIVE, (0, 15), whole=True
        ),
        kit.Number("floor_gain_db", "Drop in loss for each floor", 1.9, kit.ANY, (1, 3)),
        kit.Choice("windows", "A user at a window loses 6 dB less", [False, True], False),
    ],
    source="A textbook rule of thumb; the height gain is from Walker, Bell System Technical "
    "Journal, 1983",
    formula="L = 37 − 7.9 log F − 1.9 n, and 6 dB less at a window",
    checked_against="No outside values; 13.7 dB at 900 MHz and 11.3 dB at 1800 MHz as quoted",
    unconfirmed="The formula was seen in one source, and its origin is not known. The credit to "
    "Walker and the sign of the 6 dB are recalled",
)
def building_entry(windows: bool) -> kit.Form:
    """A simple entry loss that falls with frequency and with the floor.

    It is relative to the street outside, so on upper floors it is a gain: give the link model a
    user at street level. No range is published; the one here spans the measurements quoted with
    the formula. Newer buildings lose more as frequency rises, and `p2109` covers them.
    """
    return kit.Form(
        kernel.simple_entry(at_1_mhz_db=31.0 if windows else 37.0),
        {"frequency_hz": (400e6, 2300e6), "floor": (0, 15)},
    )


@kit.declare(
    kind="excess",
    reference=reference.body_loss,
    parameters=[
        kit.Number("body_loss_db", "Loss in the user's body", None, kit.NON_NEGATIVE, (0, 15))
    ],
    source="ITU-R P.1406 describes the effect",
    formula="L = the given value",
    checked_against="No outside values; it returns its argument",
    unconfirmed="The values of P.1406 were not seen, so the loss has no default",
)
def body_loss() -> kit.Form:
    """A fixed loss for a terminal that is held or worn.

    The 3 dB that link budgets often allow is a custom, not a value of P.1406.
    """
    return kit.Form("body_loss_db")
