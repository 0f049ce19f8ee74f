"""From the reference attenuation of Longley-Rice to a quantile of the loss (Hufford, section 5)."""

from propcore.native.maths cimport exp, log, log10, sqrt, square, where
from propcore_terrain._itm_attenuation cimport irregularity_share


cdef extern from * nogil:
    """
    typedef struct { double plateau_db, peak_db, rise_m, place_m, width_m; } itm_curve;
    typedef struct { double base, peak, sharpness; } itm_factor;
    typedef struct {
        itm_curve median, fading, enhancement;
        itm_factor fading_factor, enhancement_factor;
        double ducting_deviate, ducting_ratio;
    } itm_climate;

    /* NTIA's fits to the curves of NBS Technical Note 101, and Hufford's Table 5.1. */
    static const itm_climate itm_climates[7] = {
        /* equatorial */
        {{-9.67, 12.7, 144.9e3, 190.3e3, 133.8e3}, {2.13, 159.5, 762.2e3, 123.6e3, 94.5e3},
         {2.11, 102.3, 636.9e3, 134.8e3, 95.6e3}, {1, 0, 0}, {1, 0, 0}, 1.282, 1.224},
        /* continental subtropical */
        {{-0.62, 9.19, 228.9e3, 205.2e3, 143.6e3}, {2.66, 7.67, 100.4e3, 172.5e3, 136.4e3},
         {6.87, 15.53, 138.7e3, 143.7e3, 98.6e3}, {1, 0, 0}, {0.93, 0.31, 2}, 2.161, 0.801},
        /* maritime subtropical */
        {{1.26, 15.5, 262.6e3, 185.2e3, 99.8e3}, {6.11, 6.65, 138.2e3, 242.2e3, 178.6e3},
         {10.08, 9.6, 165.3e3, 225.7e3, 129.7e3}, {1, 0, 0}, {1, 0, 0}, 1.282, 1.38},
        /* desert */
        {{-9.21, 9.05, 84.1e3, 101.1e3, 98.6e3}, {1.98, 13.11, 139.1e3, 132.7e3, 193.5e3},
         {3.68, 159.3, 464.4e3, 93.1e3, 94.2e3}, {1, 0, 0}, {0.93, 0.19, 1.79}, 20, 1},
        /* continental temperate */
        {{-0.62, 9.19, 228.9e3, 205.2e3, 143.6e3}, {2.68, 7.16, 93.7e3, 186.8e3, 133.5e3},
         {4.75, 8.12, 93.2e3, 135.9e3, 113.4e3}, {0.92, 0.25, 1.77}, {0.93, 0.31, 2}, 1.282, 1.224},
        /* maritime temperate, over land */
        {{-0.39, 2.86, 141.7e3, 315.9e3, 167.4e3}, {6.86, 10.38, 187.8e3, 169.6e3, 108.9e3},
         {8.58, 13.97, 216e3, 152e3, 122.7e3}, {1, 0, 0}, {1, 0, 0}, 1.282, 1.518},
        /* maritime temperate, over sea */
        {{3.15, 857.9, 2222e3, 164.8e3, 116.3e3}, {8.51, 169.8, 609.8e3, 119.9e3, 106.6e3},
         {8.43, 8.19, 136.2e3, 188.5e3, 122.9e3}, {1, 0, 0}, {1, 0, 0}, 1.282, 1.518},
    };
    """
    ctypedef struct Curve "itm_curve":
        double plateau_db, peak_db, rise_m, place_m, width_m

    ctypedef struct Factor "itm_factor":
        double base, peak, sharpness

    ctypedef struct Climate "itm_climate":
        Curve median, fading, enhancement
        Factor fading_factor, enhancement_factor
        double ducting_deviate, ducting_ratio

    const Climate CLIMATES "itm_climates"[7]


ctypedef struct Quantile:
    # The climate and the mode are places in the lists of _itm.py; the switches are 0 or 1.
    double climate
    double mode
    double with_location
    double with_situation
    double time_deviate
    double location_deviate
    double situation_deviate


cdef inline double _curve_db(const Curve *curve, double effective_m) noexcept nogil:
    cdef double bell = square(curve.width_m) + square(effective_m - curve.place_m)
    return (
        (curve.plateau_db * bell + curve.peak_db * square(curve.width_m)) * square(effective_m)
        / (bell * (square(curve.rise_m) + square(effective_m)))
    )


cdef inline double _factor(const Factor *factor, double k) noexcept nogil:
    return factor.base + factor.peak / (1.0 + square(factor.sharpness * log(0.133 * k)))


cdef inline double _time_sigma_db(
    const Climate *climate, double effective_m, double k, double deviate
) noexcept nogil:
    """The deviation of (5.6) over its deviate."""
    cdef double ducting = where(
        deviate > climate.ducting_deviate,
        climate.ducting_ratio + (1.0 - climate.ducting_ratio) * climate.ducting_deviate / deviate,
        1.0,
    )
    return where(
        deviate < 0.0,
        _curve_db(&climate.fading, effective_m) * _factor(&climate.fading_factor, k),
        _curve_db(&climate.enhancement, effective_m)
        * (_factor(&climate.enhancement_factor, k) * ducting),
    )


cdef inline double free_space_db(double distance_m, double f_mhz) noexcept nogil:
    """With the model's own constant, which is 0.002 dB above the exact one."""
    return 32.45 + 20.0 * log10(distance_m * (1e-3 * f_mhz))


cdef inline double quantile_loss_db(
    const Quantile *wanted, double distance_m, double reference_db, double f_mhz,
    double tx_effective_m, double rx_effective_m, double irregularity_m
) noexcept nogil:
    cdef const Climate *climate = &CLIMATES[<int>wanted.climate]
    cdef double k = f_mhz * (1.0 / 47.7)
    cdef double knee_m = (  # (5.3)
        sqrt(18e6 * tx_effective_m) + sqrt(18e6 * rx_effective_m)
        + exp(log(575.7e12 / k) * (1.0 / 3.0))
    )
    cdef double effective_m = where(  # (5.4)
        distance_m < knee_m, distance_m * (130e3 / knee_m), distance_m + (130e3 - knee_m)
    )
    cdef double roughness = k * irregularity_m * irregularity_share(distance_m)
    cdef double time_db = _time_sigma_db(climate, effective_m, k, wanted.time_deviate)
    cdef double location_db = wanted.with_location * 10.0 * roughness / (roughness + 13.0)  # (5.9)
    cdef double situation_db = wanted.with_situation * (5.0 + 3.0 * exp(effective_m * -1e-5))
    cdef double z2 = square(wanted.situation_deviate)

    # A single message (0) counts time and location as situation, accidental use (1) only location.
    # A mobile (2) counts location as time. Broadcast (3) keeps the three apart.
    cdef double time_weight = square(wanted.time_deviate) / (7.8 + z2)  # (5.11)
    cdef double location_weight = square(wanted.location_deviate) / (24.0 + z2)
    time_weight += where(wanted.mode < 1.0, 1.0, 0.0)
    location_weight += where(wanted.mode < 2.0, 1.0, 0.0)
    cdef double deviation_db = wanted.situation_deviate * sqrt(
        square(situation_db) + time_weight * square(time_db) + location_weight * square(location_db)
    )
    deviation_db += where(wanted.mode < 1.0, 0.0, wanted.time_deviate) * where(
        wanted.mode == 2.0, sqrt(square(time_db) + square(location_db)), time_db
    )
    deviation_db += where(wanted.mode > 2.0, wanted.location_deviate, 0.0) * location_db

    cdef double a = reference_db - _curve_db(&climate.median, effective_m) - deviation_db  # (5.1)
    a = where(a < 0.0, a * (29.0 - a) / (29.0 - 10.0 * a), a)  # (5.2)
    return free_space_db(distance_m, f_mhz) + a
