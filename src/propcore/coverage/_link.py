"""One link over terrain: its loss, its budget and its clearance."""

import warnings
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from propcore._errors import InputError, ValidityWarning
from propcore.core import Model
from propcore.core._parts import takes_profile
from propcore.coverage import _doubts, _inputs, _site
from propcore.coverage._site import Site
from propcore.geometry._frame import Floats
from propcore.geometry._mosaic import geodesic
from propcore.geometry._profile import Profile
from propcore.geometry._terrain import Terrain
from propcore.radio import wavelength_m

CLEAR_SHARE = 0.6  # Of the first Fresnel zone's radius.


@dataclass(frozen=True, eq=False)
class TerrainLink:
    """The result of `terrain_link`.

    `model` has all that the link gave it bound, so ``link.model.details()`` works. `azimuth_deg`
    and `elevation_deg` point along the direct ray from `tx`, and the two that start with ``back_``
    from `rx`. `power_dbm` reaches the receiver, and is None if `tx` has no power.
    """

    __module__ = "propcore"

    model: Model
    tx: Site
    rx: Site
    profile: Profile
    loss_db: float
    in_range: bool
    azimuth_deg: float
    back_azimuth_deg: float
    elevation_deg: float
    back_elevation_deg: float
    tx_gain_dbi: float
    rx_gain_dbi: float
    power_dbm: float | None

    @property
    def distance_m(self) -> float:
        """The length of the path along the ground."""
        return float(self.profile.length_m)

    @property
    def clearance(self) -> float:
        """The least height of the direct ray above ground and clutter, in first Fresnel radii."""
        return float(self._clearances().min(initial=np.inf))

    @property
    def state(self) -> Literal["clear", "grazing", "obstructed"]:
        """Obstructed with no line of sight; clear with 0.6 of the first Fresnel zone free."""
        clearance = self.clearance
        return "obstructed" if clearance < 0 else "grazing" if clearance < CLEAR_SHARE else "clear"

    def _bulge_m(self, along_m: Floats) -> Floats:
        return along_m * (self.distance_m - along_m) / (2 * _site.effective_radius_m(self.model))

    def _ray_m(self, along_m: Floats) -> Floats:
        heights_m = [self.model.parameters[f"{end}_height_m"] for end in ("tx", "rx")]
        ends_m = self.profile.elevation_m[[0, -1]] + heights_m
        return np.asarray(np.interp(along_m, [0, self.distance_m], ends_m))

    def _fresnel_m(self, along_m: Floats) -> Floats:
        wave_m = wavelength_m(self.model.parameters["frequency_hz"])
        return np.asarray(np.sqrt(wave_m * along_m * (1 - along_m / self.distance_m)))

    def _clearances(self) -> Floats:
        """Return the clearance at each point between the ends."""
        clutter_m, along_m = self.profile.clutter_m, self.profile.distance_m[1:-1]
        top_m = (self.profile.elevation_m + (0.0 if clutter_m is None else clutter_m))[1:-1]
        return (self._ray_m(along_m) - top_m - self._bulge_m(along_m)) / self._fresnel_m(along_m)

    def __repr__(self) -> str:
        return (
            f"<pc.TerrainLink: {self.distance_m / 1e3:.2f} km, {self.state}, "
            f"{self.loss_db:.2f} dB by {self.model.name}>"
        )


def terrain_link(
    model: Model | str,
    terrain: Terrain,
    tx: Site | tuple[float, float],
    rx: Site | tuple[float, float],
    *,
    spacing_m: float | None = None,
    **parameters: Any,
) -> TerrainLink:
    """Return the loss and the budget of the link between two sites or (latitude, longitude) pairs.

    The model gets the profile, or else the distance, and the positions if it takes them. Other
    keywords go to the model.
    """
    found = _inputs.checked_model(model, parameters)
    _inputs.check_geometry(found, terrain)
    tx, rx = _site.as_site(tx, "tx"), _site.as_site(rx, "rx")
    for name, site in (("tx_height_m", tx), ("rx_height_m", rx)):
        _site.warn_of_idle_height(name, parameters, [site], found._policy)
    link = link_between(found, terrain, tx, rx, spacing_m)
    filled = _doubts.filled_ground(terrain, map(_site.place_of, (tx, rx)))
    if doubt := filled or _doubts.sea_as_land(terrain, link.model, link.profile):
        warnings.warn(doubt, ValidityWarning, stacklevel=2)
    return link


def link_between(
    model: Model, terrain: Terrain, tx: Site, rx: Site, spacing_m: float | None = None
) -> TerrainLink:
    """Return the link between two sites, by a model that has been checked."""
    start, end = _site.place_of(tx), _site.place_of(rx)
    profile = terrain.profile(start, end, spacing_m=spacing_m)
    forward_deg, back_deg, _ = geodesic().inv(*start[::-1], *end[::-1])
    model = model.bind(**_inputs.positions(model, start, end))
    return link_over(model, profile, tx, rx, (forward_deg % 360, back_deg % 360))


def link_over(
    model: Model, profile: Profile, tx: Site, rx: Site, azimuths_deg: tuple[float, float]
) -> TerrainLink:
    """Return the link along a profile. Each azimuth points from one end to the other."""
    if "frequency_hz" not in model.parameters:
        raise InputError("a link needs frequency_hz")
    tx_m, rx_m = (
        _site.height_of(tx, model, "tx_height_m"),
        _site.height_of(rx, model, "rx_height_m"),
    )
    length_m = profile.length_m
    rise_m = float(profile.elevation_m[-1] + rx_m - profile.elevation_m[0] - tx_m)
    path: dict[str, Any] = {"profile": profile}
    if not takes_profile(model._parts):
        path = {"distance_m": np.hypot(length_m, rise_m) if _inputs.is_slant(model) else length_m}
    model = model.bind(tx_height_m=tx_m, rx_height_m=rx_m, **path)
    loss_db = model.loss_db()

    radius_m = _site.effective_radius_m(model)
    up_deg, back_deg = _site.elevation_deg([rise_m, -rise_m], length_m, radius_m).tolist()
    tx, rx = _aimed(tx, tx_m, azimuths_deg[0]), _aimed(rx, rx_m, azimuths_deg[1])
    tx_dbi = _site.gain_dbi(tx, azimuths_deg[0], up_deg)
    rx_dbi = _site.gain_dbi(rx, azimuths_deg[1], back_deg)
    net_db = tx_dbi + rx_dbi - tx.cable_loss_db - rx.cable_loss_db - loss_db
    power_dbm = None if tx.power_dbm is None else tx.power_dbm + net_db
    angles_deg = *azimuths_deg, up_deg, back_deg
    return TerrainLink(
        model, tx, rx, profile, loss_db, model.in_range(), *angles_deg, tx_dbi, rx_dbi, power_dbm
    )


def _aimed(site: Site, height_m: float, azimuth_deg: float) -> Site:
    facing_deg = azimuth_deg if site.azimuth_deg is None else site.azimuth_deg
    return replace(site, height_m=height_m, azimuth_deg=facing_deg)
