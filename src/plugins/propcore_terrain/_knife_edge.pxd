"""The ITU-R's fit to the loss of a knife edge. Longley-Rice prescribes another."""

from propcore.native.maths cimport log10, sqrt, square, where


cdef inline double edge_curve_db(double nu) noexcept nogil:
    return 6.9 + 20.0 * log10(sqrt(square(nu - 0.1) + 1.0) + (nu - 0.1))


cdef inline double p526_edge_db(double nu) noexcept nogil:
    """J(nu) of P.526, P.452 and P.1812."""
    return where(nu <= -0.78, 0.0, edge_curve_db(nu))
