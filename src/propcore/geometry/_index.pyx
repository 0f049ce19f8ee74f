"""Build the grids and trees of native/scene.pxd, and put their queries to arrays."""

import numpy as np

from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport uintptr_t

from propcore.native.scene cimport (
    JOINT_M, TREE_STACK, Crossing, Face, Grid, Node, SceneIndex, Tree, Vector, contains, crossings,
    dot, gap_squared, height_over, is_clear, level_face_at, moved, vector,
)

cdef enum:
    LEAF_ITEMS = 4


cdef inline Vector _row(const double[:, ::1] points, Py_ssize_t k) noexcept nogil:
    return vector(points[k, 0], points[k, 1], points[k, 2])


cdef class BoxTree:
    """A bounding-volume hierarchy over boxes. `handle` is the address of its ``Tree``.

    `low_m` and `high_m` are (n, 3) and finite; `items` are the numbers that its leaves hold.
    """

    cdef Tree tree
    cdef object nodes, items

    def __init__(self, low_m, high_m, items):
        cdef const double[:, ::1] low = np.ascontiguousarray(low_m - JOINT_M, np.float64)
        cdef const double[:, ::1] high = np.ascontiguousarray(high_m + JOINT_M, np.float64)
        cdef int count = low.shape[0]
        order = np.arange(count + 1, dtype=np.intc)
        cdef int[::1] places = order
        cdef unsigned char[::1] memory = np.empty((count + 16) * sizeof(Node), np.uint8)
        self.nodes, self.tree.nodes = memory, <Node *>&memory[0]
        if count:
            with nogil:
                self.tree.node_count = _split(
                    <Node *>&memory[0], 0, 1, &places[0], 0, count, &low[0, 0], &high[0, 0]
                )
        order[:count] = np.asarray(items)[order[:count]]
        self.items, self.tree.items = order, &places[0]

    @property
    def handle(self):
        return <uintptr_t>&self.tree


cdef int _split(
    Node *nodes, int index, int used, int *order, int first, int count,
    const double *low, const double *high,
) noexcept nogil:
    """Halve the boxes along the axis where their centers spread most. Return the nodes used."""
    cdef double *least = &nodes[index].low.x
    cdef double *most = &nodes[index].high.x
    cdef double widest = -1, center, left, right
    cdef int axis, k, best = 0, half = count // 2
    for axis in range(3):
        least[axis], most[axis], left, right = INFINITY, -INFINITY, INFINITY, -INFINITY
        for k in range(first, first + count):
            least[axis] = min(least[axis], low[3 * order[k] + axis])
            most[axis] = max(most[axis], high[3 * order[k] + axis])
            center = low[3 * order[k] + axis] + high[3 * order[k] + axis]
            left, right = min(left, center), max(right, center)
        if right - left > widest:
            widest, best = right - left, axis
    nodes[index].first, nodes[index].count = first, count
    if count <= LEAF_ITEMS:
        return used
    # A box that fills its node, such as the ground's, would swell every node above its leaf.
    for k in range(first, first + count):
        if used < 16 and _fills(low + 3 * order[k], high + 3 * order[k], least, most):
            order[first], order[k] = order[k], order[first]
            half = 1
            break
    else:
        _select(order + first, count, half, low + best, high + best)
    nodes[index].first, nodes[index].count = used, 0
    k = _split(nodes, used, used + 2, order, first, half, low, high)
    return _split(nodes, used + 1, k, order, first + half, count - half, low, high)


cdef inline bint _fills(
    const double *low, const double *high, const double *least, const double *most
) noexcept nogil:
    return 2 * (high[0] - low[0]) * (high[1] - low[1]) > (most[0] - least[0]) * (most[1] - least[1])


cdef void _select(
    int *order, int count, int rank, const double *low, const double *high
) noexcept nogil:
    """Hoare's selection by center."""
    cdef int left = 0, right = count - 1, i, j
    cdef double pivot
    while left < right:
        pivot, i, j = low[3 * order[rank]] + high[3 * order[rank]], left, right
        while i <= j:
            while low[3 * order[i]] + high[3 * order[i]] < pivot:
                i += 1
            while low[3 * order[j]] + high[3 * order[j]] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                i, j = i + 1, j - 1
        left, right = i if j < rank else left, j if rank < i else right


cdef class PlanGrid:
    """Square cells over the plan. `handle` is the address of its ``Grid``.

    A cell lists the `items` whose segment, from `start_m` to `end_m`, comes within `reach_m`.
    """

    cdef Grid grid
    cdef object starts, items

    def __init__(self, start_m, end_m, double reach_m, items):
        cdef const double[:, ::1] a = np.ascontiguousarray(start_m, np.float64)
        cdef const double[:, ::1] b = np.ascontiguousarray(end_m, np.float64)
        cdef const int[::1] names = np.ascontiguousarray(items, np.intc)
        cdef int count = a.shape[0], k
        if count == 0:
            return
        reach_m += 2 * JOINT_M
        low = np.minimum(a, b).min(axis=0) - reach_m
        high = np.maximum(a, b).max(axis=0) + reach_m
        width, depth, _ = high - low
        run = np.abs(np.subtract(a, b)[:, :2]).sum()
        # About one item a cell, but not so fine that long items fill the memory.
        size = max(sqrt(width * depth / count), max(width, depth) / 2048, run / 16 / count, reach_m)
        self.grid.low, self.grid.high = vector(low[0], low[1], low[2]), vector(
            high[0], high[1], high[2]
        )
        self.grid.cell_m = size
        self.grid.columns, self.grid.rows = int(width / size) + 1, int(depth / size) + 1
        self.starts = np.zeros(self.grid.columns * self.grid.rows + 1, np.intc)
        cdef int[::1] starts = self.starts
        for k in range(count):
            _enter(&self.grid, _row(a, k), _row(b, k), reach_m, &starts[0], NULL, 0)
        np.cumsum(self.starts, out=self.starts)
        cdef int[::1] listed = np.empty(self.starts[starts.shape[0] - 1] + 1, np.intc)
        for k in range(count - 1, -1, -1):
            _enter(&self.grid, _row(a, k), _row(b, k), reach_m, &starts[0], &listed[0], names[k])
        self.items, self.grid.starts, self.grid.items = listed, &starts[0], &listed[0]

    @property
    def handle(self):
        return <uintptr_t>&self.grid


cdef inline int _cell(double offset_m, double cell_m, int count) noexcept nogil:
    return <int>min(max(offset_m / cell_m, 0.0), count - 1.0)


cdef void _enter(
    const Grid *grid, Vector a, Vector b, double reach, int *starts, int *items, int name
) noexcept nogil:
    """Count a segment in its cells or, given `items`, list it there from each cell's end."""
    cdef double size = grid.cell_m, floor_y, left, right
    cdef int row, column, cell
    if a.y > b.y:
        a, b = b, a
    for row in range(
        _cell(a.y - reach - grid.low.y, size, grid.rows),
        _cell(b.y + reach - grid.low.y, size, grid.rows) + 1,
    ):
        floor_y, left, right = grid.low.y + row * size, a.x, b.x
        if b.y > a.y:
            left = a.x + (b.x - a.x) * min(max((floor_y - reach - a.y) / (b.y - a.y), 0.0), 1.0)
            right = a.x + (b.x - a.x) * min((floor_y + size + reach - a.y) / (b.y - a.y), 1.0)
        for column in range(
            _cell(min(left, right) - reach - grid.low.x, size, grid.columns),
            _cell(max(left, right) + reach - grid.low.x, size, grid.columns) + 1,
        ):
            cell = row * grid.columns + column
            starts[cell] += -1 if items else 1
            if items:
                items[starts[cell]] = name


cdef class Index:
    """Owns a ``SceneIndex``. Points are finite (n, 3) arrays of doubles."""

    cdef SceneIndex scene
    cdef object owned

    def __init__(self, faces, sides_m, PlanGrid walls, BoxTree others):
        assert faces.itemsize == sizeof(Face)
        self.owned = faces, sides_m, walls, others
        self.scene.face_count = len(faces)
        self.scene.faces = <const Face *><uintptr_t>faces.ctypes.data
        self.scene.sides = <const Vector *><uintptr_t>sides_m.ctypes.data
        self.scene.walls, self.scene.others = walls.grid, others.tree

    @property
    def handle(self):
        return <uintptr_t>&self.scene

    def clear(self, const double[:, ::1] start, const double[:, ::1] end):
        cdef unsigned char[::1] result = np.empty(start.shape[0], np.uint8)
        cdef Py_ssize_t k
        with nogil:
            for k in range(start.shape[0]):
                result[k] = is_clear(&self.scene, _row(start, k), _row(end, k))
        return np.asarray(result).view(bool)

    def crossings(self, const double[:, ::1] start, const double[:, ::1] end):
        record = np.dtype([("share", "f8"), ("face", "i4")], align=True)
        found = np.empty(4 * start.shape[0] + self.scene.face_count + 1, record)
        cdef Py_ssize_t[::1] counts = np.empty(start.shape[0], np.intp)
        cdef Py_ssize_t k = 0, used = 0, room
        cdef Crossing *place
        while True:
            place, room = <Crossing *><uintptr_t>found.ctypes.data, len(found)
            with nogil:
                while k < start.shape[0] and room - used >= self.scene.face_count:
                    counts[k] = crossings(
                        &self.scene, _row(start, k), _row(end, k), place + used,
                        self.scene.face_count,
                    )
                    used, k = used + counts[k], k + 1
            if k == start.shape[0]:
                return np.asarray(counts), found["face"][:used], found["share"][:used]
            found = np.concatenate([found, np.empty_like(found)])

    def contains(self, const Py_ssize_t[::1] faces, const double[:, ::1] points):
        cdef unsigned char[::1] result = np.empty(faces.shape[0], np.uint8)
        cdef Py_ssize_t k
        for k in range(faces.shape[0]):
            result[k] = contains(&self.scene, self.scene.faces + faces[k], _row(points, k))
        return np.asarray(result).view(bool)

    def cover(self, const double[:, ::1] points, const double[::1] bottoms):
        cdef Py_ssize_t[::1] result = np.empty(points.shape[0], np.intp)
        cdef Py_ssize_t k
        with nogil:
            for k in range(points.shape[0]):
                result[k] = level_face_at(&self.scene, _row(points, k), INFINITY, &bottoms[0])
        return np.asarray(result)

    def clearance(self, BoxTree faces, const double[:, ::1] points, double most):
        cdef double[::1] result = np.empty(points.shape[0])
        cdef Py_ssize_t k
        with nogil:
            for k in range(points.shape[0]):
                result[k] = _clearance(&self.scene, &faces.tree, _row(points, k), most)
        return np.asarray(result)


cdef double _clearance(
    const SceneIndex *scene, const Tree *tree, Vector p, double best
) noexcept nogil:
    cdef int depth = tree.node_count > 0, k, side
    cdef int stack[TREE_STACK]
    cdef const Node *node
    cdef const Face *face
    cdef Vector gap
    cdef double over
    stack[0] = 0
    while depth:
        depth -= 1
        node = tree.nodes + stack[depth]
        gap = vector(
            max(node.low.x - p.x, p.x - node.high.x, 0.0),
            max(node.low.y - p.y, p.y - node.high.y, 0.0),
            max(node.low.z - p.z, p.z - node.high.z, 0.0),
        )
        if dot(gap, gap) >= best * best:
            continue
        if node.count == 0:
            stack[depth], stack[depth + 1] = node.first, node.first + 1
            depth += 2
        for k in range(node.first, node.first + node.count):
            face = scene.faces + tree.items[k]
            over = height_over(face, p)
            if fabs(over) >= best:
                continue
            if contains(scene, face, moved(p, face.normal, -over)):
                best = fabs(over)
                continue
            for side in range(2 * face.first_side, 2 * (face.first_side + face.side_count), 2):
                best = min(best, sqrt(gap_squared(p, scene.sides[side], scene.sides[side + 1])))
    return best
