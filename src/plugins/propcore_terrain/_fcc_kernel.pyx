"""The FCC's curves, from the bicubic patches that `_fcc_surface` lays out."""

from libc.stdint cimport uintptr_t

from propcore.native.maths cimport clip, log10, maximum, minimum

cdef enum:
    # Each axis has one node more at either end than the FCC's table.
    HEIGHT_NODES = 15
    MEDIAN_NODES = 27
    RARE_NODES = 33
    # The plain tables come first.
    TABLE_SIZE = 3 * 13 * (25 + 31)


cdef inline int _surface_size(int distance_nodes) noexcept nogil:
    return distance_nodes + HEIGHT_NODES + 16 * (distance_nodes - 1) * (HEIGHT_NODES - 1)


cdef inline int _interval(const double *nodes, int count, double value) noexcept nogil:
    cdef int k, index = 0
    for k in range(1, count - 1):
        index += nodes[k] <= value
    return index


cdef inline double _cubic(const double *c, double x) noexcept nogil:
    return (c[0] + x * c[1]) + (x * x) * (c[2] + x * c[3])


cdef inline double _field_dbuv_m(
    const double *surface, int distance_nodes, double d_km, double haat_m
) noexcept nogil:
    """A surface holds its distances, its heights, then 16 coefficients for each cell."""
    cdef const double *heights = surface + distance_nodes
    cdef int row = _interval(surface, distance_nodes, d_km)
    cdef int column = _interval(heights, HEIGHT_NODES, haat_m)
    cdef const double *patch = heights + HEIGHT_NODES + 16 * (row * (HEIGHT_NODES - 1) + column)
    cdef double[4] along
    cdef int k
    for k in range(4):
        along[k] = _cubic(patch + 4 * k, haat_m - heights[column])
    return _cubic(along, d_km - surface[row])


# propcore: kernel scalar
cdef inline double curve_field_dbuv_m(
    double distance_m, double haat_m, double frequency_hz, double curves, const double rare_share
) noexcept nogil:
    """F(50,50) plus `rare_share` of the step to F(50,10): 1 for F(50,10), -1 for F(50,90)."""
    cdef double d_km = distance_m * 1e-3
    if distance_m < 1500.0:
        return 106.92 - 20.0 * log10(d_km)
    cdef int band = (frequency_hz >= 174e6) + (frequency_hz >= 470e6)
    cdef const double *surface = <const double *><uintptr_t>curves + TABLE_SIZE + band * (
        _surface_size(MEDIAN_NODES) + _surface_size(RARE_NODES)
    )
    cdef double height_m = clip(haat_m, 30.0, 1600.0)
    cdef double share = 0.0 if distance_m < 15e3 else rare_share
    cdef double field = 0.0
    if share != 1.0:
        field = (1.0 - share) * _field_dbuv_m(surface, MEDIAN_NODES, d_km, height_m)
    if share != 0.0:
        surface += _surface_size(MEDIAN_NODES)
        field += share * _field_dbuv_m(surface, RARE_NODES, d_km, height_m)
    return field


# propcore: kernel
cdef inline double outside_bands_hz(double frequency_hz) noexcept nogil:
    """How far the frequency lies from the nearest band; negative within one."""
    return minimum(
        maximum(54e6 - frequency_hz, frequency_hz - 108e6),
        minimum(
            maximum(174e6 - frequency_hz, frequency_hz - 216e6),
            maximum(470e6 - frequency_hz, frequency_hz - 890e6),
        ),
    )
