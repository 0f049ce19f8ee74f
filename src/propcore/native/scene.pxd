"""A scene as compiled code sees it, and its ray queries. `scene_at(scene.handle)` gives one.

Every surface is a flat face, filled even-odd within its sides. Upright rectangles are walls and
lie in a grid over the plan; the other faces lie in a bounding-volume hierarchy. The queries only
read, so any number of threads may share a scene.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uintptr_t
from libc.string cimport memset


cdef extern from *:
    """
    #define PROPCORE_TOUCH_M 1e-8
    #define PROPCORE_JOINT_M 1e-6
    """
    # A face reaches this far past its sides, so no ray slips through a joint.
    const double TOUCH_M "PROPCORE_TOUCH_M"
    # Crossings this close together are one.
    const double JOINT_M "PROPCORE_JOINT_M"

cdef enum:
    WALL = 0
    UPRIGHT = 1
    LEVEL = 2
    SLOPED = 3
    TREE_STACK = 64

ctypedef struct Vector:
    double x, y, z

ctypedef struct Face:
    Vector normal
    double offset
    # The ends in plan of a wall or an upright face; for others, the corners of the plan's box.
    double x0, y0, x1, y1
    double bottom, top
    int kind, material, first_side, side_count

ctypedef struct Node:
    Vector low, high
    # A leaf holds items[first:first + count]. Otherwise count is 0, and the children are
    # nodes[first] and nodes[first + 1].
    int first, count

ctypedef struct Tree:
    int node_count
    const Node *nodes
    const int *items

ctypedef struct Grid:
    # Cell c = row * columns + column holds items[starts[c]:starts[c + 1]].
    int columns, rows
    double cell_m
    Vector low, high
    const int *starts
    const int *items

ctypedef struct SceneIndex:
    int face_count
    const Face *faces
    const Vector *sides  # Two ends for each.
    Grid walls
    Tree others

ctypedef struct Crossing:
    double share  # Of the way from the segment's start to its end.
    int face

ctypedef struct Walk:
    # A segment's way through a grid. It leaves `cell` at the share `leave`.
    int cell, column, row, column_step, row_step
    double leave, last, next_x, next_y, step_x, step_y


cdef inline const SceneIndex *scene_at(uintptr_t handle) noexcept nogil:
    return <const SceneIndex *>handle


cdef inline Vector vector(double x, double y, double z) noexcept nogil:
    cdef Vector v
    v.x, v.y, v.z = x, y, z
    return v


cdef inline double dot(Vector a, Vector b) noexcept nogil:
    return a.x * b.x + a.y * b.y + a.z * b.z


cdef inline Vector cross(Vector a, Vector b) noexcept nogil:
    return vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


cdef inline Vector minus(Vector a, Vector b) noexcept nogil:
    return vector(a.x - b.x, a.y - b.y, a.z - b.z)


cdef inline Vector moved(Vector a, Vector direction, double times) noexcept nogil:
    return vector(a.x + times * direction.x, a.y + times * direction.y, a.z + times * direction.z)


cdef inline double height_over(const Face *face, Vector point) noexcept nogil:
    return dot(face.normal, point) - face.offset


cdef inline double gap_squared(Vector point, Vector a, Vector b) noexcept nogil:
    """From a point to the segment ab."""
    cdef Vector side = minus(b, a), gap = minus(point, a)
    gap = moved(gap, side, -min(max(dot(gap, side) / max(dot(side, side), 1e-300), 0.0), 1.0))
    return dot(gap, gap)


cdef inline bint contains(const SceneIndex *scene, const Face *face, Vector p) noexcept nogil:
    """Whether a point of the face's plane lies on the face."""
    cdef double dx = face.x1 - face.x0, dy = face.y1 - face.y0, along, reach, va, vb, ua, ub
    cdef const Vector *ends = scene.sides + 2 * face.first_side
    cdef bint inside = False, flat = fabs(face.normal.z) > 0.5
    cdef bint by_y = fabs(face.normal.x) > fabs(face.normal.y)
    cdef Vector a, b
    cdef int k
    if not face.bottom - TOUCH_M <= p.z <= face.top + TOUCH_M:
        return False
    if face.kind == WALL:
        along, reach = (p.x - face.x0) * dx + (p.y - face.y0) * dy, TOUCH_M * (fabs(dx) + fabs(dy))
        return -reach <= along <= dx * dx + dy * dy + reach
    for k in range(face.side_count):
        a, b = minus(ends[2 * k], p), minus(ends[2 * k + 1], p)
        va, vb = a.y if flat else a.z, b.y if flat else b.z
        if (va > 0) != (vb > 0):
            ua, ub = a.y if by_y and not flat else a.x, b.y if by_y and not flat else b.x
            inside ^= (ua * vb - ub * va > 0) == (vb > va)
    if inside:
        return True
    for k in range(face.side_count):
        if gap_squared(p, ends[2 * k], ends[2 * k + 1]) <= TOUCH_M * TOUCH_M:
            return True
    return False


cdef inline void _clip(
    double start, double inverse, double low, double high, double *first, double *last
) noexcept nogil:
    cdef double a = (low - start) * inverse, b = (high - start) * inverse
    first[0], last[0] = max(first[0], min(a, b)), min(last[0], max(a, b))


cdef inline Vector inverse_of(Vector way) noexcept nogil:
    """Finite, so that a product with zero is zero."""
    return vector(
        1 / way.x if fabs(way.x) > 1e-100 else 1e100,
        1 / way.y if fabs(way.y) > 1e-100 else 1e100,
        1 / way.z if fabs(way.z) > 1e-100 else 1e100,
    )


cdef inline bint meets_box(
    Vector start, Vector inverse, Vector low, Vector high, double *first, double *last
) noexcept nogil:
    """Narrow the shares from `first` to `last` to those inside the box."""
    _clip(start.x, inverse.x, low.x, high.x, first, last)
    _clip(start.y, inverse.y, low.y, high.y, first, last)
    _clip(start.z, inverse.z, low.z, high.z, first, last)
    return first[0] <= last[0]


cdef inline bint start_walk(
    const Grid *grid, Vector start, Vector way, double last, Walk *walk
) noexcept nogil:
    """Enter the first cell on start + share * way, for shares from 0 to `last`."""
    cdef Vector inverse = inverse_of(way), p
    cdef double first = 0, size = grid.cell_m
    memset(walk, 0, sizeof(Walk))
    if grid.columns == 0 or not meets_box(start, inverse, grid.low, grid.high, &first, &last):
        return False
    p = minus(moved(start, way, first), grid.low)
    if p.x != p.x or p.y != p.y:
        return False
    walk.column = <int>min(max(p.x / size, 0.0), grid.columns - 1.0)
    walk.row = <int>min(max(p.y / size, 0.0), grid.rows - 1.0)
    walk.column_step, walk.row_step = 1 if inverse.x > 0 else -1, 1 if inverse.y > 0 else -1
    walk.next_x = first + ((walk.column + (inverse.x > 0)) * size - p.x) * inverse.x
    walk.next_y = first + ((walk.row + (inverse.y > 0)) * size - p.y) * inverse.y
    walk.step_x, walk.step_y = size * fabs(inverse.x), size * fabs(inverse.y)
    walk.cell = walk.row * grid.columns + walk.column
    walk.leave, walk.last = min(walk.next_x, walk.next_y), last
    return True


cdef inline bint next_cell(const Grid *grid, Walk *walk) noexcept nogil:
    if not walk.leave < walk.last:
        return False
    if walk.next_x < walk.next_y:
        walk.column += walk.column_step
        walk.next_x += walk.step_x
    else:
        walk.row += walk.row_step
        walk.next_y += walk.step_y
    walk.cell, walk.leave = walk.row * grid.columns + walk.column, min(walk.next_x, walk.next_y)
    return 0 <= walk.column < grid.columns and 0 <= walk.row < grid.rows


cdef inline double _share_at(
    const SceneIndex *scene, int index, Vector a, Vector b, double spare_a, double spare_b,
    double last,
) noexcept nogil:
    """Where the segment crosses a face, or -1. It spares a face that near to an end."""
    cdef const Face *face = scene.faces + index
    cdef double over_a = height_over(face, a), over_b = height_over(face, b), share
    if (over_a > 0) == (over_b > 0) or fabs(over_a) < spare_a or fabs(over_b) < spare_b:
        return -1
    share = over_a / (over_a - over_b)
    return share if share <= last and contains(scene, face, moved(a, minus(b, a), share)) else -1


cdef inline int _note(
    Crossing *found, int count, int room, double share, int face, double length_squared
) noexcept nogil:
    """Insert a crossing in order. Of the faces at a joint, the scene's first stands for all."""
    cdef int k
    for k in range(count):
        if (found[k].share - share) * (found[k].share - share) * length_squared < JOINT_M * JOINT_M:
            if face < found[k].face:
                found[k].share, found[k].face = share, face
            return count
    if count < room:
        k = count
        while k > 0 and found[k - 1].share > share:
            found[k] = found[k - 1]
            k -= 1
        found[k].share, found[k].face = share, face
    return count + 1


cdef inline int crossings_sparing(
    const SceneIndex *scene, Vector a, Vector b, double spare_a, double spare_b,
    Crossing *found, int room,
) noexcept nogil:
    """As `crossings`, but spare only the faces whose planes are that near to each end."""
    cdef Vector way = minus(b, a), inverse = inverse_of(way)
    cdef double share, first, last, length_squared = dot(way, way)
    cdef int count = 0, depth = scene.others.node_count > 0, k, face
    cdef int stack[TREE_STACK]
    cdef const Node *node
    cdef Walk walk
    cdef bint walking = start_walk(&scene.walls, a, way, 1, &walk)
    while walking:
        for k in range(scene.walls.starts[walk.cell], scene.walls.starts[walk.cell + 1]):
            face = scene.walls.items[k]
            share = _share_at(scene, face, a, b, spare_a, spare_b, 1)
            if share >= 0:
                count = _note(found, count, room, share, face, length_squared)
                if count > room:
                    return count
        walking = next_cell(&scene.walls, &walk)
    stack[0] = 0
    while depth:
        depth -= 1
        node, first, last = scene.others.nodes + stack[depth], 0, 1
        if not meets_box(a, inverse, node.low, node.high, &first, &last):
            continue
        if node.count == 0:
            stack[depth], stack[depth + 1] = node.first, node.first + 1
            depth += 2
        for k in range(node.first, node.first + node.count):
            face = scene.others.items[k]
            share = _share_at(scene, face, a, b, spare_a, spare_b, 1)
            if share >= 0:
                count = _note(found, count, room, share, face, length_squared)
                if count > room:
                    return count
    return count


cdef inline int crossings(
    const SceneIndex *scene, Vector a, Vector b, Crossing *found, int room
) noexcept nogil:
    """List the faces that the segment crosses, in order, and return their number.

    It gives up with room + 1 once there are more than `room`. A joint or a doubled face counts
    once, and a face on which an end lies does not count.
    """
    return crossings_sparing(scene, a, b, TOUCH_M, TOUCH_M, found, room)


cdef inline bint is_clear(const SceneIndex *scene, Vector a, Vector b) noexcept nogil:
    return crossings(scene, a, b, NULL, 0) == 0


cdef inline Crossing first_crossing(const SceneIndex *scene, Vector a, Vector b) noexcept nogil:
    """The crossing nearest to a; without one, its face is -1 and its share 1."""
    cdef Vector way = minus(b, a), inverse = inverse_of(way)
    cdef double share, first, last
    cdef int depth = scene.others.node_count > 0, k
    cdef int stack[TREE_STACK]
    cdef const Node *node
    cdef Crossing best
    cdef Walk walk
    cdef bint walking = start_walk(&scene.walls, a, way, 1, &walk)
    best.share, best.face = 1, -1
    while walking:
        for k in range(scene.walls.starts[walk.cell], scene.walls.starts[walk.cell + 1]):
            share = _share_at(scene, scene.walls.items[k], a, b, TOUCH_M, 0, best.share)
            if 0 <= share < best.share:
                best.share, best.face = share, scene.walls.items[k]
        walking = best.share > walk.leave and next_cell(&scene.walls, &walk)
    stack[0] = 0
    while depth:
        depth -= 1
        node, first, last = scene.others.nodes + stack[depth], 0, best.share
        if not meets_box(a, inverse, node.low, node.high, &first, &last):
            continue
        if node.count == 0:
            stack[depth], stack[depth + 1] = node.first, node.first + 1
            depth += 2
        for k in range(node.first, node.first + node.count):
            share = _share_at(scene, scene.others.items[k], a, b, TOUCH_M, 0, best.share)
            if 0 <= share < best.share:
                best.share, best.face = share, scene.others.items[k]
    return best


cdef inline int level_face_at(
    const SceneIndex *scene, Vector p, double highest, const double *bottoms
) noexcept nogil:
    """The first level face over the point with a height from p.z to `highest`, or -1.

    With `bottoms`, one for each face, the point must also lie above the face's own.
    """
    cdef int depth = scene.others.node_count > 0, k, index, best = -1
    cdef int stack[TREE_STACK]
    cdef const Node *node
    cdef const Face *face
    stack[0] = 0
    while depth:
        depth -= 1
        node = scene.others.nodes + stack[depth]
        if not (node.low.x <= p.x <= node.high.x and node.low.y <= p.y <= node.high.y
                and p.z <= node.high.z and node.low.z <= highest):
            continue
        if node.count == 0:
            stack[depth], stack[depth + 1] = node.first, node.first + 1
            depth += 2
        for k in range(node.first, node.first + node.count):
            index = scene.others.items[k]
            face = scene.faces + index
            if (face.kind == LEVEL and p.z <= face.top <= highest and (best < 0 or index < best)
                    and p.z >= (bottoms[index] if bottoms else -INFINITY)
                    and contains(scene, face, vector(p.x, p.y, face.top))):
                best = index
    return best
