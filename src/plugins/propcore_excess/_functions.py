"""Quantities of the atmosphere that are not losses, on the kernels of the models.

Each is declared as a model that nobody registers, which gives it the same checks and broadcasting.
"""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, NoReturn

from numpy.typing import ArrayLike

import propcore as pc
from propcore import kit
from propcore_excess import _air, _gas, _rain, _rain_kernel
from propcore_excess import _parameters as shared

Policy = Literal["warn", "raise", "nan", "ignore"]


class GasAttenuation(NamedTuple):
    """The specific attenuation of air, and its two parts."""

    attenuation_db_per_km: Any
    oxygen_db_per_km: Any
    water_vapor_db_per_km: Any


class RainAttenuation(NamedTuple):
    """The specific attenuation of rain, which is ``k * rain_rate_mm_h ** alpha``."""

    attenuation_db_per_km: Any
    k: Any
    alpha: Any


class FogAttenuation(NamedTuple):
    """The specific attenuation of fog, and that of 1 g/m³."""

    attenuation_db_per_km: Any
    coefficient_db_per_km_per_g_m3: Any


class Atmosphere(NamedTuple):
    """The weather at a height. `pressure_hpa` is the total."""

    temperature_k: Any
    pressure_hpa: Any
    water_vapor_g_m3: Any
    dry_pressure_hpa: Any


def _no_reference() -> NoReturn:
    raise NotImplementedError("only a registered model offers its reference")


def _declared(name: str, parameters: Sequence[Any], form: Callable[..., kit.Form]) -> pc.Model:
    form.__name__ = name
    return kit.declare(kind="excess", reference=_no_reference, parameters=parameters)(form)


def _atmosphere(profile: str) -> kit.Form:
    weather = _air.air(profile)
    return kit.Form(weather["pressure_hpa"], {"height_m": (0, 100e3)}, details=weather)


_GAS = _declared("gas_specific_attenuation", _gas.WEATHER, lambda: _gas.GAS)
_RAIN = _declared("rain_specific_attenuation", _rain.RAIN_PARAMETERS, lambda: _rain.RAIN)
_FOG = _declared("fog_specific_attenuation", _rain.FOG_PARAMETERS, lambda: _rain.FOG)
_ATMOSPHERE = _declared(
    "reference_atmosphere",
    [
        kit.Number("height_m", "", None, kit.Interval(-500, 100e3)),
        kit.Choice("profile", "", _air.PROFILES),
    ],
    _atmosphere,
)
_CROSS_POLARIZATION = _declared(
    "cross_polarization_db",
    [
        kit.Number("rain_loss_db", "", None, kit.POSITIVE),
        shared.ELEVATION._replace(possible=kit.Interval(0, 90, open_high=True)),
        shared.TILT,
        shared.TIME,
    ],
    lambda: kit.Form(
        _rain_kernel.cross_polarization,
        {"frequency_hz": (4e9, 55e9), "elevation_deg": (0, 60), "time_percent": (0.001, 1)},
    ),
)


def gas_specific_attenuation(
    frequency_hz: ArrayLike,
    *,
    dry_pressure_hpa: ArrayLike = 1013.25,
    temperature_k: ArrayLike = 288.15,
    water_vapor_g_m3: ArrayLike = 7.5,
    workers: int = 1,
    out_of_range: Policy = "warn",
) -> GasAttenuation:
    """Return the attenuation of air in dB/km, line by line (ITU-R P.676-13, 1 to 1000 GHz).

    Numbers broadcast, and `workers` and `out_of_range` act as in `propcore.Model.loss_db`.

    Examples
    --------
    >>> round(gas_specific_attenuation(60e9).attenuation_db_per_km, 2)
    14.78
    """
    return GasAttenuation(*_GAS.details(**locals()).values())


def rain_specific_attenuation(
    frequency_hz: ArrayLike,
    *,
    rain_rate_mm_h: ArrayLike,
    polarization_tilt_deg: ArrayLike,
    elevation_deg: ArrayLike = 0.0,
    workers: int = 1,
    out_of_range: Policy = "warn",
) -> RainAttenuation:
    """Return the attenuation of rain in dB/km, with k and alpha (ITU-R P.838-3, 1 to 1000 GHz).

    A tilt of 0 is horizontal, 90 vertical and 45 circular. Numbers broadcast.

    Examples
    --------
    >>> rain = rain_specific_attenuation(20e9, rain_rate_mm_h=25, polarization_tilt_deg=0)
    >>> round(rain.k, 5), round(rain.alpha, 4)
    (0.09164, 1.0568)
    """
    return RainAttenuation(*_RAIN.details(**locals()).values())


def fog_specific_attenuation(
    frequency_hz: ArrayLike,
    *,
    liquid_water_g_m3: ArrayLike,
    temperature_k: ArrayLike = 288.15,
    workers: int = 1,
    out_of_range: Policy = "warn",
) -> FogAttenuation:
    """Return the attenuation of fog or cloud in dB/km (ITU-R P.840-9, up to 200 GHz).

    Numbers broadcast.

    Examples
    --------
    >>> round(fog_specific_attenuation(100e9, liquid_water_g_m3=0.5).attenuation_db_per_km, 1)
    2.2
    """
    return FogAttenuation(*_FOG.details(**locals()).values())


def reference_atmosphere(
    height_m: ArrayLike, *, profile: str = "global", out_of_range: Policy = "warn"
) -> Atmosphere:
    """Return the weather at heights of 0 to 100 km above sea level (ITU-R P.835-7).

    Parameters
    ----------
    height_m : array_like
        Geometric height.
    profile : str
        ``"global"``, ``"low_latitude"`` (15°), ``"mid_latitude_summer"`` or ``_winter`` (45°),
        or ``"high_latitude_summer"`` or ``_winter`` (60°).

    Examples
    --------
    >>> round(reference_atmosphere(10e3).pressure_hpa, 1)
    265.0
    """
    weather = _ATMOSPHERE.details(**locals())
    return Atmosphere(*(weather[name] for name in Atmosphere._fields))


def cross_polarization_db(
    rain_loss_db: ArrayLike,
    *,
    frequency_hz: ArrayLike,
    elevation_deg: ArrayLike,
    polarization_tilt_deg: ArrayLike,
    time_percent: ArrayLike,
    out_of_range: Policy = "warn",
) -> Any:
    """Return the cross-polar discrimination in rain and ice on a path to space (ITU-R P.618-14).

    The discrimination is below this value for `time_percent` of the year, and `rain_loss_db` is
    the fade that is exceeded for the same time. It holds for 4 to 55 GHz, up to 60° and for 0.001
    to 1 %. The spread of the canting angle is published for each decade of the percentage, and is
    interpolated between them. Numbers broadcast.

    Examples
    --------
    >>> path = dict(frequency_hz=14.25e9, elevation_deg=31.077, polarization_tilt_deg=0)
    >>> round(cross_polarization_db(0.4953, time_percent=1, **path), 1)
    49.5
    """
    return _CROSS_POLARIZATION.loss_db(**locals())
