"""A plane wave in air meets a flat surface.

Angles are measured from the normal, and time goes as exp(+jωt), as in ITU-R P.2040.
"""

import math
from typing import Literal

import numpy as np

from propcore._errors import InputError
from propcore.core._parameters import NON_NEGATIVE, POSITIVE, Interval
from propcore.radio._formula import SPEED_OF_LIGHT_M_PER_S, Values, formula

_VACUUM_PERMITTIVITY_F_PER_M = 8.8541878188e-12
_INCIDENCE = Interval(0, 90)
_SHORT_OF_GRAZING = Interval(0, 90, open_high=True)
_SURFACE = {
    "incidence_deg": _INCIDENCE,
    "relative_permittivity": Interval(1),
    "conductivity_s_per_m": NON_NEGATIVE,
    "thickness_m": POSITIVE,
}


@formula(incidence_deg=_INCIDENCE, from_index=POSITIVE, to_index=POSITIVE)
def refraction_angle_deg(
    incidence_deg: Values, *, to_index: Values, from_index: Values = 1.0
) -> Values:
    """Return the angle of the refracted ray by Snell's law, given the two refractive indices.

    Past the critical angle no ray is refracted, and the result is NaN.
    """
    return np.degrees(np.arcsin(from_index / to_index * np.sin(np.radians(incidence_deg))))


@formula(**_SURFACE)
def reflection_coefficient(
    incidence_deg: Values,
    *,
    polarization: Literal["te", "tm"],
    frequency_hz: Values,
    relative_permittivity: Values,
    conductivity_s_per_m: Values,
    thickness_m: Values = None,
) -> Values:
    """Return the complex ratio of the reflected electric field to the incident one.

    With `thickness_m` the material is a slab in air; without, it fills the half-space. A "te" field
    lies along the surface: horizontal at the ground, vertical at a wall. "tm" is the other. Both
    tend to −1 at grazing incidence, and have opposite signs at normal incidence.

    >>> glass = {"relative_permittivity": 4, "conductivity_s_per_m": 0}
    >>> round(reflection_coefficient(0, polarization="te", frequency_hz=1e9, **glass).real, 4)
    -0.3333
    """
    permittivity = _permittivity(frequency_hz, relative_permittivity, conductivity_s_per_m)
    face, normal_index = _face(incidence_deg, polarization, permittivity)
    if thickness_m is None:
        return face
    round_trip = _crossing(frequency_hz, normal_index, thickness_m) ** 2
    return face * (1 - round_trip) / (1 - face**2 * round_trip)


@formula(**_SURFACE)
def transmission_coefficient(
    incidence_deg: Values,
    *,
    polarization: Literal["te", "tm"],
    frequency_hz: Values,
    relative_permittivity: Values,
    conductivity_s_per_m: Values,
    thickness_m: Values = None,
) -> Values:
    """Return the complex ratio of the transmitted electric field to the incident one.

    The arguments are those of `reflection_coefficient`. Behind a slab the wave is in air again, so
    −20 log |T| is the wall's loss. Without `thickness_m` the field is that just inside the
    material, and the share of the power that enters is 1 − |R|², not |T|².
    """
    permittivity = _permittivity(frequency_hz, relative_permittivity, conductivity_s_per_m)
    face, normal_index = _face(incidence_deg, polarization, permittivity)
    if thickness_m is None:
        return (1 + face) / (1 if _is_te(polarization) else np.sqrt(permittivity))
    crossing = _crossing(frequency_hz, normal_index, thickness_m)
    return (1 - face**2) * crossing / (1 - (face * crossing) ** 2)


@formula(incidence_deg=_SHORT_OF_GRAZING)
def rayleigh_roughness_m(incidence_deg: Values, *, frequency_hz: Values) -> Values:
    """Return the greatest rms height of a surface that is smooth for Rayleigh: λ / (8 cos θ)."""
    return _normal_wavelength_m(incidence_deg, frequency_hz) / 8


@formula(incidence_deg=_SHORT_OF_GRAZING)
def fraunhofer_roughness_m(incidence_deg: Values, *, frequency_hz: Values) -> Values:
    """Return the greatest rms height of a surface that is smooth for Fraunhofer: λ / (32 cos θ)."""
    return _normal_wavelength_m(incidence_deg, frequency_hz) / 32


@formula(incidence_deg=_INCIDENCE, roughness_m=NON_NEGATIVE)
def roughness_factor(incidence_deg: Values, *, frequency_hz: Values, roughness_m: Values) -> Values:
    """Return the share of the reflected field that stays specular, for Gaussian heights."""
    wavelengths = roughness_m / _normal_wavelength_m(incidence_deg, frequency_hz)
    return np.exp(-8 * (math.pi * wavelengths) ** 2)


def _normal_wavelength_m(incidence_deg: Values, frequency_hz: Values) -> Values:
    return SPEED_OF_LIGHT_M_PER_S / (frequency_hz * np.cos(np.radians(incidence_deg)))


def _is_te(polarization: str) -> bool:
    if str(polarization).lower() not in ("te", "tm"):
        raise InputError(
            f"polarization={polarization!r} is unknown. Use 'te' (horizontal at the ground, "
            "vertical at a wall) or 'tm' (vertical at the ground, horizontal at a wall)."
        )
    return polarization.lower() == "te"


def _permittivity(frequency_hz: Values, relative: Values, conductivity_s_per_m: Values) -> Values:
    angular = 2 * math.pi * frequency_hz
    return relative - 1j * conductivity_s_per_m / (angular * _VACUUM_PERMITTIVITY_F_PER_M)


def _face(incidence_deg: Values, polarization: str, permittivity: Values) -> tuple[Values, Values]:
    """Return the reflection at one face, and the refractive index along its normal."""
    cosine = np.cos(np.radians(incidence_deg))
    # η − sin²θ, written so that nothing cancels at grazing incidence.
    normal_index = np.sqrt(permittivity - 1 + cosine**2)
    outside = cosine if _is_te(polarization) else permittivity * cosine
    return (outside - normal_index) / (outside + normal_index), normal_index


def _crossing(frequency_hz: Values, normal_index: Values, thickness_m: Values) -> Values:
    wavelengths = thickness_m * frequency_hz / SPEED_OF_LIGHT_M_PER_S
    return np.exp(-2j * math.pi * wavelengths * normal_index)
