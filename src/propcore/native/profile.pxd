"""A terrain profile as a formula sees it.

A formula's ``profile`` argument is a double that holds the address of this struct. So profiles
broadcast, and pass through steps and threads, like any number. `profile_at` turns it back.
"""

from libc.stdint cimport uint8_t, uintptr_t


cdef extern from "propcore_kernel.h" nogil:
    enum:
        INLAND "PROPCORE_INLAND"
        COASTAL "PROPCORE_COASTAL"
        SEA "PROPCORE_SEA"

    ctypedef struct Profile "propcore_terrain_profile":
        size_t count
        double spacing_m
        const double *distance_m
        const double *elevation_m
        const double *clutter_m
        const uint8_t *zone


cdef inline const Profile *profile_at(double handle) noexcept nogil:
    return <const Profile *><uintptr_t>handle
