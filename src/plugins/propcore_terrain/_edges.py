"""Models that see a profile as separate obstacles. Each gives the link's whole loss."""

from collections.abc import Mapping
from math import inf

from propcore import kit
from propcore_outdoor._shared import LEE_ENVIRONMENTS, lee_area_db, lee_form
from propcore_terrain import _edges_kernel as kernel
from propcore_terrain import _edges_reference as reference
from propcore_terrain._parameters import EARTH_RADIUS_FACTOR, SENSIBLE_HEIGHTS, SENSIBLE_PATH

_MERGE_DISTANCE = kit.Number(
    "merge_distance_m",
    "Diffracting points no farther apart than this form one edge",
    250.0,
    kit.NON_NEGATIVE,
    (0, 2000),
)
# The wavelength must be small beside the obstacles.
_VHF_AND_ABOVE = {"frequency_hz": (30e6, inf)}
_ABOVE_GROUND = {"tx_height_m": kit.POSITIVE, "rx_height_m": kit.POSITIVE}
_NU, _EDGE_M, _INDEX = kernel.worst_edge.results(cluttered=1)
_HOPS, _CORRECTED_HOPS, _MAIN_EDGE, _AT_MOST_THREE_HOPS = range(4)
_NO_OUTSIDE_VALUES = "no outside values; identities and the geometry of simple paths"


def _over_free_space(diffraction_db: kit.Operand, details: Mapping[str, kit.Operand]) -> kit.Form:
    return kit.Form(
        kit.add(left=kernel.direct_db, right=diffraction_db),
        _VHF_AND_ABOVE,
        limits=SENSIBLE_PATH,
        details={"free_space_db": kernel.direct_db, "diffraction_db": diffraction_db, **details},
    )


@kit.declare(
    kind="profile",
    reference=reference.knife_edge,
    parameters=[
        EARTH_RADIUS_FACTOR,
        kit.Choice(
            "method", "Fresnel integrals, or the ITU-R's fit", ["exact", "approximate"], "exact"
        ),
    ],
    source="ITU-R P.526, single knife-edge obstacle",
    formula="L = free space + J(ν); ν = h sqrt(2 (1/d1 + 1/d2) / λ); "
    "J ≈ 6.9 + 20 log(sqrt((ν − 0.1)² + 1) + ν − 0.1) above ν = −0.78",
    checked_against="The Fresnel integrals of SciPy",
)
def knife_edge(method: str) -> kit.Form:
    """Free space plus diffraction at the one point that most obstructs the path.

    This is the whole basic loss; `details` has the part due to the edge as `diffraction_db`. The
    edge is the point with the greatest `nu`, with its clutter and the earth's bulge added. All
    other terrain is ignored, so the loss is too low over smooth ground and behind several ridges.
    On a clear path the exact loss ripples, down to 1.4 dB below free space.

    For one known obstacle, give three points: ``pc.Profile([0, 60, 0], distance_m=[0, 4e3, 9e3])``.
    """
    edge_db = (kernel.exact_db if method == "exact" else kernel.approximate_db)(nu=_NU)
    return _over_free_space(edge_db, {"nu": _NU, "edge_distance_m": _EDGE_M})


@kit.declare(
    kind="profile",
    reference=reference.rounded_obstacle,
    parameters=[
        EARTH_RADIUS_FACTOR,
        kit.Number(
            "obstacle_radius_m",
            "Radius of the crest; by default, of the circle that touches both horizon rays",
            None,
            kit.NON_NEGATIVE,
            (10, 100e3),
        ),
    ],
    source="ITU-R P.526, single rounded obstacle",
    formula="L = free space + J(ν) + T; T = 7.2 √m − (2 − 12.5 n) m + 3.6 m^1.5 − 0.8 m², "
    "plus 4.5 m n − 6 − 20 log(m n) if m n > 4; m = R (1/d1 + 1/d2) / (π R / λ)^(1/3); "
    "n = h (π R / λ)^(2/3) / R",
    checked_against="no outside values; on two smooth-earth paths at 3 GHz it gives 2 to 3 dB more "
    "than the first term of the residue series",
    unconfirmed="T was read in other implementations, not in the Recommendation. The default "
    "radius, the floor of T at 0 and both limits are this package's",
)
def rounded_obstacle() -> kit.Form:
    """Free space plus diffraction over one hill with a round crest.

    This is the whole basic loss; `details` has the hill's part as `diffraction_db`. A knife edge
    stands where the two horizon rays meet, and the crest adds `rounding_db`, which is never
    negative. The default radius is the distance between the horizons over the angle between the
    rays, so it is 0 on a clear path and where both ends see the same point. Two ridges would
    count as one huge hill with far too much loss, so such a path is flagged as out of range.
    """
    nu, vertex_m, radius_m, dip = kernel.hill.results(nu=_NU, edge_m=_EDGE_M)
    rounding_db, m = kernel.rounding.results(nu=nu, vertex_m=vertex_m)
    details: dict[str, kit.Operand] = {
        "rounding_db": rounding_db,
        "nu": nu,
        "edge_distance_m": vertex_m,
        "obstacle_radius_m": "obstacle_radius_m",
    }
    hill_db = kit.add(left=kernel.approximate_db(nu=nu), right=rounding_db)
    return _over_free_space(hill_db, details)._replace(
        defaults={"obstacle_radius_m": radius_m},
        limits=[
            kit.Limit("no valley between the horizons is deeper than a Fresnel radius", dip, 0, 1),
            kit.Limit("m is at most 10, beyond which the fit of T turns down", m, 0, 10),
            *SENSIBLE_PATH,
        ],
    )


@kit.declare(
    kind="profile",
    reference=reference.epstein_peterson,
    parameters=[
        EARTH_RADIUS_FACTOR,
        _MERGE_DISTANCE,
        kit.Choice(
            "spacing_correction",
            "Add P.526's term for the spacing, which holds if each edge loses over 15 dB",
            [False, True],
            False,
        ),
    ],
    source="Epstein and Peterson, Proceedings of the IRE, 1953; ITU-R P.526, double isolated edges",
    formula="L = free space + Σ J(ν of each edge between its neighbors); "
    "the correction for spans a, b, c is 10 log((a + b) (b + c) / (b (a + b + c)))",
    checked_against=_NO_OUTSIDE_VALUES,
    unconfirmed="The spacing correction and the 250 m were not checked against P.526's text",
)
def epstein_peterson(spacing_correction: bool) -> kit.Form:
    """Free space plus a knife-edge loss for each ridge, seen from the ridges beside it.

    This is the whole basic loss; `details` has `diffraction_db` and `edge_count`. The edges are
    the points that a string pulled over the terrain and its clutter would touch. A clear path
    has none, and gets the loss of `knife_edge`. Each edge costs 6 dB or more, so the loss jumps
    as one appears, and is too high over smooth ground that is sampled more coarsely than
    `merge_distance_m`.
    """
    method = _CORRECTED_HOPS if spacing_correction else _HOPS
    loss_db, count = kernel.string_loss.results(nu=_NU, method=method)
    return _over_free_space(loss_db, {"edge_count": count, "nu": _NU})


@kit.declare(
    kind="profile",
    reference=reference.deygout,
    parameters=[
        EARTH_RADIUS_FACTOR,
        _MERGE_DISTANCE,
        kit.Choice(
            "method",
            "Deygout's sum, or the corrected one of older editions of P.526",
            ["original", "p526"],
            "original",
        ),
    ],
    source="Deygout, IEEE Transactions on Antennas and Propagation, 1966; ITU-R P.526",
    formula="L = free space + J(main) + T (J(before) + J(after) + C); originally T = 1 and C = 0; "
    "in P.526, T = 1 − exp(−J(main) / 6) and C = 10 + 0.04 D",
    checked_against=_NO_OUTSIDE_VALUES,
    unconfirmed="T and C were not checked against P.526's text",
)
def deygout(method: str) -> kit.Form:
    """Free space plus the loss of the main ridge, and of the worst one on each side of it.

    This is the whole basic loss; `details` has the ridges' part as `diffraction_db`. The original
    method picks among the edges of `epstein_peterson`, and gives too much loss where two are
    close and alike. The p526 method picks among all the points, clutter included, and is
    continuous from a clear path into the shadow.
    """
    if method == "p526":
        return _over_free_space(kernel.cascade_db(nu=_NU, index=_INDEX), {"nu": _NU})
    loss_db, count = kernel.string_loss.results(nu=_NU, method=_MAIN_EDGE)
    return _over_free_space(loss_db, {"edge_count": count, "nu": _NU})


@kit.declare(
    kind="profile",
    reference=reference.durkin,
    parameters=[EARTH_RADIUS_FACTOR, _MERGE_DISTANCE],
    source="Edwards and Durkin, Proceedings of the IEE, 1969",
    formula="L = free space if every ν ≤ −0.8, else max(free space, plane earth) + diffraction",
    checked_against=_NO_OUTSIDE_VALUES,
    unconfirmed="The cases follow the usual textbook account, and were not checked against the "
    "paper. Each edge takes P.526's J",
)
def durkin() -> kit.Form:
    """Durkin's cases: a clear path, too little clearance, and one, two, three or more edges.

    This is the whole basic loss; `details` has the edges' part as `diffraction_db`. With the first
    Fresnel zone clear enough (`nu` at most -0.8) it is free space. Otherwise it starts from the
    greater of free space and plane earth, which is a jump if the antennas are low. A path in sight
    (`edge_count` 0) adds the loss of its worst point, and up to three edges add as in
    `epstein_peterson`. With more, those between the outer two become one, where the rays from the
    outer two meet.
    """
    edges_db, count = kernel.string_loss.results(nu=_NU, method=_AT_MOST_THREE_HOPS)
    base_db = kernel.durkin_base_db(
        nu=_NU, free_db=kernel.direct_db, plane_db=kernel.plane_earth_db
    )
    details = {"plane_earth_db": kernel.plane_earth_db(), "edge_count": count, "nu": _NU}
    return _over_free_space(edges_db, details)._replace(
        loss_db=kit.add(left=base_db, right=edges_db),
        possible=_ABOVE_GROUND,
        limits=[*SENSIBLE_PATH, *SENSIBLE_HEIGHTS],
    )


@kit.declare(
    kind="profile",
    reference=reference.lee_point_to_point,
    parameters=[
        kit.Choice("environment", "The area, as in the model lee", LEE_ENVIRONMENTS),
        kit.Number(
            "frequency_exponent", "As in lee: 3 in cities from 450 MHz up, else 2", typical=(2, 3)
        ),
        kit.Number(
            "slope_distance_m",
            "Ground before the user that gives the slope; never less than the last step",
            0.0,
            kit.NON_NEGATIVE,
            (0, 3000),
        ),
        EARTH_RADIUS_FACTOR,
    ],
    source="Lee, 1982 and 1985",
    formula="L = lee − 20 log(he / hb) on a clear path, and lee + J(ν) on an obstructed one; "
    "he = zb + hb − zm + s d",
    checked_against="no outside values; it equals lee on level ground",
    unconfirmed="Lee's later rules for several edges and for water are not here. Both limits are "
    "this package's",
)
def lee_point_to_point(environment: str) -> kit.Form:
    """Lee's area model with a gain for the slope under the user, or a loss in a hill's shadow.

    This is the whole basic loss. The effective height is that of the base antenna over the
    user's slope, extended back to the mast. Where a hill cuts the ray, the worst edge's loss,
    `diffraction_db` in `details`, takes the place of that gain. Clutter is left to `environment`.

    The slope is multiplied by the whole distance, so on rough elevation data take it over some
    hundred meters. If the base lies below the slope there is no gain, and the link is flagged.
    """
    area = lee_form(environment)
    area_db = lee_area_db(
        mile_loss_db=area.defaults["mile_loss_db"], slope_db=area.defaults["slope_db"]
    )
    nu, _, _ = kernel.worst_edge.results(cluttered=0)
    gain_db, shadow_db, used_m = kernel.slope_or_shadow.results(
        nu=nu, effective_m=kernel.height_over_slope_m
    )
    # Rounding on level ground must not count as a gain.
    room_db = kit.larger(left=kit.subtract(left=area_db, right=kernel.direct_db), right=1e-9)
    return kit.Form(
        kit.add(left=kit.subtract(left=area_db, right=gain_db), right=shadow_db),
        area.valid,
        possible=area.possible,
        limits=[
            kit.Limit("on a clear path, the effective height is above 0", used_m, 0, strict=True),
            kit.Limit(
                "the height gain does not take the loss below free space", gain_db, -inf, room_db
            ),
            *SENSIBLE_PATH,
            *SENSIBLE_HEIGHTS,
        ],
        defaults={"frequency_exponent": area.defaults["frequency_exponent"]},
        details={
            "area_loss_db": area_db,
            "effective_height_m": kernel.height_over_slope_m,
            "height_gain_db": gain_db,
            "diffraction_db": shadow_db,
            "nu": nu,
        },
    )
