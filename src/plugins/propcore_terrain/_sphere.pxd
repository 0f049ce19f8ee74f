"""Geometry over a smooth earth."""

from propcore.native.maths cimport asin, clip, sin, sqrt, square


cdef inline double least_clearance_share(
    double distance_m, double tx_height_m, double rx_height_m, double radius_m
) noexcept nogil:
    """Where a clear ray has the least room in Fresnel zones, as a share of the way.

    It is also the point of reflection: equations (24a) to (24e) of P.1812-8.
    """
    cdef double c = (tx_height_m - rx_height_m) / (tx_height_m + rx_height_m)
    cdef double m = square(distance_m) / (4.0 * radius_m * (tx_height_m + rx_height_m))
    cdef double scale = sqrt((m + 1.0) / (3.0 * m))
    # cos(pi/3 + acos(x)/3) as a sine, which keeps its digits on short paths.
    return 0.5 + scale * sin(asin(clip(1.5 * c / (scale * (m + 1.0)), -1.0, 1.0)) / 3.0)
