"""The gains of traced paths, and of rays launched past receivers."""

import numpy as np

from libc.math cimport M_PI, acos, atan2, fabs, rint, sin, sqrt, tan
from libc.stdint cimport uintptr_t

from propcore.native.scene cimport (
    TOUCH_M, Crossing, Face, Grid, SceneIndex, Vector, Walk, cross, crossings, dot, first_crossing,
    inverse_of, meets_box, minus, moved, next_cell, scene_at, start_walk, vector,
)
from propcore_rays._field cimport (
    Bounce, Complex, Field, Material, bounced, complex_of, component, composed, meet, polarization,
    power_of, ratio, wavenumber,
)
from propcore_rays._path cimport (
    DIFFRACTION, MOST_DEPTH, TRANSMISSION, Path, Wedge, distance, mirrored, row, scaled, unit,
)


cdef Complex _transition(double x) noexcept nogil:
    """Kouyoumjian and Pathak's F: a power series, or the continued fraction of erfc."""
    cdef Complex total = 0, term = 1, z = complex_of(0, x)
    cdef int n
    if x > 5:
        for n in range(4 + <int>(220 / x), 0, -1):
            total = ratio(n * (n - 0.5), z + (2 * n + 0.5) - total)
        return ratio(z, z + 0.5 - total)
    for n in range(1, 60):
        total += term
        term *= z * (2.0 / (2 * n + 1))
        if power_of(term) < 1e-34:
            break
    term = complex_of(sin(0.25 * M_PI - x), sin(0.25 * M_PI + x))
    return sqrt(M_PI * x) * term - 2 * z * total


cdef Complex _boundary_term(
    double angle, double n, double k, double spread, double side
) noexcept nogil:
    """cot(angle / 2n) F(kLa). Right on the boundary it takes the value of `side`, 1 for lit."""
    cdef double off = angle - 2 * n * M_PI * rint(angle / (2 * n * M_PI)), half = sin(0.5 * off)
    if fabs(off) * spread <= TOUCH_M and fabs(off) < 1e-6:
        return complex_of(1, 1) * (side * n * sqrt(M_PI * k * spread))
    return _transition(2 * k * spread * half * half) * (1 / tan(off / (2 * n)))


cdef double _azimuth(Vector way, Vector normal, Vector tangent, double n) noexcept nogil:
    cdef double angle = atan2(dot(way, normal), dot(way, tangent))
    return angle + 2 * M_PI if angle < (0.5 * n - 1) * M_PI else angle


cdef void _diffract(
    const SceneIndex *scene, const Material *materials, const Wedge *wedge, double frequency_hz,
    Vector before, Vector after, double spread, Field *fields,
) noexcept nogil:
    """UTD with Luebbers' reflection terms, each taken at the shallower ray for reciprocity."""
    cdef Vector edge = unit(cross(wedge.normals[0], wedge.normals[1]))
    cdef Vector tangent = cross(wedge.normals[0], edge), way, out, hard_in, hard_out
    cdef double n = 1 + acos(dot(wedge.normals[0], wedge.normals[1])) / M_PI
    cdef double source = _azimuth(scaled(before, -1), wedge.normals[0], tangent, n)
    cdef double target = _azimuth(after, wedge.normals[0], tangent, n), k = wavenumber(frequency_hz)
    cdef double sine_squared = dot(cross(before, edge), cross(before, edge))
    cdef Complex scale = complex_of(-1, 1) * (0.25 / (n * sqrt(M_PI * k * sine_squared))), weight
    cdef Complex hard[2]
    cdef Complex soft[2]
    cdef Complex new_hard[2]
    cdef Complex new_soft[2]
    cdef Bounce bounce
    cdef Field field
    cdef int face, p
    spread *= sine_squared
    weight = _boundary_term(M_PI + target - source, n, k, spread, -1)
    weight += _boundary_term(M_PI - target + source, n, k, spread, -1)
    hard_in = unit(cross(before, edge))
    for p in range(2):
        hard[p] = scale * component(fields[p], hard_in)
        soft[p] = scale * component(fields[p], cross(before, hard_in))
        new_hard[p], new_soft[p] = weight * hard[p], weight * soft[p]
    for face in range(2):
        way = before if (source <= target) == (face == 0) else mirrored(after, wedge.normals[face])
        out = mirrored(way, wedge.normals[face])
        hard_in, hard_out = unit(cross(way, edge)), unit(cross(out, edge))
        bounce = meet(
            materials + scene.faces[wedge.faces[face]].material, frequency_hz, way,
            wedge.normals[face], False,
        )
        weight = _boundary_term(M_PI + (2 * face - 1) * (target + source), n, k, spread, 1)
        for p in range(2):
            field = bounced(&bounce, composed(hard[p], hard_in, soft[p], cross(way, hard_in)))
            new_hard[p] += weight * component(field, hard_out)
            new_soft[p] += weight * component(field, cross(out, hard_out))
    hard_out = unit(cross(after, edge))
    for p in range(2):
        fields[p] = composed(new_hard[p], hard_out, new_soft[p], cross(after, hard_out))


cdef Vector _next_turn(const Path *path, int step, Vector rx) noexcept nogil:
    while step < path.count and path.kinds[step] == TRANSMISSION:
        step += 1
    return path.points[step] if step < path.count else rx


cdef void _gain(
    const SceneIndex *scene, const Material *materials, const Wedge *wedges, const Path *path,
    Vector tx, Vector rx, double frequency_hz, Complex *gain,
) noexcept nogil:
    # Directions follow from mirroring, since a leg into a corner may have no length.
    cdef Vector way = unit(minus(_next_turn(path, 0, rx), tx)), here = tx, onward
    cdef double spreading = 1 / path.length, gone = 0, spread
    cdef const Face *face
    cdef Field fields[2]
    cdef Bounce bounce
    cdef bint through
    cdef int step, p, q
    for p in range(2):
        fields[p].real, fields[p].imag = polarization(way, p, 1), vector(0, 0, 0)
    for step in range(path.count):
        through = path.kinds[step] == TRANSMISSION
        if not through:
            gone, here = gone + distance(here, path.points[step]), path.points[step]
        if path.kinds[step] == DIFFRACTION:
            onward = unit(minus(_next_turn(path, step + 1, rx), here))
            spread = gone * (path.length - gone) / path.length
            _diffract(
                scene, materials, wedges + path.objects[step], frequency_hz, way, onward, spread,
                fields,
            )
            way, spreading = onward, spreading / sqrt(spread)
            continue
        face = scene.faces + path.objects[step]
        bounce = meet(materials + face.material, frequency_hz, way, face.normal, through)
        fields[0], fields[1] = bounced(&bounce, fields[0]), bounced(&bounce, fields[1])
        if not through:
            way = mirrored(way, face.normal)
    spreading *= 0.5 / wavenumber(frequency_hz)
    for q in range(2):
        onward = polarization(scaled(way, -1), q, -1)
        for p in range(2):
            gain[2 * q + p] = spreading * component(fields[p], onward)


def gains(
    scene, materials, wedges, paths, const double[::1] tx, const double[:, ::1] rx,
    const double[::1] frequency_hz,
):
    """Return each path's 2 x 2 gain at its receiver's frequency."""
    result = np.empty((len(paths), 2, 2), np.complex128)
    cdef const SceneIndex *index = scene_at(scene.handle)
    cdef const Material *slabs = <const Material *><uintptr_t>materials.ctypes.data
    cdef const Wedge *edges = <const Wedge *><uintptr_t>wedges.ctypes.data
    cdef const Path *path = <const Path *><uintptr_t>paths.ctypes.data
    cdef Complex *gain = <Complex *><uintptr_t>result.ctypes.data
    cdef Py_ssize_t k, count = len(paths)
    with nogil:
        for k in range(count):
            _gain(
                index, slabs, edges, path + k, vector(tx[0], tx[1], tx[2]),
                row(rx, path[k].receiver), frequency_hz[path[k].receiver], gain + 4 * k,
            )
    return result


ctypedef struct Launch:
    const SceneIndex *scene
    const Material *materials
    const Grid *grid
    const Vector *centers
    const double *radii
    const double *frequency_hz
    double *sums
    long long *stamps  # The last segment that each receiver was tried against.
    double *known_hz  # For each column, the frequency of this segment's power, or 0.
    double *known_power
    long long stamp
    int columns, max_depth
    bint transmission, horizontal
    Vector low, high, first_way
    double weight
    double sky  # A ray that rises from here never comes back to a receiver.
    int faces[MOST_DEPTH]
    bint through[MOST_DEPTH]


cdef double _carried(const Launch *launch, int depth, double frequency_hz) noexcept nogil:
    """The share of its power that the ray still has in the receiver's polarization."""
    cdef Vector way = launch.first_way
    cdef const Face *face
    cdef Bounce bounce
    cdef Field field
    cdef int step
    field.real, field.imag = polarization(way, launch.horizontal, 1), vector(0, 0, 0)
    for step in range(depth):
        face = launch.scene.faces + launch.faces[step]
        bounce = meet(
            launch.materials + face.material, frequency_hz, way, face.normal, launch.through[step]
        )
        field = bounced(&bounce, field)
        if not launch.through[step]:
            way = mirrored(way, face.normal)
    return power_of(component(field, polarization(scaled(way, -1), launch.horizontal, -1)))


cdef void _collect(
    Launch *launch, Vector start, Vector way, double length, int depth
) noexcept nogil:
    """Add the segment's power, times its chord, to each sphere that it passes through."""
    cdef Walk walk
    cdef Vector gap
    cdef double along, half, chord, frequency_hz
    cdef int k, receiver, column
    cdef Py_ssize_t link
    cdef bint walking = start_walk(launch.grid, start, way, length, &walk), fresh = True
    launch.stamp += 1
    while walking:
        for k in range(launch.grid.starts[walk.cell], launch.grid.starts[walk.cell + 1]):
            receiver = launch.grid.items[k]
            gap = minus(launch.centers[receiver], start)
            along = dot(gap, way)
            gap = moved(gap, way, -along)
            half = launch.radii[receiver] * launch.radii[receiver] - dot(gap, gap)
            if half <= 0 or launch.stamps[receiver] == launch.stamp:
                continue
            launch.stamps[receiver], half = launch.stamp, sqrt(half)
            chord = min(along + half, length) - max(along - half, 0.0)
            if chord <= 0:
                continue
            for column in range(launch.columns):
                link = <Py_ssize_t>receiver * launch.columns + column
                frequency_hz = launch.frequency_hz[link]
                if fresh or launch.known_hz[column] != frequency_hz:
                    launch.known_hz[column] = frequency_hz
                    launch.known_power[column] = _carried(launch, depth, frequency_hz)
                launch.sums[link] += launch.weight * chord * launch.known_power[column]
            fresh = False
        walking = next_cell(launch.grid, &walk)


cdef void _fly(Launch *launch, Vector start, Vector way, int depth, bint turned) noexcept nogil:
    if way.z >= 0 and start.z > launch.sky:
        return
    cdef double first = 0, length = 1e9, to_faces = 1e9
    cdef Vector inverse = inverse_of(way)
    cdef Crossing hit
    cdef bint near = turned and meets_box(
        start, inverse, launch.grid.low, launch.grid.high, &first, &length
    )
    first, hit.face = 0, -1
    if not near and depth == launch.max_depth:
        return
    if meets_box(start, inverse, launch.low, launch.high, &first, &to_faces):
        hit = first_crossing(launch.scene, start, moved(start, way, to_faces))
    if hit.face >= 0:
        length = hit.share * to_faces
    if near:
        _collect(launch, start, way, length, depth)
    if hit.face < 0 or depth == launch.max_depth:
        return
    start, launch.faces[depth], launch.through[depth] = moved(start, way, length), hit.face, False
    _fly(launch, start, mirrored(way, launch.scene.faces[hit.face].normal), depth + 1, True)
    if launch.transmission:
        launch.through[depth] = True
        _fly(launch, start, way, depth + 1, turned)


def launch_rays(
    scene, const double[:, ::1] box_m, double ceiling_m, materials, grid, const double[::1] tx,
    const double[:, ::1] ways, const double[::1] weights, const double[:, ::1] rx,
    const double[::1] radii, const double[:, ::1] frequency_hz, int max_depth, bint transmission,
    bint horizontal,
):
    """Return each link's sum of weight x power x chord, over the rays that were reflected."""
    cdef double[:, ::1] sums = np.zeros((frequency_hz.shape[0], frequency_hz.shape[1]))
    cdef double[:, ::1] known = np.zeros((2, frequency_hz.shape[1]))
    cdef long long[::1] stamps = np.zeros(rx.shape[0], np.longlong)
    cdef Launch launch
    cdef Py_ssize_t k
    assert max_depth <= MOST_DEPTH
    launch.scene, launch.grid = scene_at(scene.handle), <const Grid *><uintptr_t>grid.handle
    launch.materials = <const Material *><uintptr_t>materials.ctypes.data
    launch.centers, launch.radii = <const Vector *>&rx[0, 0], &radii[0]
    launch.frequency_hz, launch.sums, launch.stamps = &frequency_hz[0, 0], &sums[0, 0], &stamps[0]
    launch.known_hz, launch.known_power, launch.stamp = &known[0, 0], &known[1, 0], 0
    launch.columns, launch.max_depth = frequency_hz.shape[1], max_depth
    launch.transmission, launch.horizontal = transmission, horizontal
    launch.low, launch.high = row(box_m, 0), row(box_m, 1)
    launch.sky = max(ceiling_m, launch.grid.high.z)
    with nogil:
        for k in range(ways.shape[0]):
            launch.first_way, launch.weight = row(ways, k), weights[k]
            _fly(&launch, vector(tx[0], tx[1], tx[2]), launch.first_way, 0, False)
    return np.asarray(sums)


def straight_power(
    scene, materials, const double[::1] tx, const double[:, ::1] rx,
    const double[:, ::1] frequency_hz, int most_crossings, bint horizontal,
):
    """Return each link's power gain along the straight line."""
    cdef double[:, ::1] power = np.zeros((frequency_hz.shape[0], frequency_hz.shape[1]))
    cdef Vector source = vector(tx[0], tx[1], tx[2])
    cdef Crossing found[MOST_DEPTH]
    cdef Launch ray
    cdef Py_ssize_t k, column
    cdef int count, step
    cdef double spread
    assert most_crossings <= MOST_DEPTH
    ray.scene, ray.horizontal = scene_at(scene.handle), horizontal
    ray.materials = <const Material *><uintptr_t>materials.ctypes.data
    with nogil:
        for k in range(rx.shape[0]):
            count = crossings(ray.scene, source, row(rx, k), found, most_crossings)
            if count > most_crossings:
                continue
            ray.first_way = unit(minus(row(rx, k), source))
            for step in range(count):
                ray.faces[step], ray.through[step] = found[step].face, True
            for column in range(frequency_hz.shape[1]):
                spread = 2 * wavenumber(frequency_hz[k, column]) * distance(source, row(rx, k))
                power[k, column] = _carried(&ray, count, frequency_hz[k, column]) / spread / spread
    return np.asarray(power)
