"""The smooth earth and Bullington's methods of ITU-R P.526, which P.452 and P.1812 build on."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from propcore import kit
from propcore_terrain import _bullington_kernel as kernel
from propcore_terrain import _bullington_reference as reference
from propcore_terrain import _parameters as shared
from propcore_terrain import _path_kernel as path

_POINT_COUNT, _TX_GROUND_M, _RX_GROUND_M, TX_ON_LAND, RX_ON_LAND, RX_CLUTTER_M = path.ends.results()
TX_ALTITUDE_M = kit.add(left=_TX_GROUND_M, right="tx_height_m")
RX_ALTITUDE_M = kit.add(left=_RX_GROUND_M, right="rx_height_m")
SLANT_M = kit.slant_m(tx_height_m=TX_ALTITUDE_M, rx_height_m=RX_ALTITUDE_M)
TX_SMOOTH_M, RX_SMOOTH_M, TX_DUCT_M, RX_DUCT_M = path.smooth_heights.results()
INNER_POINT = kit.Limit("the profile has at least 3 points", _POINT_COUNT, 3, required=True)
ABOVE_GROUND = {"tx_height_m": kit.POSITIVE, "rx_height_m": kit.POSITIVE}

_RADIUS_M = kit.multiply(left="earth_radius_factor", right=shared.EARTH_RADIUS_M)
_GROUND = (shared.RELATIVE_PERMITTIVITY, shared.CONDUCTIVITY, shared.POLARIZATION)
_SMOOTH_EARTH = (*shared.SENSIBLE_PATH, *shared.SENSIBLE_HEIGHTS)
_GIVEN_GROUND = [("relative_permittivity", "conductivity_s_per_m")]
_CONSTANTS = (
    "The constants are those of P.1812, with a wavelength of 0.2998 m at 1 GHz; they were not "
    "compared with the text of P.526"
)


class Ground(NamedTuple):
    """The permittivity and conductivity of the land, and of the sea if it has a share."""

    constants: Sequence[tuple[kit.Operand, kit.Operand]]
    polarization: str
    sea_fraction: kit.Operand = 0.0


def over_sphere(
    radius_m: kit.Operand, tx_height_m: kit.Operand, rx_height_m: kit.Operand, ground: Ground
) -> tuple[kit.Term, kit.Term]:
    """Return the diffraction loss of a smooth earth, and the greatest distance in sight."""
    heights = {"tx_height_m": tx_height_m, "rx_height_m": rx_height_m}
    grazing_radius_m, blocked, horizon_m = kernel.sphere.results(radius_m=radius_m, **heights)
    losses = [
        kernel.first_term(
            grazing_radius_m=grazing_radius_m,
            relative_permittivity=permittivity,
            conductivity_s_per_m=conductivity,
            vertical=float(ground.polarization == "vertical"),
            **heights,
        )
        for permittivity, conductivity in ground.constants
    ]
    loss_db = kernel.sphere_loss(
        horizon_m=horizon_m,
        blocked=blocked,
        land_db=losses[0],
        sea_db=losses[-1],
        sea_fraction=ground.sea_fraction,
    )
    return loss_db, horizon_m


def over_terrain(
    obstruction: kit.Operand, radius_m: kit.Operand, ground: Ground
) -> dict[str, kit.Term]:
    """Return the delta-Bullington loss, ``diffraction_db``, and the three losses that make it."""
    smooth = path.smooth_obstruction(
        tx_smooth_m=TX_SMOOTH_M, rx_smooth_m=RX_SMOOTH_M, radius_m=radius_m
    )
    actual_db = kernel.bullington.results(obstruction=obstruction)[0]
    smooth_db = kernel.bullington.results(obstruction=smooth)[0]
    sphere_db = over_sphere(radius_m, TX_SMOOTH_M, RX_SMOOTH_M, ground)[0]
    return {
        "diffraction_db": kernel.delta_bullington(
            actual_db=actual_db, smooth_db=smooth_db, sphere_db=sphere_db
        ),
        "bullington_db": actual_db,
        "smooth_bullington_db": smooth_db,
        "spherical_earth_db": sphere_db,
    }


def _with_free_space(
    slant_m: kit.Operand, diffraction_db: kit.Term, **details: kit.Operand
) -> kit.Form:
    free_db = kernel.free_space(slant_m=slant_m)
    return kit.Form(
        kit.add(left=free_db, right=diffraction_db),
        details={"free_space_db": free_db, "diffraction_db": diffraction_db, **details},
    )


@kit.declare(
    reference=reference.spherical_earth,
    parameters=[
        kit.Number("distance_m", "Distance along the ground", None, kit.POSITIVE, (1e3, 200e3)),
        shared.EARTH_RADIUS_FACTOR,
        *_GROUND,
    ],
    source="ITU-R P.526, diffraction over a spherical earth, as P.1812-8 gives it in section 4.3",
    formula="L = free space − F(X) − G(Y1) − G(Y2), scaled by the clearance within the horizon",
    checked_against="The spherical-earth losses of Py1812, over land and over sea",
    unconfirmed=_CONSTANTS,
)
def spherical_earth(polarization: str) -> kit.Form:
    """Free space and diffraction over a smooth earth, within the horizon and beyond it.

    It takes the first term of the residue series. For a ground wave use `p368`. Far beyond the
    horizon, scatter from the troposphere is stronger than this field; `p1812` and `itm` include it.
    """
    ground = Ground(_GIVEN_GROUND, polarization)
    loss_db, horizon_m = over_sphere(_RADIUS_M, "tx_height_m", "rx_height_m", ground)
    # One term is too few on short paths between low antennas over a good conductor.
    one_term = kit.Limit("the field is at most 6 dB above that of free space", loss_db, -6.0)
    return _with_free_space(kit.slant_m, loss_db, horizon_m=horizon_m)._replace(
        valid={"frequency_hz": (10e6, math.inf)},
        possible=ABOVE_GROUND,
        limits=[one_term, *_SMOOTH_EARTH],
    )


@kit.declare(
    kind="profile",
    reference=reference.bullington,
    parameters=[shared.EARTH_RADIUS_FACTOR],
    source="ITU-R P.526, the Bullington model, as P.1812-8 gives it in section 4.3",
    formula="L = free space + J(ν) + (1 − exp(−J(ν)/6)) (10 + 0.02 d), with d in km",
    checked_against="The Bullington losses of Py1812",
    unconfirmed=_CONSTANTS,
)
def bullington() -> kit.Form:
    """Free space and one knife edge, which stands where the two horizon rays cross.

    The loss includes the ITU's empirical correction, which grows with the distance. The profile's
    clutter counts at every point but the two ends.
    """
    obstruction = path.obstruction(radius_m=_RADIUS_M, bare_m=0.0)
    loss_db, nu = kernel.bullington.results(obstruction=obstruction)
    return _with_free_space(SLANT_M, loss_db, nu=nu)._replace(
        valid={"frequency_hz": (30e6, math.inf)}, limits=[INNER_POINT, *shared.SENSIBLE_PATH]
    )


@kit.declare(
    kind="profile",
    reference=reference.delta_bullington,
    parameters=[shared.EARTH_RADIUS_FACTOR, *_GROUND],
    source="ITU-R P.526, the method for a general path, as P.1812-8 gives it in section 4.3",
    formula="L = free space + Lbulla + max(Ldsph − Lbulls, 0)",
    checked_against="The diffraction losses of Py1812, over land and over sea",
    unconfirmed=_CONSTANTS,
)
def delta_bullington(polarization: str) -> kit.Form:
    """Free space and diffraction over any terrain, from rugged to smooth.

    To Bullington's loss it adds what that method misses over a smooth earth fitted to the ground.
    The profile's clutter counts at every point but the two ends; its zones do not.
    """
    obstruction = path.obstruction(radius_m=_RADIUS_M, bare_m=0.0)
    losses = over_terrain(obstruction, _RADIUS_M, Ground(_GIVEN_GROUND, polarization))
    form = _with_free_space(
        SLANT_M, **losses, tx_smooth_height_m=TX_SMOOTH_M, rx_smooth_height_m=RX_SMOOTH_M
    )
    return form._replace(
        valid={"frequency_hz": (30e6, math.inf)},
        possible=ABOVE_GROUND,
        limits=[INNER_POINT, *_SMOOTH_EARTH],
    )
