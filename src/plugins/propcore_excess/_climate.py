"""Climate values from ITU's maps, which the package itur ships and we may not."""

import functools
import importlib
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import propcore as pc

Values = NDArray[np.float64]


def _maps(number: int) -> ModuleType:
    try:
        return importlib.import_module(f"itur.models.itu{number}")
    except ModuleNotFoundError as error:
        raise pc.MissingExtraError(
            f'a climate look-up needs {error.name}: run  pip install "propcore[climate]"'
        ) from None


class _Places:
    """The climate of some places, under the names of the models' parameters."""

    def __init__(self, latitude: Values, longitude: Values, height_m: Values | None) -> None:
        self.latitude, self.longitude, self._height_m = latitude, longitude, height_m
        self.percent = np.nan

    def _read(self, look_up: Callable[..., Any], *arguments: Any) -> Values:
        found = look_up(self.latitude, self.longitude, *arguments)
        return np.array(found.value, float).reshape(self.latitude.shape)

    @functools.cached_property
    def _height_km(self) -> Values:
        if self._height_m is None:
            return self._read(_maps(1511).topographic_altitude)
        return self._height_m / 1e3

    def latitude_deg(self) -> Values:
        return self.latitude

    def station_height_m(self) -> Values:
        return 1e3 * self._height_km

    def rain_rate_001_mm_h(self) -> Values:
        return self._read(_maps(837).rainfall_rate, 0.01)

    def rain_height_m(self) -> Values:
        return 1e3 * self._read(_maps(839).rain_height)

    def wet_refractivity_n(self) -> Values:
        return self._read(_maps(453).map_wet_term_radio_refractivity, 50)

    def temperature_k(self) -> Values:
        return self._read(_maps(1510).surface_mean_temperature)

    def dry_pressure_hpa(self) -> Values:
        # ITU's examples of slant paths take the whole standard pressure as the dry one.
        from propcore_excess._functions import reference_atmosphere

        air = reference_atmosphere(self.station_height_m(), out_of_range="ignore")
        return np.asarray(air.pressure_hpa)

    def water_vapor_g_m3(self) -> Values:
        return self._read(_maps(836).surface_water_vapour_density, self.percent, self._height_km)

    def water_vapor_kg_m2(self) -> Values:
        return self._read(_maps(836).total_water_vapour_content, self.percent, self._height_km)

    def liquid_water_kg_m2(self) -> Values:
        return self._read(_maps(840).columnar_content_reduced_liquid, self.percent)

    def geoclimatic_factor(self) -> Values:
        # On a level path of 1 km at sea level and 1 GHz, the occurrence factor is K itself.
        return self._read(_maps(530).multipath_loss_for_A, 0, 0, 1, 1, 0)


_WEATHER = ["dry_pressure_hpa", "temperature_k", "water_vapor_g_m3"]
_GAS = ["station_height_m", *_WEATHER, "water_vapor_kg_m2"]
_RAIN = ["latitude_deg", "station_height_m", "rain_rate_001_mm_h", "rain_height_m"]
# What each model takes from the maps, and the variant that those maps were drawn for.
_NEEDS: dict[str, tuple[list[str], dict[str, Any]]] = {
    "p676_gas": (_WEATHER, {}),
    "p676_slant": (_GAS, {"method": "annex2_column", "edition": 12}),
    "p840_cloud": (["liquid_water_kg_m2"], {"edition": 8}),
    "p530_rain": (["rain_rate_001_mm_h"], {}),
    "p530_multipath": (["geoclimatic_factor"], {"edition": 17}),
    "p618_rain": (_RAIN, {}),
    "p618_scintillation": (["wet_refractivity_n"], {}),
    "p618_total": ([*_RAIN, *_GAS, "liquid_water_kg_m2", "wet_refractivity_n"], {"edition": 13}),
}
_MAPPED_BY_PERCENT = ("p676_gas", "p676_slant", "p840_cloud", "p618_total")


def _within(name: str, value: ArrayLike, low: float, high: float) -> Values:
    try:
        numbers = np.asarray(value, float)
    except (TypeError, ValueError):
        raise pc.InputError(f"climate: {name} must be numbers, not {value!r}") from None
    if len(wrong := np.argwhere(~((numbers >= low) & (numbers <= high)))):
        place = wrong[0].tolist()
        raise pc.InputError(
            f"climate: {name}{place or ''} = {numbers[tuple(place)]:.10g} is not on the maps: "
            f"it must be {low:g} to {high:g}"
        )
    return numbers


def _mapped_percent(model: str, time_percent: float | None) -> float:
    if time_percent is None or np.ndim(time_percent):
        raise pc.InputError(
            f"climate: {model} needs one time_percent, the share of the year that is wetter"
        )
    if model == "p618_total":
        return max(float(_within("time_percent", time_percent, 0.001, 99)), 1.0)
    return float(_within("time_percent", time_percent, 0.1, 99))


def climate(
    model: str,
    *,
    latitude_deg: ArrayLike,
    longitude_deg: ArrayLike,
    time_percent: float | None = None,
    station_height_m: ArrayLike | None = None,
) -> dict[str, Any]:
    """Return the arguments of a model that ITU's maps give for a place. It needs ``itur``.

    The result also selects the edition that those maps belong to.

    Parameters
    ----------
    model : str
        Such as ``"p618_rain"``.
    latitude_deg, longitude_deg : array_like
        North and east are positive. They broadcast.
    time_percent : float, optional
        The maps of vapour and cloud need it. It is passed on to a model that takes it.
    station_height_m : array_like, optional
        Above sea level; the ground of P.1511 by default.

    Examples
    --------
    ``pc.model("p618_rain", **climate("p618_rain", latitude_deg=51.5, longitude_deg=-0.14))``
    """
    if not isinstance(model, str) or model not in _NEEDS:
        raise pc.InputError(f"climate: there are maps for {', '.join(_NEEDS)}; not for {model!r}")
    names, variant = _NEEDS[model]
    given = [
        _within("latitude_deg", latitude_deg, -90, 90),
        _within("longitude_deg", longitude_deg, -180, 360),
        _within("station_height_m", 0 if station_height_m is None else station_height_m, -500, 9e3),
    ]
    try:
        latitude, longitude, height_m = np.broadcast_arrays(*given)
    except ValueError:
        shapes = ", ".join(str(values.shape) for values in given)
        raise pc.InputError(f"climate: these shapes do not broadcast together: {shapes}") from None
    places = _Places(
        latitude.flatten(),
        longitude.flatten(),
        None if station_height_m is None else height_m.flatten(),
    )
    if model in _MAPPED_BY_PERCENT:
        places.percent = _mapped_percent(model, time_percent)
    found: dict[str, Any] = {}
    for name in dict.fromkeys(names):
        values = (getattr(places, name)() if latitude.size else latitude).reshape(latitude.shape)
        if len(gaps := np.flatnonzero(np.isnan(values))):
            raise pc.InputError(
                f"climate: the maps have no {name} at latitude {places.latitude[gaps[0]]:g}, "
                f"longitude {places.longitude[gaps[0]]:g}"
            )
        found[name] = values if values.ndim else float(values)
    if model == "p676_gas":
        found["dry_pressure_hpa"] -= found["water_vapor_g_m3"] * found["temperature_k"] / 216.7
    if time_percent is not None and "time_percent" in pc.model(model).info.parameters:
        found["time_percent"] = time_percent
    return found | variant
