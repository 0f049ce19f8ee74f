"""Find every path from a transmitter to its receivers.

Beams from the transmitter propose sequences of mirrors, once for all receivers, and the image
method decides each. A diffracted path joins a way from the transmitter to an edge with a way from
the receiver to that edge.
"""

import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport uintptr_t
from libc.stdlib cimport free, qsort
from libc.string cimport memcmp, memcpy, memset

from propcore.native.scene cimport (
    JOINT_M, TOUCH_M, TREE_STACK, Face, Node, SceneIndex, Tree, Vector, contains,
    crossings_sparing, inverse_of, meets_box, minus, moved, scene_at, vector,
)
from propcore_rays._images cimport (
    Mirrors, Turn, edge_turn, follow, image_in, is_exposed, outside, unfold,
)
from propcore_rays._path cimport MOST_DEPTH, Path, Wedge, distance, row
from propcore_rays._plan_beams cimport sweep_plan
from propcore_rays._search cimport Buffer, Search, append, pause, target_at
from propcore_rays._space_beams cimport sweep_space

PATH_BYTES, MIRRORS_BYTES = sizeof(Path), sizeof(Mirrors)

cdef enum:
    TO_RECEIVERS, TO_EDGES, FROM_RECEIVER


class TooManyPaths(Exception):
    """The receivers of one run have more paths than it may hold."""


cdef object _take(Buffer *buffer, size_t size):
    taken = np.empty((buffer.count, size), np.uint8)
    if buffer.count:
        memcpy(<void *><uintptr_t>taken.ctypes.data, buffer.data, buffer.count * size)
    buffer.count = 0
    return taken


cdef int _by_receiver(const void *one, const void *other) noexcept nogil:
    """An order that owes nothing to the order in which the paths were found."""
    cdef const Path *a = <const Path *>one
    cdef const Path *b = <const Path *>other
    if a.receiver != b.receiver:
        return a.receiver - b.receiver
    if a.length != b.length:
        return 1 if a.length > b.length else -1
    return memcmp(a.objects, b.objects, sizeof(a.objects)) or memcmp(a.kinds, b.kinds, MOST_DEPTH)


cdef bint _coincide(const Path *a, const Path *b) noexcept nogil:
    cdef int k
    if memcmp(a.kinds, b.kinds, MOST_DEPTH):
        return False
    for k in range(a.count):
        if distance(a.points[k], b.points[k]) > 10 * JOINT_M:
            return False
    return True


cdef void _drop_doubles(Buffer *buffer) noexcept nogil:
    """Joints, corners and doubled walls give a path twice. The scene's first face keeps it."""
    cdef Path *paths = <Path *>buffer.data
    cdef Py_ssize_t kept = 0, k, j
    if buffer.count:
        qsort(paths, buffer.count, sizeof(Path), _by_receiver)
    for k in range(buffer.count):
        j = kept - 1
        while (j >= 0 and paths[j].receiver == paths[k].receiver
               and paths[k].length - paths[j].length < JOINT_M):
            if _coincide(paths + j, paths + k):
                if _comes_first(paths + k, paths + j):
                    paths[j] = paths[k]
                break
            j -= 1
        else:
            paths[kept] = paths[k]
            kept += 1
    buffer.count = kept


cdef bint _comes_first(const Path *a, const Path *b) noexcept nogil:
    cdef int k
    for k in range(a.count):
        if a.objects[k] != b.objects[k]:
            return a.objects[k] < b.objects[k]
    return False


@cython.final
cdef class Tracer:
    """One thread's search. `survey` is a `_survey.Survey`, which it keeps alive."""

    cdef Search search
    cdef Buffer found
    cdef object survey
    cdef const double[::1] floors, open_ceilings, all_ceilings
    cdef const double *ceilings
    cdef const Wedge *wedges
    cdef const Mirrors *lit
    cdef const Py_ssize_t[::1] lit_starts
    cdef Vector tx
    cdef int max_depth, ceiling_count, extra_cost, stage, receiver, depth_left
    cdef bint in_plan
    cdef double edge_top
    cdef Py_ssize_t most_paths

    def __init__(self, survey):
        assert survey.max_depth <= MOST_DEPTH and survey.wedges.itemsize == sizeof(Wedge)
        self.survey, self.max_depth, self.floors = survey, survey.max_depth, survey.floors_m
        self.open_ceilings, self.all_ceilings = survey.open_ceilings_m, survey.all_ceilings_m
        self.in_plan, self.most_paths = survey.in_plan, survey.most_paths
        self.wedges = <const Wedge *><uintptr_t>survey.wedges.ctypes.data
        self.tx, self.edge_top = row(survey.tx_m[None], 0), survey.edge_top_m
        self.search.scene = scene_at(survey.scene.handle)
        self.search.mirrors = <const Tree *><uintptr_t>survey.mirrors.handle
        self.search.open_sides = <const signed char *><uintptr_t>survey.open_sides.ctypes.data
        self.search.transmission, self.search.lowest = survey.transmission, survey.lowest_m
        self.search.most_work = survey.most_work
        self.search.owner, self.search.reach = <void *>self, _reach

    def __dealloc__(self):
        free(self.found.data)
        for k in range(MOST_DEPTH + 1):
            free(self.search.events[k].data)
            free(self.search.spans[k].data)

    cdef _aim(self, int stage, trees, targets):
        self.stage, self.search.is_point = stage, stage == TO_RECEIVERS
        self.search.target_ends = <const char *><uintptr_t>targets.ctypes.data
        self.search.target_size = sizeof(Vector) if stage == TO_RECEIVERS else sizeof(Wedge)
        for k, tree in enumerate(trees):
            self.search.targets[k] = <const Tree *><uintptr_t>tree.handle

    def light_edges(self, edges):
        """Return the ways from the transmitter to the edges in this tree, as ``Mirrors``."""
        self._aim(TO_EDGES, [edges] * self.max_depth, self.survey.wedges)
        with nogil:
            self._explore(self.tx, self.max_depth - 1, self.edge_top)
        return _take(&self.found, sizeof(Mirrors))

    def trace(self, rx_m, receivers, lit):
        """Return the paths as ``Path``, by receiver and length. `lit` is a `LitEdges` or None."""
        cdef const double[:, ::1] rx = rx_m
        cdef double top = rx_m[:, 2].max()
        cdef int k
        self.found.count = 0
        self._aim(TO_RECEIVERS, [receivers] * (self.max_depth + 1), rx_m)
        with nogil:
            self._explore(self.tx, self.max_depth, top)
        if lit is not None:
            self._aim(FROM_RECEIVER, lit.trees, self.survey.wedges)
            self.lit, self.lit_starts = <const Mirrors *><uintptr_t>lit.ways.ctypes.data, lit.starts
            with nogil:
                for k in range(rx.shape[0]):
                    self.receiver = k
                    self._explore(row(rx, k), self.max_depth - 1, self.edge_top)
        with nogil:
            _drop_doubles(&self.found)
        return _take(&self.found, sizeof(Path))

    cdef int _explore(self, Vector source, int depth, double target_top) except -1 nogil:
        cdef Search *search = &self.search
        search.next_pause -= search.work
        search.source, search.budget, search.work, self.depth_left = source, depth, 0, depth
        if not self.in_plan:
            return sweep_space(search)
        search.convex, search.target_top = True, target_top
        search.most_mirrors, self.extra_cost = depth, 0
        search.highest = max(source.z, target_top)
        search.sag = 2 * (min(source.z, target_top) - search.lowest)
        sweep_plan(search)
        # Ceilings void the bounds on height. They get searches of their own, which are shallower.
        self._under(&self.open_ceilings[0], self.open_ceilings.shape[0], 0)
        if search.transmission and self.all_ceilings.shape[0]:
            # A ray from the transmitter must first cross a face to get under a sealed roof.
            self._under(
                &self.all_ceilings[0], self.all_ceilings.shape[0], self.stage != FROM_RECEIVER
            )
        return 0

    cdef int _under(self, const double *ceilings, int count, int extra_cost) except -1 nogil:
        """Search for the ways that are reflected by at least one of these ceilings."""
        cdef Search *search = &self.search
        self.ceilings, self.ceiling_count, self.extra_cost = ceilings, count, extra_cost
        search.convex, search.budget = False, self.depth_left - 1
        search.most_mirrors = search.budget - extra_cost
        if count == 0 or search.most_mirrors < 0:
            return 0
        search.highest = max(search.highest, ceilings[count - 1])
        return sweep_plan(search)

    cdef int _add_levels(self, Mirrors *way, double z, int going, bint has_ceiling) except -1 nogil:
        """Try the way as it is, and with each further level mirror. `going` is up, down or 0."""
        cdef const Vector *ends = target_at(&self.search, way.target)
        cdef const Vector *last = ends if self.search.is_point else ends + 1
        cdef Mirrors longer
        cdef double level
        cdef int k
        if not self.in_plan or (
            has_ceiling != self.search.convex
            and max(going * (ends.z - z), going * (last.z - z)) >= 0
        ):
            self._try(way)
        if not self.in_plan or way.cost == self.depth_left:
            return 0
        longer = way[0]
        longer.level_count, longer.cost = way.level_count + 1, way.cost + 1
        for k in range(self.floors.shape[0] if going <= 0 else 0):
            level = self.floors[k]
            if level >= z or (self.search.convex and level >= max(ends.z, last.z)):
                break
            longer.levels[way.level_count], longer.image.z = level, 2 * level - way.image.z
            self._add_levels(&longer, level, 1, has_ceiling)
        for k in range(self.ceiling_count if going >= 0 and not self.search.convex else 0):
            level = self.ceilings[k]
            if level > z:
                longer.levels[way.level_count], longer.image.z = level, 2 * level - way.image.z
                self._add_levels(&longer, level, -1, True)
        return 0

    cdef int _try(self, const Mirrors *way) except -1 nogil:
        cdef Turn turns[MOST_DEPTH]
        cdef Vector rx
        cdef int count
        if self.stage == TO_RECEIVERS:
            rx = target_at(&self.search, way.target)[0]
            count = unfold(self.search.scene, way, self.tx, rx, turns)
            return self._keep(way.target, rx, turns, count) if count >= 0 else 0
        # The last leg lies on the line from the image, which so must be outside the wedge.
        if not outside(self.wedges + way.target, way.image):
            return 0
        if self.stage == FROM_RECEIVER:
            return self._join(way)
        if self.found.count > 8 * self.most_paths:
            with gil:
                raise OverflowError
        (<Mirrors *>append(&self.found, sizeof(Mirrors)))[0] = way[0]
        return 0

    cdef int _join(self, const Mirrors *back) except -1 nogil:
        cdef const Wedge *wedge = self.wedges + back.target
        cdef const Mirrors *way
        cdef Turn turns[MOST_DEPTH]
        cdef Turn reverse[MOST_DEPTH]
        cdef Turn edge
        cdef int before, after, j
        cdef Py_ssize_t k, kept
        for k in range(self.lit_starts[back.target], self.lit_starts[back.target + 1]):
            way = self.lit + k
            if way.cost + back.cost >= self.max_depth:
                break
            self.search.work += 1
            if not edge_turn(wedge, way.image, back.image, &edge):
                continue
            after = unfold(self.search.scene, back, self.search.source, edge.point, reverse)
            if after < 0:
                continue
            before = unfold(self.search.scene, way, self.tx, edge.point, turns)
            if before < 0:
                continue
            edge.subject, kept = back.target, self.found.count
            turns[before] = edge
            for j in range(after):
                turns[before + 1 + j] = reverse[after - 1 - j]
            self._keep(self.receiver, self.search.source, turns, before + 1 + after)
            if self.found.count > kept and not is_exposed(self.search.scene, wedge, &edge):
                self.found.count = kept
        return pause(&self.search)

    cdef int _keep(self, int receiver, Vector rx, const Turn *turns, int count) except -1 nogil:
        cdef int spare = self.max_depth - count if self.search.transmission else 0
        cdef Path *path = <Path *>append(&self.found, sizeof(Path))
        memset(path, 0, sizeof(Path))
        path.receiver = receiver
        self.found.count -= not follow(self.search.scene, self.tx, rx, turns, count, spare, path)
        if self.found.count > self.most_paths:
            with gil:
                raise TooManyPaths
        return 0


cdef int _reach(void *owner, int target, int depth, int crossed) except -1 nogil:
    cdef const Search *search = &(<Tracer>owner).search
    cdef Mirrors way
    cdef int k
    memset(&way, 0, sizeof(Mirrors))
    way.face_count, way.target, way.image = depth, target, search.source
    way.cost = depth + max(crossed, (<Tracer>owner).extra_cost)
    for k in range(depth):
        way.faces[k] = search.faces[k]
        way.image = image_in(search.scene.faces + search.faces[k], way.image)
    return (<Tracer>owner)._add_levels(&way, search.source.z, 0, False)


def lie_over(scene, const Py_ssize_t[::1] faces, const double[::1] point):
    """Return which of these level faces lie over a point, or under it and touch it."""
    cdef const SceneIndex *index = scene_at(scene.handle)
    cdef unsigned char[::1] result = np.zeros(faces.shape[0], np.uint8)
    cdef const Face *face
    cdef Py_ssize_t k
    for k in range(faces.shape[0]):
        face = index.faces + faces[k]
        if (point[2] <= face.top + TOUCH_M and face.x0 - 1 < point[0] < face.x1 + 1
                and face.y0 - 1 < point[1] < face.y1 + 1):
            result[k] = contains(index, face, vector(point[0], point[1], face.top))
    return np.asarray(result).view(bool)


cdef int _skyline(
    const SceneIndex *scene, const Tree *tree, Vector tx, Vector rx, Buffer *points
) except -1 nogil:
    """List, as (share, 0, z), where outlines cross the link's upright plane above the link."""
    cdef Vector way = minus(rx, tx), inverse = inverse_of(way), a, b
    cdef double ground = distance(tx, vector(rx.x, rx.y, tx.z)), first, last, off_a, off_b, share
    cdef int waiting = tree.node_count > 0 and ground > JOINT_M, k, side
    cdef int stack[TREE_STACK]
    cdef const Node *node
    cdef const Face *face
    points.count, stack[0] = 0, 0
    while waiting:
        waiting -= 1
        node, first, last = tree.nodes + stack[waiting], 0, 1
        a = vector(node.low.x, node.low.y, -1e9)
        if not meets_box(tx, inverse, a, node.high, &first, &last):
            continue
        if node.count == 0:
            stack[waiting], stack[waiting + 1] = node.first, node.first + 1
            waiting += 2
        for k in range(node.first, node.first + node.count):
            face = scene.faces + tree.items[k]
            for side in range(2 * face.first_side, 2 * (face.first_side + face.side_count), 2):
                a, b = minus(scene.sides[side], tx), minus(scene.sides[side + 1], tx)
                off_a, off_b = a.x * way.y - a.y * way.x, b.x * way.y - b.y * way.x
                off_a = off_a if fabs(off_a) > TOUCH_M * ground else 0
                off_b = off_b if fabs(off_b) > TOUCH_M * ground else 0
                if off_a * off_b > 0 or off_a == off_b:
                    continue
                a = moved(a, minus(b, a), off_a / (off_a - off_b))
                share = (a.x * way.x + a.y * way.y) / (ground * ground)
                if min(share, 1 - share) * ground > JOINT_M and a.z > share * way.z - TOUCH_M:
                    (<Vector *>append(points, sizeof(Vector)))[0] = vector(share, 0, a.z + tx.z)
    return 0


cdef int _taut_string(
    const SceneIndex *scene, Vector tx, Vector rx, const Buffer *skyline, Buffer *edges
) except -1 nogil:
    """Append the corners of the upper hull, and return their number; none if it is blocked."""
    cdef const Vector *points = <const Vector *>skyline.data
    cdef Vector here = vector(0, 0, tx.z), best, start = tx, corner
    cdef Vector level = vector(rx.x - tx.x, rx.y - tx.y, 0)
    cdef double over, ground = distance(level, vector(0, 0, 0))
    cdef Py_ssize_t before = edges.count, k
    while True:
        best = vector(1, 0, rx.z)
        for k in range(skyline.count):
            if (points[k].x - here.x) * ground > JOINT_M:
                over = points[k].z - here.z
                over -= (best.z - here.z) * (points[k].x - here.x) / (best.x - here.x)
                # Of edges in one line the farthest stands for all. A grazed edge is one too.
                if over > TOUCH_M or (over > -TOUCH_M and (points[k].x > best.x or (
                    best.x == 1 and here.x == 0
                ))):
                    best = points[k]
        corner = moved(tx, minus(rx, tx), best.x)
        corner.z = best.z
        if best.x < 1:
            (<Vector *>append(edges, sizeof(Vector)))[0] = corner
            # The legs pass above the edge and short of it, or a steep one would graze the roof.
            corner = moved(corner, level, -JOINT_M / ground)
            corner.z += 100 * JOINT_M
        if crossings_sparing(scene, start, corner, TOUCH_M, TOUCH_M, NULL, 0):
            edges.count = before
        elif best.x < 1:
            here, start = best, moved(corner, level, 2 * JOINT_M / ground)
            continue
        return edges.count - before


def roof_edges(scene, tree, const double[::1] tx, const double[:, ::1] rx):
    """Return how many edges a string over the scene has to each receiver, and those points."""
    cdef const SceneIndex *index = scene_at(scene.handle)
    cdef const Tree *faces = <const Tree *><uintptr_t>tree.handle
    cdef Py_ssize_t[::1] counts = np.zeros(rx.shape[0], np.intp)
    cdef Vector source = vector(tx[0], tx[1], tx[2])
    cdef Buffer skyline = Buffer(NULL, 0, 0), edges = Buffer(NULL, 0, 0)
    cdef Py_ssize_t k
    try:
        with nogil:
            for k in range(rx.shape[0]):
                _skyline(index, faces, source, row(rx, k), &skyline)
                counts[k] = _taut_string(index, source, row(rx, k), &skyline, &edges)
        return np.asarray(counts), _take(&edges, sizeof(Vector)).view(np.float64)
    finally:
        free(skyline.data)
        free(edges.data)
