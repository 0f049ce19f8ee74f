"""The building materials and grounds of ITU-R P.2040."""

import warnings
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from propcore._errors import InputError, ValidityWarning
from propcore.core._broadcast import Policy, accept_policy
from propcore.core._messages import frequency_hint
from propcore.core._parameters import POSITIVE, Choice, Interval
from propcore.radio._formula import Values, checked


class MaterialFit(NamedTuple):
    """Permittivity a f^b and conductivity c f^d, with f in GHz, and the band where they hold."""

    a: float
    b: float
    c: float
    d: float
    valid_hz: tuple[float, float]


class ElectricalProperties(NamedTuple):
    """A material at a frequency, under the names that `reflection_coefficient` takes."""

    relative_permittivity: Values
    conductivity_s_per_m: Values


P2040_MATERIALS: Mapping[str, MaterialFit] = MappingProxyType(
    {
        "concrete": MaterialFit(5.24, 0, 0.0462, 0.7822, (1e9, 100e9)),
        "brick": MaterialFit(3.91, 0, 0.0238, 0.16, (1e9, 40e9)),
        "plasterboard": MaterialFit(2.73, 0, 0.0085, 0.9395, (1e9, 100e9)),
        "wood": MaterialFit(1.99, 0, 0.0047, 1.0718, (1e6, 100e9)),
        "glass": MaterialFit(6.31, 0, 0.0036, 1.3394, (100e6, 100e9)),
        "ceiling_board": MaterialFit(1.48, 0, 0.0011, 1.075, (1e9, 100e9)),
        "chipboard": MaterialFit(2.58, 0, 0.0217, 0.78, (1e9, 100e9)),
        "plywood": MaterialFit(2.71, 0, 0.33, 0, (1e9, 40e9)),
        "marble": MaterialFit(7.074, 0, 0.0055, 0.9262, (1e9, 60e9)),
        "floorboard": MaterialFit(3.66, 0, 0.0044, 1.3515, (50e9, 100e9)),
        "metal": MaterialFit(1, 0, 1e7, 0, (1e9, 100e9)),
        "vinyl_tile": MaterialFit(3.62, 0, 0.0051, 0.8422, (1e9, 40e9)),
        "carpet_tile": MaterialFit(2.08, 0, 0.0009, 0.82, (1e9, 40e9)),
        "asphalt_concrete": MaterialFit(4.83, 0, 0.0108, 1.3969, (1e9, 40e9)),
        "very_dry_ground": MaterialFit(3, 0, 0.00015, 2.52, (1e9, 10e9)),
        "medium_dry_ground": MaterialFit(15, -0.1, 0.035, 1.63, (1e9, 10e9)),
        "wet_ground": MaterialFit(30, -0.4, 0.15, 1.30, (1e9, 10e9)),
    }
)


def p2040_material(
    material: str, frequency_hz: Values, *, out_of_range: Policy = "warn"
) -> ElectricalProperties:
    """Return the permittivity and conductivity of one of `P2040_MATERIALS`.

    Outside the material's band, `out_of_range` acts as it does for a model.

    >>> p2040_material("plywood", 2.4e9)
    ElectricalProperties(relative_permittivity=2.71, conductivity_s_per_m=0.33)
    """
    caller, policy = "p2040_material", accept_policy(out_of_range)
    name = str(Choice("material", "", list(P2040_MATERIALS))._accept(material, caller))
    fit = P2040_MATERIALS[name]
    frequency_hz = checked(frequency_hz, "frequency_hz", POSITIVE, caller)
    outside = (frequency_hz < fit.valid_hz[0]) | (frequency_hz > fit.valid_hz[1])
    if outside.any() and policy in ("warn", "raise"):
        message = (
            f"{caller}: frequency_hz is outside the valid range of {name} "
            f"({Interval(*fit.valid_hz).describe('Hz')}) for {outside.sum()} of {outside.size}"
            f"{frequency_hint(float(np.nanmin(frequency_hz)), fit.valid_hz)}"
        )
        if policy == "raise":
            raise InputError(message)
        warnings.warn(message, ValidityWarning, stacklevel=2)
    # A power of zero would turn NaN into 1.
    void = np.isnan(frequency_hz) | (outside & (policy == "nan"))
    values = (
        np.where(void, np.nan, factor * (frequency_hz / 1e9) ** power)
        for factor, power in ((fit.a, fit.b), (fit.c, fit.d))
    )
    return ElectricalProperties(*(value if value.ndim else float(value) for value in values))
