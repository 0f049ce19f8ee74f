"""The parameters and steps that ITU-R P.1812 and P.452 have in common."""

import math

from propcore import kit
from propcore_terrain import _bullington as bullington
from propcore_terrain import _clear_air_kernel as kernel
from propcore_terrain import _parameters as shared
from propcore_terrain import _path_kernel as path
from propcore_terrain._bullington import RX_ALTITUDE_M, TX_ALTITUDE_M

_ENDS = {"tx": "transmitter", "rx": "receiver"}
PARAMETERS: list[kit.Number | kit.Choice] = [
    shared.POLARIZATION,
    # Neither method has the other half of the distribution, so a study cannot draw from it.
    kit.Number(
        "time_percent",
        "Share of an average year for which the loss is not exceeded",
        50.0,
        kit.Interval(0, 50, open_low=True),
        (1, 50),
    ),
    *(
        kit.Number(
            f"{end}_{angle}_deg", f"{angle.title()} of the {name}, {sign}", None, span, usual
        )
        for end, name in _ENDS.items()
        for angle, sign, span, usual in [
            ("latitude", "north positive", kit.Interval(-90, 90), (-80, 80)),
            ("longitude", "east positive", kit.Interval(-180, 360), (-180, 180)),
        ]
    ),
    shared.REFRACTIVITY._replace(default=325.0),
    kit.Number(
        "refractivity_lapse_n_per_km",
        "Fall of the refractivity over the lowest kilometre, a positive number",
        45.0,
        kit.Interval(0, 157, open_high=True),
        (30, 70),
    ),
    *(
        kit.Number(
            f"{end}_coast_distance_m",
            f"Distance over land from the {name} to the coast; from the zones unless given",
            None,
            kit.NON_NEGATIVE,
            (0, 10e3),
        )
        for end, name in _ENDS.items()
    ),
]

SEA_FRACTION, _LAND_M, _INLAND_M, _TX_COAST_M, _RX_COAST_M = path.zones.results()
COAST_DEFAULTS = {"tx_coast_distance_m": _TX_COAST_M, "rx_coast_distance_m": _RX_COAST_M}

_RADIUS_M = kernel.median_radius_m()
_ANOMALOUS_RADIUS_M = 3 * shared.EARTH_RADIUS_M
_LAND_AND_SEA = [(22.0, 0.003), (80.0, 5.0)]

_POLAR, _NORTHWARD = kernel.heading.results()
_LATITUDE_DEG = kernel.center_latitude_deg(polar=_POLAR, northward=_NORTHWARD)
_INCIDENCE_PERCENT, _TAU = kernel.ducting_incidence.results(
    latitude_deg=_LATITUDE_DEG, longest_land_m=_LAND_M, longest_inland_m=_INLAND_M
)

_DUCT_HEIGHTS = {"tx_duct_m": bullington.TX_DUCT_M, "rx_duct_m": bullington.RX_DUCT_M}
FREE_SPACE_DB = kernel.free_space(slant_m=bullington.SLANT_M)


def _in_degrees(angle_rad: kit.Operand) -> kit.Term:
    return kit.multiply(left=angle_rad, right=180 / math.pi)


class Path:
    """The analysis of a profile, and the mechanisms on it. Each step adds to `details`.

    Clutter within `bare_m` of an end does not count.
    """

    def __init__(self, polarization: str, bare_m: float) -> None:
        self.tx_slope, rx_slope, tx_horizon_m, rx_horizon_m, roughness_m, obstruction = (
            path.horizons.results(radius_m=_RADIUS_M, bare_m=bare_m, **_DUCT_HEIGHTS)
        )
        tx_rad, rx_rad, self.angle_rad, line_of_sight = kernel.angles.results(
            tx_slope=self.tx_slope,
            rx_slope=rx_slope,
            climb_m=kit.subtract(left=RX_ALTITUDE_M, right=TX_ALTITUDE_M),
            radius_m=_RADIUS_M,
        )
        self._ends = [
            {"horizon_rad": tx_rad, "horizon_m": tx_horizon_m, "altitude_m": TX_ALTITUDE_M},
            {"horizon_rad": rx_rad, "horizon_m": rx_horizon_m, "altitude_m": RX_ALTITUDE_M},
        ]
        self._horizons_m = kit.add(left=tx_horizon_m, right=rx_horizon_m)
        self._roughness_m = roughness_m
        self.details: dict[str, kit.Operand] = {
            "refractivity_n": "refractivity_n",
            "refractivity_lapse_n_per_km": "refractivity_lapse_n_per_km",
            "earth_radius_m": _RADIUS_M,
            "center_latitude_deg": _LATITUDE_DEG,
            "sea_fraction": SEA_FRACTION,
            "longest_land_m": _LAND_M,
            "longest_inland_m": _INLAND_M,
            "ducting_percent": _INCIDENCE_PERCENT,
            "line_of_sight": line_of_sight,
            "tx_horizon_m": tx_horizon_m,
            "rx_horizon_m": rx_horizon_m,
            "tx_horizon_deg": _in_degrees(tx_rad),
            "rx_horizon_deg": _in_degrees(rx_rad),
            "angular_distance_deg": _in_degrees(self.angle_rad),
            "tx_smooth_height_m": bullington.TX_SMOOTH_M,
            "rx_smooth_height_m": bullington.RX_SMOOTH_M,
            "tx_duct_height_m": bullington.TX_DUCT_M,
            "rx_duct_height_m": bullington.RX_DUCT_M,
            "roughness_m": roughness_m,
            "free_space_db": FREE_SPACE_DB,
        }
        self._diffract(obstruction, polarization, bare_m)

    def _diffract(self, obstruction: kit.Term, polarization: str, bare_m: float) -> None:
        ground = bullington.Ground(_LAND_AND_SEA, polarization, SEA_FRACTION)
        parts = bullington.over_terrain(obstruction, _RADIUS_M, ground)
        anomalous_db = bullington.over_terrain(
            path.obstruction(radius_m=_ANOMALOUS_RADIUS_M, bare_m=bare_m),
            _ANOMALOUS_RADIUS_M,
            ground,
        )["diffraction_db"]
        self._median_db = parts.pop("diffraction_db")
        self._diffraction_db, self._anomaly = kernel.diffraction.results(
            incidence_percent=_INCIDENCE_PERCENT,
            median_db=self._median_db,
            anomalous_db=anomalous_db,
        )
        self.details |= parts | {
            "median_diffraction_db": self._median_db,
            "anomalous_diffraction_db": anomalous_db,
            "diffraction_db": self._diffraction_db,
        }

    def scatter_db(self, constant_db: float, spread_db: float) -> kit.Term:
        """Return the troposcatter loss with a Recommendation's two constants."""
        return kernel.troposcatter(
            path_rad=self.angle_rad, constant_db=constant_db, spread_db=spread_db
        )

    def ducting_db(self, tx_coast_m: kit.Operand, rx_coast_m: kit.Operand) -> kit.Term:
        """Return the loss by ducting and layer reflection, without gases."""
        tx_db, rx_db = (
            kernel.duct_entry(coast_m=coast_m, sea_fraction=SEA_FRACTION, radius_m=_RADIUS_M, **end)
            for end, coast_m in zip(self._ends, (tx_coast_m, rx_coast_m), strict=True)
        )
        log_beta, gamma = kernel.duct_chance.results(
            horizons_m=self._horizons_m,
            roughness_m=self._roughness_m,
            radius_m=_RADIUS_M,
            incidence_percent=_INCIDENCE_PERCENT,
            tau=_TAU,
            **_DUCT_HEIGHTS,
        )
        self.details |= {"tx_coast_distance_m": tx_coast_m, "rx_coast_distance_m": rx_coast_m}
        return kernel.ducting(
            horizons_m=self._horizons_m,
            entries_db=kit.add(left=tx_db, right=rx_db),
            log_beta=log_beta,
            gamma=gamma,
        )

    def combined_db(
        self, free_db: kit.Term, ducting_db: kit.Term, scatter_db: kit.Term, shadow_rad: kit.Term
    ) -> kit.Term:
        """Return the loss by all mechanisms. The path counts as clear below `shadow_rad` zero."""
        sight_db, anomalous_sight_db = (
            kernel.line_of_sight(percent=percent, free_db=free_db, horizons_m=self._horizons_m)
            for percent in ("time_percent", _INCIDENCE_PERCENT)
        )
        clear_db = kernel.clear_path(
            incidence_percent=_INCIDENCE_PERCENT,
            anomaly=self._anomaly,
            sight_db=sight_db,
            anomalous_sight_db=anomalous_sight_db,
            median_db=kit.add(left=free_db, right=self._median_db),
            diffraction_db=self._diffraction_db,
            sea_fraction=SEA_FRACTION,
        )
        self.details |= {
            "line_of_sight_db": sight_db,
            "anomalous_line_of_sight_db": anomalous_sight_db,
            "troposcatter_db": scatter_db,
            "ducting_db": ducting_db,
        }
        return kernel.all_mechanisms(
            clear_db=clear_db,
            sight_db=sight_db,
            diffraction_db=self._diffraction_db,
            ducting_db=ducting_db,
            scatter_db=scatter_db,
            shadow_rad=shadow_rad,
        )
