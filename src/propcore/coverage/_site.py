"""`Site`: an antenna at a place on Earth."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from propcore._errors import InputError
from propcore.antenna import Antenna, load_antenna
from propcore.antenna._shapes import Isotropic
from propcore.core import Model
from propcore.core._unused import warn_of_unused
from propcore.files._text import PathLike
from propcore.geometry._terrain import is_number, position

EARTH_RADIUS_M = 6371e3
STANDARD_RADIUS_FACTOR = 4 / 3

_RANGES = {
    "height_m": (0, 1e5),
    "power_dbm": (-300, 200),
    "gain_dbi": (-100, 100),
    "azimuth_deg": (-360, 360),
    "downtilt_deg": (-90, 90),
    "electrical_tilt_deg": (-90, 90),
    "cable_loss_db": (0, 100),
}
_OPTIONAL = ("height_m", "power_dbm", "azimuth_deg")


@dataclass(frozen=True)
class Site:
    """An antenna at a position on WGS84.

    `height_m` is above the ground; without it, the model's holds. `power_dbm` goes into the cable.
    `antenna` is an `Antenna`, a name or a pattern file; `gain_dbi` serves where only the gain is
    known. Without `azimuth_deg`, from true north, it faces the other end of a link, and north in
    a map.
    """

    __module__ = "propcore"

    latitude_deg: float
    longitude_deg: float
    _: KW_ONLY
    height_m: float | None = None
    power_dbm: float | None = None
    antenna: Antenna | PathLike = "isotropic"
    gain_dbi: float = 0.0
    azimuth_deg: float | None = None
    downtilt_deg: float = 0.0
    electrical_tilt_deg: float = 0.0
    cable_loss_db: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        label = self.name or "a site"
        degrees = position((self.latitude_deg, self.longitude_deg), label)
        for field, value in zip(("latitude_deg", "longitude_deg"), degrees, strict=True):
            object.__setattr__(self, field, value)
        object.__setattr__(self, "antenna", load_antenna(self.antenna))
        for field, (low, high) in _RANGES.items():
            given = getattr(self, field)
            if given is None and field in _OPTIONAL:
                continue
            if not (is_number(given) and low <= given <= high):
                raise InputError(f"{label}: {field} must be from {low} to {high:g}, not {given!r}")
            object.__setattr__(self, field, float(given))
        if self.gain_dbi and not is_isotropic(self):
            raise InputError(f"{label}: a pattern has its own gain, so gain_dbi would count twice")


def as_site(value: Any, name: str) -> Site:
    """Return a site as it is, or the site at a pair of latitude and longitude."""
    return value if isinstance(value, Site) else Site(*position(value, name))


def place_of(site: Site) -> tuple[float, float]:
    """Return the latitude and longitude."""
    return site.latitude_deg, site.longitude_deg


def is_isotropic(site: Site) -> bool:
    """Say whether the gain is the same in all directions."""
    return isinstance(load_antenna(site.antenna)._pattern, Isotropic)


def height_of(site: Site, model: Model, parameter: str) -> float:
    """Return the site's own height, or else the model's."""
    height_m = model.parameters.get(parameter) if site.height_m is None else site.height_m
    if height_m is None:
        whose = site.name or ("the site" if parameter == "tx_height_m" else "the receiver")
        raise InputError(f"{whose} needs a height above the ground: give {parameter}")
    return float(height_m)


def warn_of_idle_height(
    parameter: str, parameters: Mapping[str, Any], sites: Sequence[Site], policy: str
) -> None:
    """Say so if a call gives a height, and every site keeps another of its own."""
    given = parameters.get(parameter)
    if given is not None and all(site.height_m not in (None, given) for site in sites):
        warn_of_unused(f"{parameter} has no effect, because each site has its height_m", policy)


def gain_dbi(site: Site, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Any:
    """Return the antenna's gain towards a true azimuth."""
    return site.gain_dbi + load_antenna(site.antenna).gain_dbi(
        np.subtract(azimuth_deg, site.azimuth_deg or 0.0),
        elevation_deg,
        downtilt_deg=site.downtilt_deg,
        electrical_tilt_deg=site.electrical_tilt_deg,
    )


def effective_radius_m(model: Model) -> float:
    """Return the radius of the earth over which rays are straight."""
    factor = model.parameters.get("earth_radius_factor", STANDARD_RADIUS_FACTOR)
    return EARTH_RADIUS_M * float(factor)


def ray_rise_m(rise_m: ArrayLike, distance_m: ArrayLike, radius_m: float) -> Any:
    """Return how far a point `rise_m` higher lies above the horizontal, as the earth falls away."""
    return np.subtract(rise_m, np.square(distance_m) / (2 * radius_m))


def elevation_deg(rise_m: ArrayLike, distance_m: ArrayLike, radius_m: float) -> Any:
    """Return the angle above the horizontal of the direct ray to a point `rise_m` higher."""
    return np.degrees(np.arctan2(ray_rise_m(rise_m, distance_m, radius_m), distance_m))
