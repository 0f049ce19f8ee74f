"""A traced path, as the search leaves it and the field calculation reads it."""

from libc.math cimport sqrt

from propcore.native.scene cimport Vector, dot, minus, moved, vector

cdef enum:
    MOST_DEPTH = 6
    REFLECTION = 82  # The letters R, T and D.
    TRANSMISSION = 84
    DIFFRACTION = 68

ctypedef struct Path:
    double length
    Vector points[MOST_DEPTH]
    int objects[MOST_DEPTH]  # A face, or for a diffraction a wedge.
    int receiver
    unsigned char count
    unsigned char kinds[MOST_DEPTH + 5]  # Ends with zeros.

ctypedef struct Wedge:
    Vector start, end
    Vector normals[2]
    int faces[2]


cdef inline Vector row(const double[:, ::1] points, Py_ssize_t k) noexcept nogil:
    return vector(points[k, 0], points[k, 1], points[k, 2])


cdef inline Vector scaled(Vector a, double factor) noexcept nogil:
    return vector(factor * a.x, factor * a.y, factor * a.z)


cdef inline double distance(Vector a, Vector b) noexcept nogil:
    return sqrt(dot(minus(a, b), minus(a, b)))


cdef inline Vector unit(Vector a) noexcept nogil:
    return scaled(a, 1 / sqrt(dot(a, a)))


cdef inline Vector mirrored(Vector direction, Vector normal) noexcept nogil:
    return moved(direction, normal, -2 * dot(direction, normal))
