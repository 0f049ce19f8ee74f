"""Diffraction by Bullington's edge and by a smooth earth. Equations are those of P.1812-8."""

from propcore.native.maths cimport (
    exp,
    free_space_db,
    log,
    log10,
    maximum,
    minimum,
    power,
    sqrt,
    square,
    where,
)
from propcore_terrain._knife_edge cimport p526_edge_db
from propcore_terrain._sphere cimport least_clearance_share


cdef inline double wavelength_m(double frequency_hz) noexcept nogil:
    """With the speed of light as the ITU's validation values round it."""
    return 2.998e8 / frequency_hz


# propcore: kernel
cdef inline double free_space(double slant_m, double frequency_hz) noexcept nogil:
    return free_space_db(slant_m, frequency_hz)


# propcore: kernel loops=obstruction+distance_m
cdef inline void bullington(
    double obstruction, double distance_m, double frequency_hz, double *loss_db, double *nu
) noexcept nogil:
    """Equations (12) and (21)."""
    nu[0] = obstruction * sqrt(2.0 / wavelength_m(frequency_hz))
    cdef double edge_db = p526_edge_db(nu[0])
    loss_db[0] = edge_db + (1.0 - exp(edge_db * (-1.0 / 6.0))) * (10.0 + 2e-5 * distance_m)


# propcore: kernel
cdef inline void sphere(
    double distance_m, double tx_height_m, double rx_height_m, double radius_m,
    double frequency_hz, double *grazing_radius_m, double *blocked, double *horizon_m
) noexcept nogil:
    """Equations (22) to (26).

    Within the horizon, the loss is that over the smaller earth which the ray would graze, times
    the `blocked` share of the room that the ray needs.
    """
    cdef double roots = sqrt(tx_height_m) + sqrt(rx_height_m)
    cdef double near = least_clearance_share(distance_m, tx_height_m, rx_height_m, radius_m)
    cdef double spread_m = near * (1.0 - near) * distance_m
    cdef double clearance_m = (
        tx_height_m * (1.0 - near) + rx_height_m * near - spread_m * distance_m / (2.0 * radius_m)
    )
    cdef double needed_m = 17.456 * sqrt(1e-3 * spread_m * wavelength_m(frequency_hz))
    horizon_m[0] = sqrt(2.0 * radius_m) * roots
    grazing_radius_m[0] = minimum(radius_m, 0.5 * square(distance_m / roots))
    blocked[0] = where(distance_m >= horizon_m[0], 1.0, maximum(1.0 - clearance_m / needed_m, 0.0))


cdef inline double height_gain_db(double b, double floor_db) noexcept nogil:
    """Equation (34), with one logarithm for both branches."""
    cdef bint high = b > 2.0
    cdef double logarithm = log10(where(high, b - 1.1, b + 0.1 * b * b * b))
    return maximum(
        where(high, 17.6 * sqrt(b - 1.1) - 5.0 * logarithm - 8.0, 20.0 * logarithm), floor_db
    )


# propcore: kernel loops=distance_m+grazing_radius_m+tx_height_m+rx_height_m
cdef inline double first_term(
    double distance_m, double grazing_radius_m, double tx_height_m, double rx_height_m,
    double frequency_hz, double relative_permittivity, double conductivity_s_per_m,
    const double vertical
) noexcept nogil:
    """The first term of the residue series: equations (29) to (36)."""
    cdef double f_ghz = 1e-9 * frequency_hz
    cdef double lossy = square(18.0 * conductivity_s_per_m / f_ghz)
    cdef double ground = 0.036 * sqrt(
        where(vertical > 0.0, square(relative_permittivity) + lossy, 1.0)
        / sqrt(square(relative_permittivity - 1.0) + lossy)
    )
    # Every cube root is a power of this one, of 1 / (radius in km times frequency in GHz).
    cdef double log_root = log(1e-3 * grazing_radius_m * f_ghz) * (-1.0 / 3.0)
    cdef double root = exp(log_root)
    cdef double k2 = square(ground * root)
    cdef double beta = (1.0 + k2 * (1.6 + 0.67 * k2)) / (1.0 + k2 * (4.5 + 1.53 * k2))
    cdef double x = 21.88e-3 * beta * f_ghz * square(root) * distance_m
    cdef double b_per_m = 0.9575 * square(beta) * f_ghz * root
    cdef double floor_db = 2.0 + 20.0 * log10(ground) + 8.685889638065037 * log_root
    cdef double distance_db = where(
        x >= 1.6, 11.0 + 10.0 * log10(x) - 17.6 * x, -20.0 * log10(x) - 5.6488 * power(x, 1.425)
    )
    return -(
        distance_db
        + height_gain_db(b_per_m * tx_height_m, floor_db)
        + height_gain_db(b_per_m * rx_height_m, floor_db)
    )


# propcore: kernel
cdef inline double sphere_loss(
    double distance_m, double horizon_m, double blocked, double land_db, double sea_db,
    double sea_fraction
) noexcept nogil:
    """Equations (27) and (28)."""
    cdef double mixed_db = land_db + sea_fraction * (sea_db - land_db)
    return where(distance_m >= horizon_m, mixed_db, blocked * maximum(mixed_db, 0.0))


# propcore: kernel
cdef inline double delta_bullington(
    double actual_db, double smooth_db, double sphere_db
) noexcept nogil:
    """Equation (39)."""
    return actual_db + maximum(sphere_db - smooth_db, 0.0)
