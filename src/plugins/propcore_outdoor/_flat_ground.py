"""Young, Egli and Lee: plane earth and its like, with measured corrections."""

from math import inf

from propcore import kit
from propcore_outdoor import _flat_ground_kernel as kernel
from propcore_outdoor import _flat_ground_reference as reference
from propcore_outdoor._hata import ABOVE_GROUND

_EGLI_RANGES = {"distance_m": (1e3, 50e3), "frequency_hz": (30e6, 1000e6)}
_CLUTTER = kit.Number("clutter_loss_db", "Loss to buildings and trees", typical=(0, 40))

# The loss at one mile between isotropic antennas, and the slope in dB a decade.
_LEE_COUNTRY = {"free_space": (95.3, 20), "open": (99.3, 43.5), "suburban": (112.0, 38.4)}
_LEE_TOWNS = {
    "newark": (114.3, 43.1),
    "philadelphia": (120.3, 36.8),
    "new_york": (127.3, 48),
    "tokyo": (134.3, 30.5),
}
_LEE_AREAS = _LEE_COUNTRY | _LEE_TOWNS
LEE_ENVIRONMENTS = list(_LEE_AREAS)


@kit.declare(
    reference=reference.young,
    parameters=[_CLUTTER],
    source="Young, Bell System Technical Journal, 1952",
    formula="L = 120 + 40 log D − 20 log(hb hm) + β",
    checked_against="no outside values; identities only",
    unconfirmed="The 25 dB quoted for New York",
)
def young() -> kit.Form:
    """Plane earth plus a clutter loss, after measurements in New York.

    The clutter loss β is fitted, and has no default. It is about 25 dB in New York at 150 MHz.
    """
    return kit.Form(kernel.young, {"frequency_hz": (150e6, 3700e6)}, possible=ABOVE_GROUND)


@kit.declare(
    reference=reference.egli,
    reference_sigma_db=reference.egli_sigma_db,
    parameters=[_CLUTTER._replace(default=0.0)],
    source="Egli, Proceedings of the IRE, 1957",
    formula="L = 120 + 40 log D − 20 log(hb hm) + 20 log(F / 40) + β",
    checked_against="LLAMAComm",
    unconfirmed="The spread of 12 dB and the clutter loss of 20 dB were seen in one source",
)
def egli() -> kit.Form:
    """Plane earth with a term in frequency, for treeless ground that rolls by about 20 m.

    Where there is clutter, some add 20 dB. There is no floor: a short path between high antennas
    comes out below free space.
    """
    return kit.Form(kernel.egli, _EGLI_RANGES, possible=ABOVE_GROUND, sigma_db=12.0)


@kit.declare(
    reference=reference.egli_delisle,
    source="Delisle and others, 1985",
    formula="L = 40 log D + 20 log F − 20 log hb + Lm; "
    "Lm = 76.3 − 10 log hm up to 10 m, and 85.9 − 20 log hm above",
    checked_against="Signal-Server",
)
def egli_delisle() -> kit.Form:
    """Delisle's version of Egli's formula, which many tools call Egli.

    It gives 9.9 dB less than `egli` for a user at 1.5 m, and 2.1 dB less above 10 m.
    """
    return kit.Form(kernel.egli_delisle, _EGLI_RANGES, possible=ABOVE_GROUND)


@kit.declare(
    reference=reference.lee,
    reference_sigma_db=reference.lee_sigma_db,
    parameters=[
        kit.Choice("environment", "The kind of area, or the measured city", LEE_ENVIRONMENTS),
        kit.Number(
            "frequency_exponent",
            "By default 3 in the cities from 450 MHz up, and otherwise 2",
            typical=(2, 3),
        ),
        kit.Number("mile_loss_db", "L0, the intercept; the area's by default", typical=(90, 135)),
        kit.Number(
            "slope_db", "γ, per decade; the area's by default", None, kit.POSITIVE, (20, 50)
        ),
    ],
    source="Lee, 1982 and 1985",
    formula="L = L0 + γ log(d / 1609.344) + 10 n log(F / 900) − 20 log(hb / 30.48) "
    "− 10 v log(hm / 3); v = 1 below 3 m, and 2 above",
    checked_against="pyRadioLoc, for users below 3 m",
    unconfirmed="The spread of 8 dB. Sources disagree on v between 3 m and 10 m",
)
def lee(environment: str) -> kit.Form:
    """Lee's area-to-area model: a loss at one mile and a slope, measured over flat ground.

    For a user on a slope, give as `tx_height_m` the height of the base antenna over that slope,
    extended back to the mast. In the cities the default frequency exponent makes the loss drop
    by 3 dB at 450 MHz.
    """
    return lee_form(environment)


def lee_form(environment: str) -> kit.Form:
    """Return the form of `lee`, on which the model over terrain builds."""
    mile_loss_db, slope_db = _LEE_AREAS[environment]
    return kit.Form(
        kernel.lee,
        {
            "distance_m": (1609.344, 16093.44),
            "frequency_hz": (30e6, inf),
            "frequency_exponent": (2, 3),
        },
        possible=ABOVE_GROUND,
        defaults={
            "frequency_exponent": kernel.lee_town_exponent if environment in _LEE_TOWNS else 2,
            "mile_loss_db": mile_loss_db,
            "slope_db": slope_db,
        },
        sigma_db=8.0,
    )
