"""Sums over the faces on straight lines, and the search for dominant paths.

A path's loss, 10 p log10(length) + cost, is no sum over its legs. So a waypoint keeps every
arrival that no other beats whatever follows. A beats B if its cost, plus that of turning into B's
direction, plus 10 p log10(its length / B's) if it is longer, is at most B's cost. That is exact,
because the bend loss is linear in the angle.
"""

import numpy as np

from libc.math cimport INFINITY, NAN, atan2, log10, sqrt
from libc.stdint cimport uintptr_t
from libc.stdlib cimport free, malloc, realloc

from propcore.native.scene cimport (
    Crossing, Face, SceneIndex, Vector, Walk, cross, crossings, dot, height_over, is_clear, minus,
    next_cell, scene_at, start_walk, vector,
)
from propcore_rays._path cimport row as row_of

cdef enum:
    MOST_CROSSINGS = 256  # A leg through more faces is no path.

cdef double ROOF_GAP_M = 0.01
cdef double LEAST_LEG_M = 1e-6

ctypedef struct Arrival:
    Vector direction
    double length_m, cost_db, spread_db
    int waypoint, parent, next

ctypedef struct Leg:
    double cost_db
    int end

ctypedef struct Waiting:
    double loss_db
    int arrival

ctypedef struct Way:
    # `last` is the arrival that the final leg starts from, STRAIGHT or OVER.
    double loss_db, length_m, cost_db
    int last
    Vector first

cdef enum:
    STRAIGHT = -1
    OVER = -2


cdef inline double _angle(Vector a, Vector b) noexcept nogil:
    cdef Vector normal = cross(a, b)
    return atan2(sqrt(dot(normal, normal)), dot(a, b))


def sum_crossed(
    uintptr_t handle, const double[::1] tx, const double[:, ::1] rx, const double[:, ::1] weights
):
    """Return, for each receiver, the sum of the rows of `weights` of the faces on its line."""
    cdef const SceneIndex *scene = scene_at(handle)
    cdef double[:, ::1] sums = np.zeros((rx.shape[0], weights.shape[1]))
    cdef Crossing *found = <Crossing *>malloc((scene.face_count + 1) * sizeof(Crossing))
    cdef Vector start = vector(tx[0], tx[1], tx[2])
    cdef Py_ssize_t i, k, column
    if found == NULL:
        raise MemoryError
    with nogil:
        for i in range(rx.shape[0]):
            for k in range(crossings(scene, start, row_of(rx, i), found, scene.face_count)):
                for column in range(weights.shape[1]):
                    sums[i, column] += weights[found[k].face, column]
    free(found)
    return np.asarray(sums)


cdef double _next_top(
    const SceneIndex *scene, Vector tx, Vector rx, double share, Vector *here
) noexcept nogil:
    """Move along the string stretched over the walls, and return the share of the way so far."""
    cdef Vector way = minus(rx, tx), start = vector(tx.x, tx.y, scene.walls.low.z)
    cdef double steepest = (rx.z - here.z) / (1 - share), best = 1, top = rx.z
    cdef double over_tx, over_rx, at, slope, along, dx, dy
    cdef const Face *face
    cdef Walk walk
    cdef int k
    start.z = (start.z + scene.walls.high.z) / 2
    cdef bint walking = start_walk(&scene.walls, start, vector(way.x, way.y, 0), 1, &walk)
    while walking:
        for k in range(scene.walls.starts[walk.cell], scene.walls.starts[walk.cell + 1]):
            face = scene.faces + scene.walls.items[k]
            over_tx, over_rx = height_over(face, tx), height_over(face, rx)
            if over_tx * over_rx >= 0:
                continue
            at = over_tx / (over_tx - over_rx)
            if not share + 1e-9 < at < 1 - 1e-9:
                continue
            dx, dy = face.x1 - face.x0, face.y1 - face.y0
            along = (tx.x + at * way.x - face.x0) * dx + (tx.y + at * way.y - face.y0) * dy
            slope = (face.top + ROOF_GAP_M - here.z) / (at - share)
            if slope > steepest and -1e-9 <= along / (dx * dx + dy * dy) <= 1 + 1e-9:
                steepest, best, top = slope, at, face.top + ROOF_GAP_M
        walking = next_cell(&scene.walls, &walk)
    here[0] = vector(tx.x + best * way.x, tx.y + best * way.y, top) if best < 1 else rx
    return best


cdef class Search:
    """The best ways from a transmitter to every waypoint, and from those to any receiver.

    The waypoints are sorted by the cell of a square grid, whose `starts` index them. A leg goes
    to the `nearby` or more waypoints of the least square of cells around its start. Without
    `face_db` every face is opaque. The caller keeps the scene alive.
    """

    cdef const SceneIndex *scene
    cdef const double[:, ::1] points
    cdef const double[::1] face_db
    cdef const int[::1] starts
    cdef int[::1] first_arrival, first_leg, leg_count
    cdef double[::1] least_db
    cdef Vector tx
    cdef double west_m, south_m, cell_m, clear_slope_db, slope_db, bend_db_per_rad
    cdef int side, nearby, arrival_count, arrival_room, waiting_count, leg_total, leg_room
    cdef bint opaque
    cdef Arrival *arrivals
    cdef Waiting *waiting
    cdef Leg *legs

    def __init__(self, handle, tx, points, grid, nearby, face_db, exponents, bend_db_per_rad):
        self.scene, self.tx = scene_at(handle), vector(tx[0], tx[1], tx[2])
        self.points, self.nearby, self.opaque = points, nearby, face_db is None
        self.face_db = np.zeros(1) if face_db is None else face_db
        self.west_m, self.south_m, self.cell_m, self.side, self.starts = grid
        self.clear_slope_db, self.slope_db = 10 * exponents[0], 10 * exponents[1]
        self.bend_db_per_rad = bend_db_per_rad
        self.first_arrival, self.first_leg, self.leg_count = np.full((3, len(points)), -1, np.intc)
        self.least_db = np.full(len(points), np.inf)
        with nogil:
            self._spread()

    def __dealloc__(self):
        free(self.arrivals)
        free(self.waiting)
        free(self.legs)

    cdef double _leg_db(self, Vector a, Vector b) noexcept nogil:
        cdef Crossing found[MOST_CROSSINGS]
        cdef int room = 0 if self.opaque else MOST_CROSSINGS, k
        cdef int count = crossings(self.scene, a, b, found, room)
        cdef double total = 0
        if count > room:
            return INFINITY
        for k in range(count):
            total += self.face_db[found[k].face]
        return total

    cdef int _window(self, Vector p, int *box) noexcept nogil:
        """Set the first and last column and row around a point, and count their waypoints."""
        cdef int last = self.side - 1, reach = 0, count, row
        cdef int x = <int>min(max((p.x - self.west_m) / self.cell_m, 0.0), <double>last)
        cdef int y = <int>min(max((p.y - self.south_m) / self.cell_m, 0.0), <double>last)
        while True:
            reach, count = reach + 1, 0
            box[0], box[1] = max(x - reach, 0), min(x + reach, last)
            box[2], box[3] = max(y - reach, 0), min(y + reach, last)
            for row in range(box[2], box[3] + 1):
                count += self.starts[row * self.side + box[1] + 1]
                count -= self.starts[row * self.side + box[0]]
            if count >= self.nearby or reach >= last:
                return count

    cdef int _find_legs(self, int start) except -1 nogil:
        cdef int box[4]
        cdef Vector here = row_of(self.points, start)
        cdef int count = self._window(here, box), row, end
        cdef double cost_db
        if self.leg_total + count > self.leg_room:
            self.leg_room = 2 * (self.leg_total + count)
            self.legs = <Leg *>_grown(self.legs, self.leg_room, sizeof(Leg))
        self.first_leg[start] = self.leg_total
        for row in range(box[2] * self.side, (box[3] + 1) * self.side):
            if not box[0] <= row % self.side <= box[1]:
                continue
            for end in range(self.starts[row], self.starts[row + 1]):
                cost_db = self._leg_db(here, row_of(self.points, end))
                if cost_db < INFINITY and end != start:
                    self.legs[self.leg_total].cost_db, self.legs[self.leg_total].end = cost_db, end
                    self.leg_total += 1
        self.leg_count[start] = self.leg_total - self.first_leg[start]
        return 0

    cdef bint _is_beaten(self, const Arrival *new, int skip) noexcept nogil:
        cdef int k = self.first_arrival[new.waypoint]
        cdef const Arrival *old
        cdef double spare_db
        while k >= 0:
            old = self.arrivals + k
            spare_db = new.cost_db - old.cost_db - max(old.spread_db - new.spread_db, 0.0)
            if k != skip and spare_db >= 0 and (
                spare_db + 1e-11 >= self.bend_db_per_rad * _angle(old.direction, new.direction)
            ):
                return True
            k = old.next
        return False

    cdef int _offer(self, int parent, int end, double cost_db) except -1 nogil:
        """Queue the arrival by one more leg, unless it is beaten already."""
        cdef Arrival new
        cdef Vector start = self.tx
        cdef int k, up
        new.length_m, new.cost_db, new.waypoint, new.parent = 0, cost_db, end, parent
        if parent >= 0:
            start = row_of(self.points, self.arrivals[parent].waypoint)
            new.length_m = self.arrivals[parent].length_m
            new.cost_db += self.arrivals[parent].cost_db
        new.direction = minus(row_of(self.points, end), start)
        cdef double leg_m = sqrt(dot(new.direction, new.direction))
        if leg_m < LEAST_LEG_M or cost_db == INFINITY:
            return 0
        if parent >= 0:
            new.cost_db += self.bend_db_per_rad * _angle(
                self.arrivals[parent].direction, new.direction
            )
        new.length_m += leg_m
        new.spread_db = self.slope_db * log10(new.length_m)
        if self._is_beaten(&new, -1):
            return 0
        if self.arrival_count == self.arrival_room:
            k = self.arrival_room = 2 * self.arrival_room + 1024
            self.arrivals = <Arrival *>_grown(self.arrivals, k, sizeof(Arrival))
            self.waiting = <Waiting *>_grown(self.waiting, k, sizeof(Waiting))
        new.next, self.first_arrival[end] = self.first_arrival[end], self.arrival_count
        self.arrivals[self.arrival_count] = new
        self.least_db[end] = min(self.least_db[end], new.cost_db)
        k = self.waiting_count
        while k > 0 and self.waiting[(k - 1) // 2].loss_db > new.cost_db + new.spread_db:
            up = (k - 1) // 2
            self.waiting[k], k = self.waiting[up], up
        self.waiting[k].loss_db = new.cost_db + new.spread_db
        self.waiting[k].arrival = self.arrival_count
        self.waiting_count, self.arrival_count = self.waiting_count + 1, self.arrival_count + 1
        return 0

    cdef int _take_best(self) noexcept nogil:
        cdef int best = self.waiting[0].arrival, k = 0, child = 1
        self.waiting_count -= 1
        cdef Waiting last = self.waiting[self.waiting_count]
        while child < self.waiting_count:
            if child + 1 < self.waiting_count:
                child += self.waiting[child + 1].loss_db < self.waiting[child].loss_db
            if self.waiting[child].loss_db >= last.loss_db:
                break
            self.waiting[k] = self.waiting[child]
            k, child = child, 2 * child + 1
        self.waiting[k] = last
        return best

    cdef int _spread(self) except -1 nogil:
        cdef int k, best, here
        cdef int *link
        for k in range(self.points.shape[0]):
            self._offer(-1, k, self._leg_db(self.tx, row_of(self.points, k)))
        while self.waiting_count:
            best = self._take_best()
            here = self.arrivals[best].waypoint
            if self._is_beaten(self.arrivals + best, best):
                link = &self.first_arrival[here]
                while link[0] != best:
                    link = &self.arrivals[link[0]].next
                link[0] = self.arrivals[best].next
                continue
            if self.first_leg[here] < 0:
                self._find_legs(here)
            for k in range(self.first_leg[here], self.first_leg[here] + self.leg_count[here]):
                self._offer(best, self.legs[k].end, self.legs[k].cost_db)
        return 0

    cdef void _try_over(self, Vector rx, Way *best) noexcept nogil:
        cdef Vector here = self.tx, before, leg, earlier = vector(0, 0, 0)
        cdef double share = 0
        cdef Way way
        way.length_m, way.cost_db, way.last = 0, 0, OVER
        while share < 1 and way.cost_db < INFINITY:
            before = here
            share = _next_top(self.scene, self.tx, rx, share, &here)
            leg = minus(here, before)
            if way.length_m == 0:
                way.first, earlier = leg, leg
            way.cost_db += self.bend_db_per_rad * _angle(earlier, leg) + self._leg_db(before, here)
            way.length_m, earlier = way.length_m + sqrt(dot(leg, leg)), leg
        way.loss_db = self.slope_db * log10(way.length_m) + way.cost_db
        if way.loss_db < best.loss_db - 1e-9:
            best[0] = way

    cdef void _try_from(self, int waypoint, Vector rx, double floor_db, Way *best) noexcept nogil:
        cdef int k = self.first_arrival[waypoint]
        cdef Vector leg = minus(rx, row_of(self.points, waypoint))
        cdef double leg_m, leg_db = -1, spread_db, cost_db
        cdef const Arrival *arrival
        if self.least_db[waypoint] + floor_db >= best.loss_db:
            return
        leg_m = sqrt(dot(leg, leg))
        while k >= 0 and leg_m >= LEAST_LEG_M:
            arrival = self.arrivals + k
            if arrival.cost_db + max(floor_db, arrival.spread_db) < best.loss_db:
                cost_db = arrival.cost_db + self.bend_db_per_rad * _angle(arrival.direction, leg)
                spread_db = self.slope_db * log10(arrival.length_m + leg_m)
                if leg_db < 0 and spread_db + cost_db < best.loss_db:
                    leg_db = self._leg_db(rx, row_of(self.points, waypoint))
                    if leg_db == INFINITY:
                        return
                if leg_db >= 0 and spread_db + cost_db + leg_db < best.loss_db:
                    best.length_m, best.cost_db = arrival.length_m + leg_m, cost_db + leg_db
                    best.loss_db, best.last = spread_db + best.cost_db, k
            k = arrival.next

    cdef Way _best(self, Vector rx) noexcept nogil:
        cdef Way best
        cdef int box[4]
        cdef int row, k
        best.first, best.last, best.cost_db = minus(rx, self.tx), STRAIGHT, 0
        best.length_m = sqrt(dot(best.first, best.first))
        if is_clear(self.scene, self.tx, rx):
            best.loss_db = self.clear_slope_db * log10(best.length_m)
            return best
        cdef double floor_db = self.slope_db * log10(best.length_m)
        best.cost_db = self._leg_db(self.tx, rx)
        best.loss_db = floor_db + best.cost_db
        self._try_over(rx, &best)
        self._window(rx, box)
        for row in range(box[2], box[3] + 1):
            for k in range(
                self.starts[row * self.side + box[0]], self.starts[row * self.side + box[1] + 1]
            ):
                self._try_from(k, rx, floor_db, &best)
        k = best.last
        while k >= 0:
            best.first, k = self.arrivals[k].direction, self.arrivals[k].parent
        return best

    def reach(self, const double[:, ::1] rx):
        """Return rows of loss beyond that at 1 m, length, cost, and the first leg's x, y and z."""
        cdef double[:, ::1] rows = np.full((rx.shape[0], 6), NAN)
        cdef Py_ssize_t k
        cdef Way way
        with nogil:
            for k in range(rx.shape[0]):
                way = self._best(row_of(rx, k))
                rows[k, 0] = way.loss_db
                if way.loss_db < INFINITY:
                    rows[k, 1], rows[k, 2] = way.length_m, way.cost_db
                    rows[k, 3], rows[k, 4], rows[k, 5] = way.first.x, way.first.y, way.first.z
        return np.asarray(rows)

    def bends(self, rx):
        """Return the points where the path to one receiver bends."""
        cdef Vector end = vector(rx[0], rx[1], rx[2]), here = self.tx
        cdef int k = self._best(end).last
        cdef double share = 0
        points = []
        while k == OVER and share < 1:
            share = _next_top(self.scene, self.tx, end, share, &here)
            if share < 1:
                points.append((here.x, here.y, here.z))
        while k >= 0:
            here, k = row_of(self.points, self.arrivals[k].waypoint), self.arrivals[k].parent
            points.insert(0, (here.x, here.y, here.z))
        return np.reshape(points, (-1, 3))


cdef void *_grown(void *memory, int count, size_t size) except NULL nogil:
    memory = realloc(memory, count * size) if 0 < count < 1 << 28 else NULL
    if memory == NULL:
        with gil:
            raise MemoryError("the search for dominant paths needs too much memory")
    return memory
