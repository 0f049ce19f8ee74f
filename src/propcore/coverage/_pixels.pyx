"""Find the pixels of a wedge around a site, and the point of a radial that is nearest to each."""

from libc.stdint cimport int64_t

from propcore.native.maths cimport atan2, degrees, floor, nearest, sqrt

import numpy as np

# The outline of a wedge is a polygon, which is off by less than this many pixels.
cdef double MARGIN = 1.5


cdef void widen(
    double row0, double column0, double row1, double column1,
    Py_ssize_t row_count, double *west, double *east
) noexcept nogil:
    """Let each row's span take in the part of an edge that passes within the margin of it."""
    cdef double slope, first, last
    cdef Py_ssize_t row
    if row0 > row1:
        row0, column0, row1, column1 = row1, column1, row0, column0
    slope = (column1 - column0) / max(row1 - row0, 1e-9)
    for row in range(
        max(0, <Py_ssize_t>floor(row0 - MARGIN) + 1),
        min(row_count, <Py_ssize_t>floor(row1 + MARGIN) + 1)
    ):
        first = column0 + slope * max(row - MARGIN - row0, 0.0)
        last = column1 - slope * max(row1 - row - MARGIN, 0.0)
        west[row] = min(west[row], first - MARGIN, last - MARGIN)
        east[row] = max(east[row], first + MARGIN, last + MARGIN)


def in_wedge(
    const double[::1] outline_rows, const double[::1] outline_columns,
    const double[:, ::1] parallels_m, const double[:, ::1] meridians, const double[::1] site,
    double inner_m, double outer_m, int64_t radial_count, int64_t first, int64_t stop
):
    """Return the flat index, azimuth and distance of the pixels nearest to radials first to stop.

    A row of `parallels_m` is a latitude's distance from the Earth's axis and from the equator's
    plane. A row of `meridians` is the sine and cosine of a longitude, counted from the site's.
    `site` has its own two distances, and the sine and cosine of its latitude.
    """
    cdef Py_ssize_t rows = parallels_m.shape[0], columns = meridians.shape[0]
    cdef double[::1] west = np.full(rows, float(columns)), east = np.full(rows, -1.0)
    cdef Py_ssize_t k, row, column, room = 0, found = 0
    with nogil:
        for k in range(outline_rows.shape[0] - 1):
            widen(
                outline_rows[k], outline_columns[k], outline_rows[k + 1], outline_columns[k + 1],
                rows, &west[0], &east[0]
            )
        for row in range(rows):
            west[row] = max(floor(west[row]) + 1, 0.0)
            east[row] = min(floor(east[row]) + 1, <double>columns)
            room += <Py_ssize_t>max(east[row] - west[row], 0.0)
    arrays = np.empty(room, np.int64), np.empty(room), np.empty(room)
    cdef int64_t[::1] indices = arrays[0]
    cdef double[::1] azimuths_deg = arrays[1], distances_m = arrays[2]
    cdef double out_m, axial_m, east_m, chord2, bend, azimuth, radial
    cdef double per_degree = radial_count / 360.0
    with nogil:
        for row in range(rows):
            axial_m = parallels_m[row, 1] - site[1]
            for column in range(<Py_ssize_t>west[row], <Py_ssize_t>east[row]):
                east_m = parallels_m[row, 0] * meridians[column, 0]
                out_m = parallels_m[row, 0] * meridians[column, 1] - site[0]
                chord2 = east_m * east_m + out_m * out_m + axial_m * axial_m
                bend = chord2 * (1 / (6371e3 * 6371e3))  # The series of arcsine makes it an arc.
                azimuth = degrees(atan2(east_m, axial_m * site[3] - out_m * site[2]))
                azimuth += 360.0 * (azimuth < 0)
                azimuth -= 360.0 * (nearest(azimuth * per_degree) == radial_count)
                radial = max(nearest(azimuth * per_degree), 0.0)
                indices[found] = row * columns + column
                azimuths_deg[found] = azimuth
                distances_m[found] = sqrt(chord2) * (1 + bend * (1.0 / 24 + bend * (3.0 / 640)))
                found += (
                    (first <= radial) & (radial < stop)
                    & (inner_m < distances_m[found]) & (distances_m[found] <= outer_m)
                )
    return tuple([array[:found] for array in arrays])


def snap(
    const double[::1] azimuths_deg, const double[::1] distances_m,
    int64_t radial_count, double spacing_m
):
    """Return the radials that points lie nearest to, and how many points of each are needed.

    Then, for each point, the place of its radial among these, and its step along it.
    """
    cdef Py_ssize_t count = distances_m.shape[0], i, used = 0
    arrays = [np.empty(count, np.int64) for _ in range(4)]
    cdef int64_t[::1] radials = arrays[0], counts = arrays[1], lines = arrays[2], steps = arrays[3]
    cdef int64_t[::1] line_of = np.full(radial_count, -1, np.int64)
    cdef double per_degree = radial_count / 360.0
    cdef int64_t radial
    with nogil:
        for i in range(count):
            radial = <int64_t>nearest(azimuths_deg[i] * per_degree)
            radial += radial_count * ((radial < 0) - (radial >= radial_count))
            if line_of[radial] < 0:
                line_of[radial], radials[used], counts[used] = used, radial, 0
                used += 1
            lines[i] = line_of[radial]
            steps[i] = <int64_t>nearest(distances_m[i] / spacing_m)
            counts[lines[i]] = max(counts[lines[i]], steps[i] + 1)
    return arrays[0][:used], arrays[1][:used], arrays[2], arrays[3]
