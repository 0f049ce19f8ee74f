"""The microcell fits of Har, Xia and Bertoni."""

from propcore import kit
from propcore_outdoor import _har_xia_bertoni_kernel as kernel
from propcore_outdoor import _har_xia_bertoni_reference as reference
from propcore_outdoor._hata import ABOVE_GROUND
from propcore_outdoor._rooftop import ROOF_HEIGHT

_RANGES = {"distance_m": (50, 3e3), "frequency_hz": (0.9e9, 2e9)}
_MEASURED_MASTS = {"tx_height_m": (3.2, 13.4)}

# c1 to c6 of L = c1 + c2 log G − (c3 + c4 log G) S + (c5 − c6 S) log D.
_TRANSVERSE = (139.01, 42.59, 14.97, 4.99, 40.67, 4.57)
_ROUTES = {
    "high_rise_lateral": (135.41, 12.49, 4.99, 0, 46.84, 2.34),
    "high_rise_staircase_transverse": (143.21, 29.74, 0.99, 0, 47.23, -3.72),
    "low_rise": _TRANSVERSE,
    "low_rise_transverse": _TRANSVERSE,
    "low_rise_staircase": (137.61, 35.16, 12.48, 4.16, 39.46, 4.13),
    "low_rise_lateral": (127.39, 31.63, 13.05, 4.35, 29.18, 6.70),
}
_NEAR_ROOFS = kit.Limit(
    "tx_height_m is from 8 m below roof_height_m to 6 m above it",
    kit.subtract(left="tx_height_m", right="roof_height_m"),
    -8,
    6,
)
_USER_BELOW_LAST_ROOF = kit.Limit(
    "rx_height_m is below last_roof_height_m",
    "rx_height_m",
    high="last_roof_height_m",
    required=True,
    strict=True,
)


def _route_db(environment: str, height_term: kit.Operand, extra_db: kit.Operand = 0.0) -> kit.Term:
    coefficients = {f"c{index}": c for index, c in enumerate(_ROUTES[environment], 1)}
    return kernel.route(height_term=height_term, extra_db=extra_db, **coefficients)


@kit.declare(
    reference=reference.har_xia_bertoni,
    parameters=[
        kit.Choice("environment", "The buildings and the route", ["los", *_ROUTES]),
        ROOF_HEIGHT._replace(description="Mean height of low-rise roofs", typical=(6, 12)),
        kit.Number(
            "last_roof_height_m",
            "For low_rise: the roof before the user; the mean by default",
            None,
            kit.POSITIVE,
            (6, 12),
        ),
        kit.Number(
            "last_roof_distance_m",
            "For low_rise: from that roof to the user",
            None,
            kit.POSITIVE,
            (10, 250),
        ),
    ],
    source="Har, Xia and Bertoni, IEEE Transactions on Vehicular Technology, 1999",
    formula="L = c1 + c2 log G − (c3 + c4 log G) S + (c5 − c6 S) log D; S = log hb among high "
    "buildings, and sign(Δ) log(1 + |Δ|) among low ones, Δ = hb − hr; two slopes with LOS",
    checked_against="NCTUns 6.0 for high-rise and LOS; no outside values for low-rise",
    unconfirmed="The low-rise staircase and lateral coefficients; that the transverse route has "
    "those of all routes; the term in the last roof's height; the range of mast heights. "
    "The user's height gain with LOS was seen in one source",
)
def har_xia_bertoni(environment: str) -> kit.Form:
    """Microcells with the antenna near or below the roofs, fitted to drives with a user at 1.6 m.

    A lateral route is a side street near the base, a transverse one crosses the path, and a
    staircase zigzags through the grid. `low_rise` serves every route without line of sight, and
    adds 20 log(Δm / 7.8) + 10 log(20 / rh) for a last roof Δm above the user and rh away. The two
    slopes of `los` do not meet: the step at the breakpoint is −6.9 to +1.1 dB.
    """
    if environment == "los":
        return kit.Form(
            kernel.line_of_sight,
            _RANGES | _MEASURED_MASTS,
            possible=ABOVE_GROUND,
            details={"breakpoint_m": kernel.breakpoint_m},
        )
    if environment.startswith("high_rise"):
        loss_db = _route_db(environment, kernel.log_height)
        return kit.Form(loss_db, _RANGES | _MEASURED_MASTS, possible=ABOVE_GROUND)
    height_term = kernel.log_height_over_roofs
    if environment != "low_rise":
        return kit.Form(_route_db(environment, height_term), _RANGES, limits=[_NEAR_ROOFS])
    return kit.Form(
        _route_db(environment, height_term, kernel.last_roof_db),
        _RANGES,
        limits=[_NEAR_ROOFS, _USER_BELOW_LAST_ROOF],
        defaults={"last_roof_height_m": "roof_height_m"},
    )
