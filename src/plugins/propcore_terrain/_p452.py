"""ITU-R P.452: interference between stations on the ground, in clear air."""

from propcore import kit
from propcore_excess._shared import DRY_PRESSURE, TEMPERATURE, line_sum
from propcore_terrain import _bullington as bullington
from propcore_terrain import _clear_air as clear_air
from propcore_terrain import _clear_air_kernel as kernel
from propcore_terrain import _clear_air_reference as reference
from propcore_terrain._parameters import SENSIBLE_HEIGHTS

# A point at 50 m keeps its clutter, however its distance was rounded.
_BARE_M = 50 - 1e-6


def _gas_db_per_m(water_vapor_g_m3: float) -> kit.Term:
    oxygen, vapor = line_sum.results(water_vapor_g_m3=water_vapor_g_m3)
    return kit.multiply(left=kit.add(left=oxygen, right=vapor), right=1e-3)


def _path_gas_db_per_m() -> kit.Term:
    """Equation (9a). Six line sums serve all the paths of a call, within 1e-11 of each one's."""
    fifths = {f"y{k}": _gas_db_per_m(7.5 + 2.5 * k / 5) for k in range(6)}
    return kernel.between_fifths(share=clear_air.SEA_FRACTION, **fifths)


@kit.declare(
    kind="profile",
    reference=reference.p452,
    parameters=[
        *clear_air.PARAMETERS,
        *(
            kit.Number(
                f"{end}_gain_dbi",
                f"Gain of the {name} antenna towards its horizon; it affects only troposcatter",
                0.0,
                # The ceiling catches a plain ratio.
                kit.Interval(-100, 100),
                (0, 45),
            )
            for end, name in (("tx", "transmitting"), ("rx", "receiving"))
        ),
        DRY_PRESSURE,
        TEMPERATURE,
    ],
    source="ITU-R P.452, Annex 1, section 4, with the gases of P.676",
    edition="18",
    formula="Line of sight, delta-Bullington diffraction, ducting and troposcatter, blended; gases",
    checked_against="The 595 validation cases of the Swiss OFCOM's program and 100 more run "
    "through Py452; measured trans-horizon links of ITU-R Study Group 3",
)
def p452(polarization: str) -> kit.Form:
    """The loss of an interfering signal over terrain, down to rare conditions of clear air.

    Scatter from rain is not included. The gains are not subtracted from the loss.

    The ITU's maps of refractivity are not shipped. The defaults suit temperate latitudes, and
    `details` reports the values used; give those of the path's centre for other climates. The
    coordinates serve only to find that centre's latitude, half the profile's length from the
    transmitter.

    Clutter lies along the profile, and counts for diffraction from 50 m away from each end.
    Editions up to 17 corrected for clutter at the terminals instead, and give other losses.
    """
    path = clear_air.Path(polarization, _BARE_M)
    gas_db_per_m = _path_gas_db_per_m()
    gas_db = kit.multiply(left=gas_db_per_m, right=bullington.SLANT_M)
    ducting_db = kit.add(
        left=path.ducting_db("tx_coast_distance_m", "rx_coast_distance_m"),
        right=kit.multiply(left=gas_db_per_m, right="distance_m"),
    )
    scatter_db = kit.add(
        left=kit.add(left=path.scatter_db(190.0, 10.1), right=kernel.aperture_coupling),
        right=kit.multiply(left=_gas_db_per_m(3.0), right="distance_m"),
    )
    free_db = kit.add(left=clear_air.FREE_SPACE_DB, right=gas_db)
    return kit.Form(
        path.combined_db(free_db, ducting_db, scatter_db, path.tx_slope),
        valid={
            "distance_m": (0, 10_000e3),
            "frequency_hz": (100e6, 50e9),
            "time_percent": (0.001, 50),
        },
        possible=bullington.ABOVE_GROUND,
        limits=[bullington.INNER_POINT, *SENSIBLE_HEIGHTS],
        defaults=clear_air.COAST_DEFAULTS,
        details=path.details | {"gas_db": gas_db},
    )
