"""What the readings of the P.1546 curves and their corrections share. Equations are Annex 5's."""

from propcore.native.maths cimport exp, log10, maximum, sqrt, where
from propcore_terrain._knife_edge cimport edge_curve_db


cdef inline double edge_loss_db(double nu) noexcept nogil:
    """Equation (12a), which starts a little earlier than that of P.526."""
    return where(nu > -0.7806, edge_curve_db(nu), 0.0)


cdef inline double clear_path_km(double f_mhz, double h1_m, double h2_m) noexcept nogil:
    """Equations (41): the path length with 0.6 of the first Fresnel zone clear."""
    cdef double above_m = maximum(h1_m, 0.0)
    cdef double fresnel_km = 0.0000389 * f_mhz * above_m * h2_m
    cdef double horizon_km = 4.1 * (sqrt(above_m) + sqrt(h2_m))
    return maximum(fresnel_km * horizon_km / (fresnel_km + horizon_km), 0.001)


cdef inline double free_field_dbuv_m(double d_km) noexcept nogil:
    """Equation (2)."""
    return 106.9 - 20.0 * log10(d_km)


cdef inline double sea_enhancement_db(double d_km, double time_percent) noexcept nogil:
    """Equation (3)."""
    return (1.0 - exp(d_km * (-1.0 / 8.94))) * (2.38 * log10(50.0 / time_percent))
