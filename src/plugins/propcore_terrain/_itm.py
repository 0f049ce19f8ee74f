"""Longley-Rice: the ITS Irregular Terrain Model, over a profile or over an area."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from propcore import kit
from propcore_terrain import _itm_kernel as kernel
from propcore_terrain import _itm_radial_kernel as radial_kernel
from propcore_terrain import _itm_reference as reference
from propcore_terrain import _itm_survey_kernel as survey_kernel
from propcore_terrain._parameters import (
    CONDUCTIVITY,
    POLARIZATION,
    REFRACTIVITY,
    RELATIVE_PERMITTIVITY,
)

Operands = Mapping[str, kit.Operand]

# The kernels know climates and modes by their places in these.
_CLIMATES = [
    "equatorial",
    "continental_subtropical",
    "maritime_subtropical",
    "desert",
    "continental_temperate",
    "maritime_temperate_land",
    "maritime_temperate_sea",
]
# The percentages that each mode takes for time and for location.
_MODES = {
    "single_message": ("situation_percent", "situation_percent"),
    "accidental": ("time_percent", "situation_percent"),
    "mobile": ("time_percent", "time_percent"),
    "broadcast": ("time_percent", "location_percent"),
}
_CARE_M = {"random": 0.0, "careful": 5.0, "very_careful": 10.0}
_TERMINALS = [
    f"{end}_{name}" for end in ("tx", "rx") for name in ("effective_m", "horizon_m", "angle_rad")
]

_PARAMETERS: list[kit.Number | kit.Choice] = [
    POLARIZATION,
    RELATIVE_PERMITTIVITY,
    CONDUCTIVITY,
    REFRACTIVITY._replace(default=301.0, possible=kit.Interval(250, 400)),
    kit.Choice("climate", "Radio climate", _CLIMATES, "continental_temperate"),
    kit.Choice(
        "variability",
        "Broadcast uses all three percentages; accidental and mobile ignore that of locations; "
        "a single message uses only that of situations",
        list(_MODES),
        "broadcast",
    ),
    kit.Choice("location_variability", "Whether the loss varies by location", [True, False], True),
    kit.Choice(
        "situation_variability",
        "Whether to count the direct part of the variability by situation",
        [True, False],
        True,
    ),
    kit.percentage("time_percent", "Time for which the loss is not exceeded; the reliability"),
    kit.percentage("location_percent", "Locations at which the loss is not exceeded"),
    kit.percentage("situation_percent", "Like situations in which this holds; the confidence"),
]
_VALID = {
    "distance_m": (1e3, 1000e3),
    "frequency_hz": (40e6, 10e9),
    "tx_height_m": (1, 1000),
    "rx_height_m": (1, 1000),
}
_POSSIBLE = {
    "frequency_hz": kit.Interval(20e6, 20e9),
    "tx_height_m": kit.Interval(0.5, 3000),
    "rx_height_m": kit.Interval(0.5, 3000),
}
_SOURCE = "Hufford, The ITS Irregular Terrain Model, version 1.2.2: the algorithm, NTIA/ITS"
_FORMULA = "L = 32.45 + 20 log F + 20 log D + Aref − Vmed − YT − YL − YS"

# Far above this the ground's impedance overflows, and the loss is wrong but finite.
_SENSIBLE_GROUND = kit.Limit("relative_permittivity at most 1e6", "relative_permittivity", high=1e6)


class _Service(NamedTuple):
    """The operands and limits that do not depend on the path."""

    ground: Operands
    quantile: Operands
    limits: Sequence[kit.Limit]


def _service(
    polarization: str, climate: str, mode: str, location: bool, situation: bool
) -> _Service:
    resistance, reactance, margin = kernel.ground_impedance.results(
        vertical=float(polarization == "vertical")
    )
    percents = (*_MODES[mode], "situation_percent")
    deviates = {name: kernel.deviate(percent=name) for name in percents}
    quantile: Operands = {
        "time_deviate": deviates[percents[0]],
        "location_deviate": deviates[percents[1]],
        "situation_deviate": deviates[percents[2]],
        "climate": _CLIMATES.index(climate),
        "mode": list(_MODES).index(mode),
        "with_location": float(location),
        "with_situation": float(situation),
    }
    limits = [
        kit.Limit(
            "the ground's surface impedance is more resistive than reactive "
            "(raise relative_permittivity)",
            margin,
            0,
            required=True,
            strict=True,
        ),
        *(
            kit.Limit(f"{name} within 3.1 standard deviations (0.097 to 99.903)", z, -3.1, 3.1)
            for name, z in deviates.items()
        ),
    ]
    limits.append(_SENSIBLE_GROUND)
    return _Service({"resistance": resistance, "reactance": reactance}, quantile, limits)


def _geometry_limits(path: Operands) -> tuple[kit.Term, list[kit.Limit]]:
    """Return the sum of the smooth-earth horizon distances, and the warnings on the geometry."""
    smooth_m, tx_share, rx_share, shortest_m = kernel.proportions.results(
        **{name: path[name] for name in kernel.proportions.arguments}
    )
    limits = [
        kit.Limit("path at most 2000 km, the model's outer limit", "distance_m", high=2000e3),
        kit.Limit(
            "path at least 5 times the difference of the effective heights",
            "distance_m",
            shortest_m,
        ),
    ]
    for end, share in (("tx", tx_share), ("rx", rx_share)):
        limits += [
            kit.Limit(f"{end} horizon angle within 0.2 rad", path[f"{end}_angle_rad"], -0.2, 0.2),
            kit.Limit(f"{end} horizon at least a tenth as far as on a smooth earth", share, 0.1),
            kit.Limit(f"{end} horizon at most 3 times as far as on a smooth earth", share, high=3),
        ]
    return smooth_m, limits


def _form(
    path: Operands, refractivity_n: kit.Operand, allowance_m2: float, service: _Service
) -> kit.Form:
    """Return what both modes share, once the terminals, irregularity and curvature are known."""
    smooth_m, limits = _geometry_limits(path)
    intercept_db, slope, least_x = kernel.diffraction.results(
        **path, **service.ground, allowance_m2=allowance_m2
    )
    line = {"intercept_db": intercept_db, "slope_db_per_m": slope}
    sight_slope, sight_log_db = kernel.line_of_sight.results(**path, **line, **service.ground)
    scatter_m, scatter_slope = kernel.troposcatter.results(
        **path, **line, refractivity_n=refractivity_n
    )
    reference_db = kernel.reference_attenuation(
        smooth_m=smooth_m,
        sight_db_per_m=sight_slope,
        sight_log_db=sight_log_db,
        scatter_m=scatter_m,
        scatter_db_per_m=scatter_slope,
        **line,
    )
    loss_db = kernel.quantile(
        attenuation_db=reference_db,
        **{name: path[name] for name in ("tx_effective_m", "rx_effective_m", "irregularity_m")},
        **service.quantile,
    )
    rounded_earth = kit.Limit(
        "the rounded-earth distance x0 is positive; it fails for a near horizon over ground that "
        "conducts well, at a low frequency and vertical polarization",
        least_x,
        0,
        required=True,
        strict=True,
    )
    details: dict[str, kit.Operand] = {
        "free_space_db": kernel.free_space,
        "reference_attenuation_db": reference_db,
        "mode": kernel.region(smooth_m=smooth_m, scatter_m=scatter_m),
        "diffraction_start_m": smooth_m,
        "scatter_start_m": scatter_m,
        "terrain_irregularity_m": path["irregularity_m"],
        "surface_refractivity_n": refractivity_n,
    }
    for end in ("tx", "rx"):
        details[f"{end}_effective_height_m"] = path[f"{end}_effective_m"]
        details[f"{end}_horizon_distance_m"] = path[f"{end}_horizon_m"]
        details[f"{end}_horizon_angle_rad"] = path[f"{end}_angle_rad"]
    return kit.Form(
        loss_db,
        _VALID,
        possible=_POSSIBLE,
        limits=[*service.limits, rounded_earth, *limits],
        details=details,
    )


@kit.declare(
    reference=reference.itm,
    kind="profile",
    parameters=_PARAMETERS,
    source=_SOURCE,
    edition="1.2.2",
    formula=_FORMULA,
    checked_against="NTIA's C++ version 1.4: its 5 test vectors and 400 other paths",
    unconfirmed="The text does not say how to read a profile, and gives the climate curves only "
    "by reference; both follow NTIA's version 1.4, as do its rounded constants",
)
def itm(
    polarization: str,
    climate: str,
    variability: str,
    location_variability: bool,
    situation_variability: bool,
) -> kit.Form:
    """Longley-Rice point to point: the ITS Irregular Terrain Model over a terrain profile.

    The profile must be evenly spaced. Its clutter and zones are not used. For reliability and
    confidence, give `time_percent` and `situation_percent` and leave `location_percent` at 50.

    In `details`, `obstructed` is 1 if the ground cuts the direct ray, and 0 if the path is clear.
    `mode` names the formula and not the geometry: 1 is the line-of-sight range, which lasts to
    `diffraction_start_m` even behind a mountain, 2 is diffraction and 3 is scatter. The horizons
    of a clear path are estimates, and may lie beyond its ends.
    """
    service = _service(
        polarization, climate, variability, location_variability, situation_variability
    )
    refractivity_n = survey_kernel.general_refractivity()
    curvature = kernel.curvature(refractivity_n=refractivity_n)
    obstructed, interdecile_m, window_m, *seen = survey_kernel.survey.results(
        curvature_per_m=curvature
    )
    irregularity_m, *terminals = kernel.surveyed_terminals.results(
        length_m="distance_m",
        obstructed=obstructed,
        interdecile_m=interdecile_m,
        window_m=window_m,
        curvature_per_m=curvature,
        **dict(zip(_TERMINALS, seen, strict=True)),
    )
    path = dict(zip(_TERMINALS, terminals, strict=True))
    path |= {"irregularity_m": irregularity_m, "curvature_per_m": curvature}
    form = _form(path, refractivity_n, 10.0, service)
    profile_limits = [
        kit.Limit(
            "the profile is evenly spaced (interpolate its elevations, and give spacing_m)",
            survey_kernel.spacing,
            0,
            required=True,
            strict=True,
        ),
        kit.Limit(
            "the refractivity at the path's mean elevation is 150 to 400 N-units",
            refractivity_n,
            150,
            400,
            required=True,
        ),
        kit.Limit("refractivity at least 250 N-units at the mean elevation", refractivity_n, 250),
    ]
    return form._replace(
        limits=[*profile_limits, *form.limits],
        details={"obstructed": obstructed, **form.details},
        radial=radial_kernel.losses(radial_flags=0, **service.ground, **service.quantile),
    )


@kit.declare(
    reference=reference.itm_area,
    parameters=[
        kit.Number(
            "terrain_irregularity_m",
            "Interdecile range of the elevations: 0 for water, 30 for plains, 90 for hills, "
            "200 for mountains",
            None,
            kit.NON_NEGATIVE,
            (0, 500),
        ),
        kit.Choice("tx_siting", "Care taken to site the antenna well", list(_CARE_M), "random"),
        kit.Choice("rx_siting", "Care taken to site the antenna well", list(_CARE_M), "random"),
        *_PARAMETERS,
    ],
    source=_SOURCE,
    edition="1.2.2",
    formula=_FORMULA,
    checked_against="NTIA's C++ version 1.4: its 5 test vectors and 400 other links",
    unconfirmed="The text gives the climate curves only by reference; they follow NTIA's version "
    "1.4, as do its rounded constants",
)
def itm_area(
    tx_siting: str,
    rx_siting: str,
    polarization: str,
    climate: str,
    variability: str,
    location_variability: bool,
    situation_variability: bool,
) -> kit.Form:
    """Longley-Rice area prediction: the ITS Irregular Terrain Model for terrain of a given relief.

    The area is taken to be at sea level, so `refractivity_n` is used as it is given. In `details`,
    `mode` is 1 in the line-of-sight range, 2 for diffraction and 3 for scatter.
    """
    service = _service(
        polarization, climate, variability, location_variability, situation_variability
    )
    curvature = kernel.curvature()
    terminals = [
        term
        for height_m, siting in (("tx_height_m", tx_siting), ("rx_height_m", rx_siting))
        for term in kernel.sited_terminal.results(
            height_m=height_m, curvature_per_m=curvature, care_m=_CARE_M[siting]
        )
    ]
    path: dict[str, kit.Operand] = dict(zip(_TERMINALS, terminals, strict=True))
    path |= {"irregularity_m": "terrain_irregularity_m", "curvature_per_m": curvature}
    return _form(path, "refractivity_n", 0.0, service)
