"""What the engine itself reads from a profile's handle."""

from propcore.native.profile cimport Profile, profile_at

import numpy as np


# propcore: kernel scalar
cdef inline double profile_length_m(double profile) noexcept nogil:
    cdef const Profile *points = profile_at(profile)
    return points.distance_m[points.count - 1]


def copy_points(double handle):
    """Return a profile's spacing or 0, distances, elevations, and clutter and zones or None."""
    cdef const Profile *points = profile_at(handle)
    cdef Py_ssize_t count = points.count
    return (
        points.spacing_m,
        copy(points.distance_m, count * 8, np.float64),
        copy(points.elevation_m, count * 8, np.float64),
        copy(points.clutter_m, count * 8, np.float64),
        copy(points.zone, count, np.uint8),
    )


cdef object copy(const void *start, Py_ssize_t size, dtype):
    return None if start == NULL else np.frombuffer((<const char *>start)[:size], dtype)
