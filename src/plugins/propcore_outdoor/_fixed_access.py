"""ECC-33 and Erceg, for fixed wireless access."""

from propcore import kit
from propcore_outdoor import _fixed_access_kernel as kernel
from propcore_outdoor import _fixed_access_reference as reference
from propcore_outdoor._hata import ABOVE_GROUND

# a, b, c and k; the spread of the exponent among cells; the mean of σ, and its spread among cells.
_TERRAINS = {
    "a": (4.6, 0.0075, 12.6, 10.8, 0.57, 10.6, 2.3),
    "b": (4.0, 0.0065, 17.1, 10.8, 0.75, 9.6, 3.0),
    "c": (3.6, 0.0050, 20.0, 20.0, 0.59, 8.2, 1.6),
}


@kit.declare(
    reference=reference.ecc33,
    parameters=[
        kit.Choice(
            "environment",
            "Sets the user's height gain",
            ["medium_city", "large_city"],
            "medium_city",
        )
    ],
    source="ECC Report 33",
    edition="2003",
    formula="L = 92.4 + 20 log D + 20 log G + Abm − Gb − Gr",
    checked_against="Signal-Server; the predictions of Timoteo and others for Recife",
    unconfirmed="The ranges of distance and height were seen in one source",
)
def ecc33(environment: str) -> kit.Form:
    """Okumura's curves carried to 3.5 GHz, for fixed antennas on houses.

    Heed the warning for low antennas: at 2 m and 3.5 GHz the large city comes out 14 dB better
    than the medium one.
    """
    return kit.Form(
        kernel.ecc33(large_city=environment == "large_city"),
        {
            "distance_m": (0, 10e3),
            "frequency_hz": (700e6, 3800e6),
            "tx_height_m": (20, 200),
            "rx_height_m": (5, 10),
        },
        possible=ABOVE_GROUND,
    )


@kit.declare(
    reference=reference.erceg,
    reference_sigma_db=reference.erceg_sigma_db,
    parameters=[
        kit.Choice(
            "environment",
            "a: wooded hills; b: bare hills or wooded flats; c: flat with few trees",
            list(_TERRAINS),
        ),
        kit.Number(
            "exponent_deviate",
            "Standard deviations by which this cell's γ exceeds the mean",
            0.0,
            typical=(-1.5, 1.5),
        ),
        kit.Number(
            "sigma_deviate",
            "Standard deviations by which this cell's σ exceeds the mean",
            0.0,
            typical=(-1.5, 1.5),
        ),
    ],
    source="Erceg and others, IEEE Journal on Selected Areas in Communications, 1999; "
    "IEEE 802.16.3c-01/29",
    formula="L = free space at 100 m + 10 γ log(d / 100) + 6 log(F / 2000) − k log(hm / 2); "
    "γ = a − b hb + c / hb",
    checked_against="LLAMAComm",
    unconfirmed="σ, and how γ and σ vary among cells, were seen in one source",
)
def erceg(environment: str) -> kit.Form:
    """The suburban model of Erceg, also known as SUI or IEEE 802.16.

    It was measured at 1.9 GHz with users at 2 m; IEEE 802.16 added the terms in frequency and
    user height. The two deviates are standard normal over cells, and 0 gives the mean cell.
    """
    a, b, c, height_slope_db, spread, sigma_db, sigma_spread_db = _TERRAINS[environment]
    exponent = kernel.erceg_exponent(a=a, b=b, c=c, spread=spread)
    return kit.Form(
        kernel.erceg(exponent=exponent, height_slope_db=height_slope_db),
        {
            "distance_m": (100, 8e3),
            "frequency_hz": (1.9e9, 11e9),
            "tx_height_m": (10, 80),
            "rx_height_m": (2, 10),
        },
        possible=ABOVE_GROUND,
        sigma_db=kit.add(
            left=kit.multiply(left="sigma_deviate", right=sigma_spread_db), right=sigma_db
        ),
        details={"exponent": exponent},
    )
