"""Find the pixels of a wedge around a site and the nearest point of a radial, and paint them."""

from libc.stdint cimport int16_t, int64_t, uint8_t

from propcore.native.abi cimport LANES, whole_lanes
from propcore.native.maths cimport atan2, degrees, floor, nearest, sqrt, where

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


# propcore: vector
cdef void to_polar(
    size_t count, const double *easts_m, double *azimuths_deg, double *distances_m, double radials
) noexcept nogil:
    """The azimuths come holding the offsets north, and the distances their chords squared."""
    cdef double azimuth, bend, per_degree = radials / 360.0
    cdef size_t i
    for i in range(whole_lanes(count)):
        azimuth = degrees(atan2(easts_m[i], azimuths_deg[i]))
        azimuth += where(azimuth < 0.0, 360.0, 0.0)
        azimuths_deg[i] = azimuth - where(nearest(azimuth * per_degree) == radials, 360.0, 0.0)
        bend = distances_m[i] * (1 / (6371e3 * 6371e3))  # The series of arcsine makes it an arc.
        distances_m[i] = sqrt(distances_m[i]) * (1 + bend * (1.0 / 24 + bend * (3.0 / 640)))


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
    cdef Py_ssize_t padded = whole_lanes(room + LANES)
    arrays = np.empty(padded, np.int64), np.zeros(padded), np.zeros(padded)
    cdef int64_t[::1] indices = arrays[0]
    cdef double[::1] azimuths_deg = arrays[1], distances_m = arrays[2], easts_m = np.zeros(padded)
    cdef double out_m, axial_m, radial, per_degree = radial_count / 360.0
    with nogil:
        k = 0
        for row in range(rows):
            axial_m = parallels_m[row, 1] - site[1]
            for column in range(<Py_ssize_t>west[row], <Py_ssize_t>east[row]):
                out_m = parallels_m[row, 0] * meridians[column, 1] - site[0]
                indices[k] = row * columns + column
                easts_m[k] = parallels_m[row, 0] * meridians[column, 0]
                azimuths_deg[k] = axial_m * site[3] - out_m * site[2]
                distances_m[k] = easts_m[k] * easts_m[k] + out_m * out_m + axial_m * axial_m
                k += 1
        to_polar(padded, &easts_m[0], &azimuths_deg[0], &distances_m[0], radial_count)
        for k in range(room):
            radial = max(nearest(azimuths_deg[k] * per_degree), 0.0)
            indices[found], azimuths_deg[found] = indices[k], azimuths_deg[k]
            distances_m[found] = distances_m[k]
            found += (
                (first <= radial) & (radial < stop)
                & (inner_m < distances_m[k]) & (distances_m[k] <= outer_m)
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


def paint(
    const int64_t[::1] pixels, const double[::1] loss_db, const double[::1] power_dbm,
    const uint8_t[::1] flags, int16_t server, float[::1] map_loss_db, float[::1] map_power_dbm,
    int16_t[::1] servers, uint8_t[::1] in_range
):
    """Give a server the pixels where its power, or without one its loss, is the best so far."""
    cdef bint powered = power_dbm is not None, better
    cdef Py_ssize_t i, pixel
    with nogil:
        for i in range(pixels.shape[0]):
            pixel = pixels[i]
            # The map starts as NaN, which loses to any number.
            if powered:
                better = not <float>power_dbm[i] <= map_power_dbm[pixel]
            else:
                better = not <float>loss_db[i] >= map_loss_db[pixel]
            if not better or loss_db[i] != loss_db[i] or (powered and power_dbm[i] != power_dbm[i]):
                continue
            if powered:
                map_power_dbm[pixel] = <float>power_dbm[i]
            map_loss_db[pixel], servers[pixel] = <float>loss_db[i], server
            in_range[pixel] = flags[i] == 0
