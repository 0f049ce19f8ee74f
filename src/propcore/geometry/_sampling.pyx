"""Read a grid of heights at points, and along curves that a few knots describe.

Positions count cells from the center of the first. Only the results that are still NaN are set,
so that a coarser grid can fill what a finer one leaves.
"""

from libc.math cimport NAN
from libc.stdint cimport int64_t


cdef struct Grid:
    const float *cells
    Py_ssize_t rows
    Py_ssize_t columns
    bint nearest


cdef double beside_void(const double *values, double down, double right) noexcept nogil:
    """A point has a height if its own cell has one. The neighbors that have one share the rest."""
    cdef double weight, total = 0, weights = 0, heaviest = 0, heaviest_void = 0
    cdef int k
    for k in range(4):
        weight = (down if k & 2 else 1 - down) * (right if k & 1 else 1 - right)
        if values[k] == values[k]:
            total += weight * values[k]
            weights += weight
            heaviest = max(heaviest, weight)
        else:
            heaviest_void = max(heaviest_void, weight)
    return total / weights if heaviest > heaviest_void - 1e-6 else NAN


cdef inline double value_at(const Grid *grid, double row, double column) noexcept nogil:
    if not (0 <= row < grid.rows - 1 and 0 <= column < grid.columns - 1):
        return NAN
    cdef Py_ssize_t top = <Py_ssize_t>row, left = <Py_ssize_t>column
    cdef const float *corner = grid.cells + top * grid.columns + left
    cdef double down = row - top, right = column - left
    if grid.nearest:
        return corner[(down >= 0.5) * grid.columns + (right >= 0.5)]
    cdef double a = corner[0], b = corner[1], c = corner[grid.columns], d = corner[grid.columns + 1]
    cdef double above = a + (b - a) * right
    cdef double value = above + (c + (d - c) * right - above) * down
    cdef double values[4]
    if value == value:
        return value
    values[0], values[1], values[2], values[3] = a, b, c, d
    return beside_void(values, down, right)


def sample_points(
    const float[:, ::1] cells, bint nearest,
    const double[::1] rows, const double[::1] columns, double[::1] results
):
    cdef Grid grid = Grid(&cells[0, 0], cells.shape[0], cells.shape[1], nearest)
    cdef Py_ssize_t i
    with nogil:
        for i in range(results.shape[0]):
            if results[i] != results[i]:
                results[i] = value_at(&grid, rows[i], columns[i])


cdef struct Cubic:  # Newton's form, through four knots at 0, 1, 2 and 3.
    double start
    double first
    double second
    double third


cdef inline Cubic through(const double *y) noexcept nogil:
    return Cubic(
        y[0], y[1] - y[0], (y[2] - 2 * y[1] + y[0]) / 2, (y[3] - 3 * (y[2] - y[1]) - y[0]) / 6
    )


cdef inline double along(Cubic cubic, double t) noexcept nogil:
    return cubic.start + t * (cubic.first + (t - 1) * (cubic.second + (t - 2) * cubic.third))


def sample_curves(
    const float[:, ::1] cells, bint nearest,
    const double[:, ::1] rows, const double[:, ::1] columns,
    const int64_t[::1] counts, double[:, ::1] results
):
    """Sample `counts[i]` even points from the first to the last of curve i's 3 n + 1 even knots.

    Return how many of them are still NaN.
    """
    cdef Grid grid = Grid(&cells[0, 0], cells.shape[0], cells.shape[1], nearest)
    cdef Py_ssize_t pieces = rows.shape[1] // 3, i, piece, k, steps, missing = 0
    cdef Cubic row, column
    cdef double stride, t
    cdef double *line
    with nogil:
        for i in range(counts.shape[0]):
            steps, line, k = counts[i] - 1, &results[i, 0], 0
            stride = 3.0 * pieces / steps
            for piece in range(pieces):
                row, column = through(&rows[i, 3 * piece]), through(&columns[i, 3 * piece])
                while k * pieces <= (piece + 1) * steps:
                    if line[k] != line[k]:
                        t = k * stride - 3 * piece
                        line[k] = value_at(&grid, along(row, t), along(column, t))
                        missing += line[k] != line[k]
                    k += 1
    return missing
