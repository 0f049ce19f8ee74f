"""Powers, gains, noise and field strength."""

import math

import numpy as np

from propcore.core._parameters import NON_NEGATIVE, POSITIVE
from propcore.radio._formula import SPEED_OF_LIGHT_M_PER_S, Values, formula

_DIPOLE_GAIN_DBI = 2.15
_BOLTZMANN_J_PER_K = 1.380649e-23
_NOISE_REFERENCE_K = 290.0
_FREE_SPACE_IMPEDANCE_OHM = 376.730313412


@formula()
def wavelength_m(frequency_hz: Values) -> Values:
    """Return the wavelength in a vacuum."""
    return SPEED_OF_LIGHT_M_PER_S / frequency_hz


@formula()
def dbm_to_w(power_dbm: Values) -> Values:
    """Return a power in watts.

    >>> dbm_to_w(40)
    10.0
    """
    return 10 ** ((power_dbm - 30) / 10)


@formula(power_w=POSITIVE)
def w_to_dbm(power_w: Values) -> Values:
    """Return a power in dBm."""
    return 10 * np.log10(power_w) + 30


@formula(cable_loss_db=NON_NEGATIVE)
def eirp_dbm(power_dbm: Values, *, gain_dbi: Values, cable_loss_db: Values = 0.0) -> Values:
    """Return the power that an isotropic antenna would need to match a transmitter."""
    return power_dbm + gain_dbi - cable_loss_db


@formula()
def erp_to_eirp_dbm(erp_dbm: Values) -> Values:
    """Return the EIRP of a power that is referred to a half-wave dipole: 2.15 dB more."""
    return erp_dbm + _DIPOLE_GAIN_DBI


@formula()
def eirp_to_erp_dbm(eirp_dbm: Values) -> Values:
    """Return the ERP of a power that is referred to an isotropic antenna: 2.15 dB less."""
    return eirp_dbm - _DIPOLE_GAIN_DBI


@formula(other_loss_db=NON_NEGATIVE)
def received_power_dbm(
    *,
    tx_power_dbm: Values,
    loss_db: Values,
    tx_gain_dbi: Values = 0.0,
    rx_gain_dbi: Values = 0.0,
    other_loss_db: Values = 0.0,
) -> Values:
    """Return the power at the receiver. `other_loss_db` is that of feeders, connectors and so on.

    >>> received_power_dbm(tx_power_dbm=43, loss_db=140, tx_gain_dbi=17, other_loss_db=3)
    -83.0
    """
    return tx_power_dbm + tx_gain_dbi + rx_gain_dbi - loss_db - other_loss_db


@formula(other_loss_db=NON_NEGATIVE)
def max_loss_db(
    *,
    tx_power_dbm: Values,
    sensitivity_dbm: Values,
    tx_gain_dbi: Values = 0.0,
    rx_gain_dbi: Values = 0.0,
    other_loss_db: Values = 0.0,
    margin_db: Values = 0.0,
) -> Values:
    """Return the path loss that a link budget allows. `Model.range_m` makes a distance of it."""
    return tx_power_dbm + tx_gain_dbi + rx_gain_dbi - other_loss_db - margin_db - sensitivity_dbm


@formula(bandwidth_hz=POSITIVE, noise_figure_db=NON_NEGATIVE, temperature_k=POSITIVE)
def thermal_noise_dbm(
    bandwidth_hz: Values,
    *,
    noise_figure_db: Values = 0.0,
    temperature_k: Values = _NOISE_REFERENCE_K,
) -> Values:
    """Return the noise at a receiver's input, k B (T + 290 K (F − 1)).

    `temperature_k` is the antenna's noise temperature. At 290 K this is the familiar k T B F.

    >>> round(thermal_noise_dbm(20e6, noise_figure_db=9), 2)
    -91.96
    """
    receiver_k = _NOISE_REFERENCE_K * (10 ** (noise_figure_db / 10) - 1)
    return 10 * np.log10(_BOLTZMANN_J_PER_K * bandwidth_hz * (temperature_k + receiver_k)) + 30


@formula()
def effective_aperture_m2(frequency_hz: Values, *, gain_dbi: Values = 0.0) -> Values:
    """Return the area from which an antenna gathers power, G λ² / 4π."""
    return 10 ** (gain_dbi / 10) * _isotropic_aperture_m2(frequency_hz)


@formula()
def field_strength_dbuv_m(loss_db: Values, *, eirp_dbm: Values, frequency_hz: Values) -> Values:
    """Return the rms field strength, in dBµV/m, at the far end of a path with this loss."""
    return eirp_dbm - loss_db + _field_at_0_dbm(frequency_hz)


@formula()
def loss_from_field_db(field_dbuv_m: Values, *, eirp_dbm: Values, frequency_hz: Values) -> Values:
    """Return the loss between isotropic antennas of a path that ends in this field strength."""
    return eirp_dbm - field_dbuv_m + _field_at_0_dbm(frequency_hz)


def _isotropic_aperture_m2(frequency_hz: Values) -> Values:
    return (SPEED_OF_LIGHT_M_PER_S / frequency_hz) ** 2 / (4 * math.pi)


def _field_at_0_dbm(frequency_hz: Values) -> Values:
    """Return the field in dBµV/m that gives an isotropic antenna 1 mW: P = A E² / Z0."""
    squared = 1e-3 * _FREE_SPACE_IMPEDANCE_OHM / _isotropic_aperture_m2(frequency_hz)
    return 10 * np.log10(squared) + 120
