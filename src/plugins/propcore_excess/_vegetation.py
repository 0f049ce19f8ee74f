"""Losses among trees."""

from propcore import kit
from propcore_excess import _vegetation_kernel as kernel
from propcore_excess import _vegetation_reference as reference
from propcore_excess._parameters import ELEVATION, left_out

_MEASURED_HZ = (105.9e6, 466.475e6, 949e6, 1852.2e6, 2117.5e6)
_MEASURED = {
    "attenuation_db_per_m": (0.04, 0.12, 0.17, 0.30, 0.34),
    "max_loss_db": (9.4, 18.0, 26.5, 29.0, 34.1),
}
# The factor and exponent of the greatest loss, and the band that they were fitted to.
_FITS = {
    "st_petersburg_fit": (1.37, 0.42, (105.9e6, 2117.5e6)),
    "mulhouse_fit": (1.15, 0.43, (900e6, 2200e6)),
    "rio_de_janeiro_fit": (0.18, 0.752, (900e6, 1800e6)),
}
_BAND = {"frequency_hz": (30e6, 100e9)}
_LEVEL_PATH = left_out("elevation_deg", "unless the forest is pine_slant")


def _measured(name: str) -> kit.Operand:
    """Return the table's value at the frequency, or a negative one that `_known` refuses."""
    found: kit.Operand = -1.0
    for measured_hz, value in zip(_MEASURED_HZ, _MEASURED[name], strict=True):
        found = kernel.where_measured(otherwise=found, measured_hz=measured_hz, value=value)
    return found


def _known(name: str) -> kit.Limit:
    listed = ", ".join(f"{measured_hz / 1e6:g}" for measured_hz in _MEASURED_HZ)
    text = f"{name} is given and positive, or the frequency is one of {listed} MHz"
    return kit.Limit(text, name, low=0.0, required=True, strict=True)


@kit.declare(
    kind="excess",
    reference=reference.p833_woodland,
    parameters=[
        kit.Choice(
            "forest",
            "Where the coefficients that are not given come from",
            ["st_petersburg", *_FITS, "pine_slant"],
            "st_petersburg",
        ),
        kit.Number(
            "woodland_depth_m", "Length of the path among trees", None, kit.NON_NEGATIVE, (1, 400)
        ),
        kit.Number(
            "attenuation_db_per_m", "Loss of the first metres", None, kit.POSITIVE, (0.04, 1)
        ),
        kit.Number("max_loss_db", "Loss deep in the wood", None, kit.POSITIVE, (9, 45)),
        ELEVATION._replace(description="Elevation of a slant path through pines"),
    ],
    source="ITU-R P.833",
    edition="10",
    formula="A = Am (1 − exp(−x γ/Am)), with Am measured or A1 F^α; "
    "on a slant path through pines A = 0.25 F^0.39 x^0.25 θ^0.05",
    checked_against="No outside values; identities only",
    unconfirmed="The table and the three fits were seen in one source each. The bands of the "
    "fits and the formula for pines are recalled",
)
def p833_woodland(forest: str) -> kit.Form:
    """The loss of a terminal inside woodland, which levels off with depth.

    The mixed forest near St Petersburg was measured at 105.9, 466.475, 949, 1852.2 and
    2117.5 MHz. At any other frequency give `attenuation_db_per_m`, and either give `max_loss_db`
    or choose a fit for it.
    """
    if forest == "pine_slant":
        unused = [left_out(name, "for pine_slant") for name in _MEASURED]
        return kit.Form(kernel.pine_slant, _BAND, limits=unused)
    valid, defaults = _BAND, {}
    if forest.startswith("st_petersburg"):
        defaults = {name: _measured(name) for name in _MEASURED}
    tabulated = [name for name in defaults if name != "max_loss_db" or forest not in _FITS]
    if forest in _FITS:
        factor_db, exponent, band = _FITS[forest]
        defaults["max_loss_db"] = kernel.fitted_max_loss(factor_db=factor_db, exponent=exponent)
        valid = {"frequency_hz": band}
    return kit.Form(
        kernel.woodland,
        valid,
        # The limits judge these, because their message lists the table.
        possible=dict.fromkeys(tabulated, kit.ANY),
        limits=[*map(_known, tabulated), _LEVEL_PATH],
        defaults=defaults,
    )


@kit.declare(
    kind="excess",
    reference=reference.p681_roadside_trees,
    parameters=[
        kit.percentage("distance_percent", "Share of the drive over which the fade is exceeded"),
        ELEVATION._replace(description="Elevation of the satellite"),
    ],
    source="ITU-R P.681, section 4.1.1",
    edition="11",
    formula="A = (N(θ) − M(θ) ln p) exp(1.5 (1/√1.5 − 1/√G)) up to 20 %, then A(20) ln(80/p)/ln 4",
    checked_against="crc-covlib",
)
def p681_roadside_trees() -> kit.Form:
    """The fade that roadside trees cause on a path from a satellite to a vehicle.

    The published fade reaches zero at 80 % of the drive. It stays zero from there to 100 %, and
    those links count as out of range. Above 60° the Recommendation has only a table, for 1.6 and
    2.6 GHz and for 1 to 30 %; between and beyond its rows the fade here is linear in log p.
    """
    log_p, taper, at_80_db = kernel.roadside_drive.results()
    return kit.Form(
        kernel.roadside(
            scale=kernel.frequency_scale, log_p_to_20=log_p, taper=taper, at_80_db=at_80_db
        ),
        {"frequency_hz": (0.8e9, 20e9), "elevation_deg": (7, 90), "distance_percent": (1, 80)},
        limits=[
            kit.Limit(
                "elevation_deg is at most 60, or the frequency is 1.6 or 2.6 GHz",
                "elevation_deg",
                high=kernel.highest_elevation_deg,
                required=True,
            ),
            kit.Limit(
                "distance_percent is at most 20 below 850 MHz, and at most 30 above 60°",
                "distance_percent",
                high=kernel.highest_percent,
            ),
        ],
    )
