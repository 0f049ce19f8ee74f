"""Rays that the ground and the walls of a street reflect.

A field is a real and an imaginary part, relative to the direct ray, with time as exp(+jωt).
"""

from propcore.native.maths cimport (
    LIGHT_M_PER_S,
    PI,
    cos,
    fabs,
    hypot,
    log10,
    log10_positive,
    maximum,
    sin,
    sqrt,
    square,
    where,
)


# propcore: kernel
cdef inline double plane_earth(
    double distance_m, double tx_height_m, double rx_height_m
) noexcept nogil:
    return 40.0 * log10_positive(distance_m) - 20.0 * log10(tx_height_m * rx_height_m)


# propcore: kernel
cdef inline double crossover_m(
    double frequency_hz, double tx_height_m, double rx_height_m
) noexcept nogil:
    return (4.0 * PI / LIGHT_M_PER_S) * frequency_hz * tx_height_m * rx_height_m


# propcore: kernel
cdef inline double two_ray_crossover(
    double distance_m, double frequency_hz, double tx_height_m, double rx_height_m
) noexcept nogil:
    cdef double longer_m = maximum(distance_m, crossover_m(frequency_hz, tx_height_m, rx_height_m))
    return 20.0 * log10(distance_m * longer_m * (1.0 / (tx_height_m * rx_height_m)))


# propcore: kernel
cdef inline double height_difference_m(double tx_height_m, double rx_height_m) noexcept nogil:
    return fabs(tx_height_m - rx_height_m)


# propcore: kernel
cdef inline double image_offset_m(
    double street_width_m, double tx_wall_distance_m, double rx_wall_distance_m,
    const double widths, const double side
) noexcept nogil:
    return widths * street_width_m + side * tx_wall_distance_m - rx_wall_distance_m


# propcore: kernel
cdef inline void ray(
    double distance_m, double frequency_hz, double tx_height_m, double rx_height_m,
    double direct_offset_m, double offset_m, const double via_ground,
    double *real, double *imaginary, double *ground_sine, double *wall_sine
) noexcept nogil:
    # The field before any reflection coefficient, and the sines of the grazing angles.
    cdef double direct_m2 = (
        square(distance_m) + (square(direct_offset_m) + square(tx_height_m - rx_height_m))
    )
    # The difference of the squares keeps the digits that the difference of the lengths loses.
    cdef double extra_m2 = (
        (offset_m - direct_offset_m) * (offset_m + direct_offset_m)
        + via_ground * 4.0 * tx_height_m * rx_height_m
    )
    cdef double direct_m = sqrt(direct_m2)
    cdef double length_m = sqrt(direct_m2 + extra_m2)
    cdef double lag_rad = (
        (2.0 * PI / LIGHT_M_PER_S) * frequency_hz * extra_m2 / (direct_m + length_m)
    )
    cdef double per_m = 1.0 / length_m
    real[0] = direct_m * per_m * cos(lag_rad)
    imaginary[0] = -direct_m * per_m * sin(lag_rad)
    ground_sine[0] = (tx_height_m + rx_height_m) * per_m
    wall_sine[0] = fabs(offset_m) * per_m


# propcore: kernel
cdef inline void fresnel(
    double sine, double frequency_hz, double relative_permittivity, double conductivity_s_per_m,
    const double in_plane, double *real, double *imaginary
) noexcept nogil:
    # `in_plane` is 1 if the electric field lies in the plane of incidence.
    cdef double lossy = -conductivity_s_per_m / (2.0 * PI * 8.8541878128e-12 * frequency_hz)
    # The root of ε − cos²ψ, whose real part is positive.
    cdef double radicand = (relative_permittivity - 1.0) + square(sine)
    cdef double root_re = sqrt(0.5 * (hypot(radicand, lossy) + radicand))
    cdef double root_im = 0.5 * lossy / root_re
    cdef double near_re = sine * where(in_plane > 0.0, relative_permittivity, 1.0)
    cdef double near_im = sine * where(in_plane > 0.0, lossy, 0.0)
    cdef double scale = 1.0 / (square(near_re + root_re) + square(near_im + root_im))
    real[0] = scale * (
        (near_re - root_re) * (near_re + root_re) + (near_im - root_im) * (near_im + root_im)
    )
    imaginary[0] = scale * 2.0 * (near_im * root_re - near_re * root_im)


# propcore: kernel
cdef inline void product(
    double left_re, double left_im, double right_re, double right_im,
    double *real, double *imaginary
) noexcept nogil:
    real[0] = left_re * right_re - left_im * right_im
    imaginary[0] = left_re * right_im + left_im * right_re


# propcore: kernel loops=distance_m+real+imaginary
cdef inline double field_loss_db(
    double distance_m, double real, double imaginary, double frequency_hz,
    double tx_height_m, double rx_height_m, double direct_offset_m
) noexcept nogil:
    cdef double direct_m2 = (
        square(distance_m) + (square(direct_offset_m) + square(tx_height_m - rx_height_m))
    )
    cdef double spreading = square((4.0 * PI / LIGHT_M_PER_S) * frequency_hz) * direct_m2
    return 10.0 * log10(spreading / (square(real) + square(imaginary)))
