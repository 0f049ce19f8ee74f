"""The small formulas around a loss: link budgets, path geometry, surfaces and fade margins.

Numbers broadcast as in NumPy, and scalars give a scalar. An impossible value raises
`propcore.InputError` with its name and index; NaN gives NaN.
"""

from propcore.radio._budget import (
    dbm_to_w,
    effective_aperture_m2,
    eirp_dbm,
    eirp_to_erp_dbm,
    erp_to_eirp_dbm,
    field_strength_dbuv_m,
    loss_from_field_db,
    max_loss_db,
    received_power_dbm,
    thermal_noise_dbm,
    w_to_dbm,
    wavelength_m,
)
from propcore.radio._margins import (
    area_coverage,
    area_fade_margin_db,
    edge_coverage,
    fade_margin_db,
)
from propcore.radio._materials import P2040_MATERIALS, p2040_material
from propcore.radio._paths import (
    earth_radius_factor,
    fresnel_clearance,
    fresnel_radius_m,
    radio_horizon_m,
    refractivity_n,
)
from propcore.radio._surfaces import (
    fraunhofer_roughness_m,
    rayleigh_roughness_m,
    reflection_coefficient,
    refraction_angle_deg,
    roughness_factor,
    transmission_coefficient,
)

__all__ = [
    "P2040_MATERIALS",
    "area_coverage",
    "area_fade_margin_db",
    "dbm_to_w",
    "earth_radius_factor",
    "edge_coverage",
    "effective_aperture_m2",
    "eirp_dbm",
    "eirp_to_erp_dbm",
    "erp_to_eirp_dbm",
    "fade_margin_db",
    "field_strength_dbuv_m",
    "fraunhofer_roughness_m",
    "fresnel_clearance",
    "fresnel_radius_m",
    "loss_from_field_db",
    "max_loss_db",
    "p2040_material",
    "radio_horizon_m",
    "rayleigh_roughness_m",
    "received_power_dbm",
    "reflection_coefficient",
    "refraction_angle_deg",
    "refractivity_n",
    "roughness_factor",
    "thermal_noise_dbm",
    "transmission_coefficient",
    "w_to_dbm",
    "wavelength_m",
]
