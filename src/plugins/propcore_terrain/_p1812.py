"""ITU-R P.1812: coverage along a known path, from 30 MHz to 6 GHz."""

from propcore import kit
from propcore_terrain import _bullington as bullington
from propcore_terrain import _clear_air as clear_air
from propcore_terrain import _clear_air_kernel as kernel
from propcore_terrain import _clear_air_reference as reference


@kit.declare(
    kind="profile",
    reference=reference.p1812,
    parameters=[
        *clear_air.PARAMETERS,
        kit.percentage("location_percent", "Share of places at which the loss is not exceeded"),
        kit.Number(
            "location_sigma_db",
            "Standard deviation over places; that of a 100 m square unless given",
            None,
            kit.NON_NEGATIVE,
            (0, 10),
        ),
    ],
    source="ITU-R P.1812, Annex 1",
    edition="8",
    formula="Line of sight, delta-Bullington diffraction, ducting and troposcatter, blended",
    checked_against="The 63 validation cases of Py1812 and 100 more run through it; measured "
    "trans-horizon links of ITU-R Study Group 3",
    unconfirmed="The default location_sigma_db was seen in one source, for edition 6",
)
def p1812(polarization: str) -> kit.Form:
    """The loss to an outdoor receiver over terrain, for a share of the time and of places.

    The ITU's maps of refractivity are not shipped. The defaults suit temperate latitudes, and
    `details` reports the values used; give those of the path's centre for other climates. The
    coordinates serve only to find that centre's latitude, half the profile's length from the
    transmitter.

    Clutter counts for diffraction, at every point but the two ends. An end in the sea zone is on
    the coast whatever its coast distance, and a receiver there does not vary over places. The
    default `location_sigma_db` falls to zero as the receiver rises 10 m above its clutter; a given
    value is used as it is. For a receiver indoors add `p2109`.

    The field strength in `details` is for 1 kW e.r.p.
    """
    path = clear_air.Path(polarization, bare_m=0.0)
    combined_db = path.combined_db(
        clear_air.FREE_SPACE_DB,
        path.ducting_db(
            kit.multiply(left="tx_coast_distance_m", right=bullington.TX_ON_LAND),
            kit.multiply(left="rx_coast_distance_m", right=bullington.RX_ON_LAND),
        ),
        path.scatter_db(190.1, 10.125),
        kit.subtract(left=path.angle_rad, right=0.3e-3),
    )
    spread_db = kit.multiply(left="location_sigma_db", right=bullington.RX_ON_LAND)
    loss_db, field_dbuv_m = kernel.at_locations.results(
        median_db=combined_db, sight_db=path.details["line_of_sight_db"], spread_db=spread_db
    )
    default_sigma_db = kernel.location_sigma_db(rx_clutter_m=bullington.RX_CLUTTER_M)
    return kit.Form(
        loss_db,
        valid={
            "distance_m": (250, 3000e3),
            "frequency_hz": (30e6, 6e9),
            "tx_height_m": (1, 3000),
            "rx_height_m": (1, 3000),
            "time_percent": (1, 50),
            "location_percent": (1, 99),
            "tx_latitude_deg": (-80, 80),
            "rx_latitude_deg": (-80, 80),
        },
        possible=bullington.ABOVE_GROUND,
        limits=[bullington.INNER_POINT],
        defaults=clear_air.COAST_DEFAULTS | {"location_sigma_db": default_sigma_db},
        details=path.details
        | {
            "combined_db": combined_db,
            "location_sigma_db": spread_db,
            "field_dbuv_m": field_dbuv_m,
        },
    )
