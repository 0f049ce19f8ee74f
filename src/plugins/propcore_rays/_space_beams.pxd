"""Beams in space: the search in a scene with sloped faces.

A beam is the pyramid from a source's image through a convex window on the last mirror. It is
dropped only if a single face hides its whole window, so it keeps far more than a beam in plan.
"""

from libc.math cimport INFINITY, fabs, sqrt

from propcore.native.scene cimport (
    JOINT_M, TOUCH_M, TREE_STACK, WALL, Face, Node, Tree, Vector, contains, cross, dot,
    first_crossing, height_over, minus, moved, vector,
)
from propcore_rays._images cimport image_in
from propcore_rays._path cimport distance, scaled, unit
from propcore_rays._search cimport Search, pause, target_at

cdef enum:
    # A window that would get more corners is left uncut.
    MOST_CORNERS = 48

ctypedef struct Window:
    Vector corners[MOST_CORNERS]
    int count

ctypedef struct Pyramid:
    # It holds the points with dot(normal, point - apex) >= offset. The first plane is the mirror.
    Vector apex
    Vector normals[MOST_CORNERS + 5]
    double offsets[MOST_CORNERS + 5]
    int count, depth


cdef inline double _within(const Pyramid *beam, int plane, Vector point) noexcept nogil:
    return dot(beam.normals[plane], minus(point, beam.apex)) - beam.offsets[plane] + JOINT_M


cdef inline bint _holds_box(const Pyramid *beam, const Node *node) noexcept nogil:
    cdef int k
    for k in range(beam.count):
        if _within(beam, k, vector(
            node.high.x if beam.normals[k].x > 0 else node.low.x,
            node.high.y if beam.normals[k].y > 0 else node.low.y,
            node.high.z if beam.normals[k].z > 0 else node.low.z,
        )) < 0:
            return False
    return True


cdef inline bint _is_triangle(const Face *face, const Vector *ends) noexcept nogil:
    return face.side_count == 3 and distance(ends[1], ends[2]) + distance(ends[3], ends[4]) == 0


cdef inline void _enclose(
    const Vector *points, int count, Vector u, Vector v, double margin, Window *window
) noexcept nogil:
    """Make the window the rectangle along u and v around the points, which may be its own."""
    cdef double u0 = INFINITY, u1 = -INFINITY, v0 = INFINITY, v1 = -INFINITY
    cdef Vector origin = points[0], gap
    cdef int k
    for k in range(count):
        gap = minus(points[k], origin)
        u0, u1 = min(u0, dot(gap, u) - margin), max(u1, dot(gap, u) + margin)
        v0, v1 = min(v0, dot(gap, v) - margin), max(v1, dot(gap, v) + margin)
    window.count = 4
    for k in range(4):
        gap = moved(origin, u, u1 if 0 < k < 3 else u0)
        window.corners[k] = moved(gap, v, v1 if k > 1 else v0)


cdef inline bint _fence(Pyramid *beam, const Window *window, Vector center) noexcept nogil:
    """Bound a beam by the window's sides, and return whether all of them would serve."""
    cdef int before = beam.count, k
    cdef Vector a, b, normal
    cdef double size, side
    for k in range(window.count):
        a, b = window.corners[k], window.corners[(k + 1) % window.count]
        normal = cross(minus(a, beam.apex), minus(b, a))
        size, side = sqrt(dot(normal, normal)), dot(normal, minus(center, beam.apex))
        # Rounding would turn the plane of a very short or very near side at random.
        if distance(a, b) > 1e-4 and fabs(side) > TOUCH_M * size:
            beam.normals[beam.count] = scaled(normal, (1 if side > 0 else -1) / size)
            beam.offsets[beam.count] = 0
            beam.count += 1
    return beam.count - before == window.count


cdef inline void _cut(Window *window, const Pyramid *beam, int plane) noexcept nogil:
    """Sutherland and Hodgman's clipping."""
    cdef Vector kept[2 * MOST_CORNERS]
    cdef Vector a = window.corners[window.count - 1], b
    cdef double at_a = _within(beam, plane, a), at_b
    cdef int count = 0, k
    for k in range(window.count):
        b = window.corners[k]
        at_b = _within(beam, plane, b)
        if (at_a < 0) != (at_b < 0):
            kept[count] = moved(a, minus(b, a), at_a / (at_a - at_b))
            count += 1
        if at_b >= 0:
            kept[count] = b
            count += 1
        a, at_a = b, at_b
    if count <= MOST_CORNERS:
        window.count = count
        for k in range(count):
            window.corners[k] = kept[k]


cdef inline Vector _entry(const Pyramid *beam, Vector point) noexcept nogil:
    """Where the ray to a point leaves the beam's mirror."""
    cdef Vector way = minus(point, beam.apex)
    return moved(beam.apex, way, beam.offsets[0] / dot(beam.normals[0], way) if beam.count else 0)


cdef inline bint _hidden(
    const Search *search, const Pyramid *beam, const Window *window, Vector center
) noexcept nogil:
    cdef int index = first_crossing(search.scene, _entry(beam, center), center).face, k
    cdef const Face *face = search.scene.faces + max(index, 0)
    cdef double before, after, side = 1 if height_over(face, center) > 0 else -1
    cdef Vector entry
    if index < 0 or not (
        face.kind == WALL or _is_triangle(face, search.scene.sides + 2 * face.first_side)
    ):
        return False
    for k in range(window.count):
        entry = _entry(beam, window.corners[k])
        before, after = side * height_over(face, entry), side * height_over(face, window.corners[k])
        if before > -JOINT_M or after < JOINT_M or not contains(
            search.scene, face,
            moved(entry, minus(window.corners[k], entry), before / (before - after)),
        ):
            return False
    return True


cdef inline bint _reflect(
    const Search *search, const Pyramid *beam, int index, Pyramid *child
) noexcept nogil:
    cdef const Face *face = search.scene.faces + index
    cdef double side = height_over(face, beam.apex), beyond = 0
    cdef Vector center = vector(0, 0, 0)
    cdef Window window
    cdef int k
    if fabs(side) < TOUCH_M or side * search.open_sides[index] < 0:
        return False
    cdef const Vector *ends = search.scene.sides + 2 * face.first_side
    cdef Vector u = unit(minus(ends[1], ends[0])), v = cross(face.normal, u)
    if _is_triangle(face, ends):
        window.count = 3
        window.corners[0], window.corners[1], window.corners[2] = ends[0], ends[2], ends[4]
    else:
        _enclose(ends, 2 * face.side_count, u, v, 0, &window)
    for k in range(beam.count):
        _cut(&window, beam, k)
        if window.count < 3:
            return False
    for k in range(window.count):
        center = moved(center, window.corners[k], 1.0 / window.count)
        beyond = max(beyond, _within(beam, 0, window.corners[k]) if beam.count else 1.0)
    if beyond < 1.1 * JOINT_M:
        return False
    if not search.transmission and _hidden(search, beam, &window, center):
        return False
    child.apex, child.depth, child.count = image_in(face, beam.apex), beam.depth + 1, 1
    child.normals[0], child.offsets[0] = scaled(face.normal, 1 if side > 0 else -1), fabs(side)
    if not _fence(child, &window, center):
        _enclose(window.corners, window.count, u, v, 1e-3, &window)
        _fence(child, &window, center)
    return True


cdef inline bint _holds_target(const Search *search, const Pyramid *beam, int index) noexcept nogil:
    cdef const Vector *ends = target_at(search, index)
    cdef int k
    for k in range(beam.count):
        if max(_within(beam, k, ends[0]), _within(beam, k, ends[not search.is_point])) < -1e-4:
            return False
    return True


cdef inline int _visit(Search *search, const Pyramid *beam, bint mirrors) except -1 nogil:
    """Go through the targets in a beam, or through its mirrors and their beams."""
    cdef const Tree *targets = search.targets[search.budget - beam.depth]
    cdef const Tree *tree = search.mirrors if mirrors else targets
    cdef int waiting = tree.node_count > 0, k
    cdef int stack[TREE_STACK]
    cdef const Node *node
    cdef Pyramid child
    pause(search)
    stack[0] = 0
    while waiting:
        waiting -= 1
        node = tree.nodes + stack[waiting]
        search.work += 1
        if not _holds_box(beam, node):
            continue
        if node.count == 0:
            stack[waiting], stack[waiting + 1] = node.first, node.first + 1
            waiting += 2
        for k in range(node.first, node.first + node.count):
            if not mirrors:
                if _holds_target(search, beam, tree.items[k]):
                    search.reach(search.owner, tree.items[k], beam.depth, 0)
                continue
            search.work += 4
            if _reflect(search, beam, tree.items[k], &child):
                search.faces[beam.depth] = tree.items[k]
                _visit(search, &child, False)
                if child.depth < search.budget:
                    _visit(search, &child, True)
    return 0


cdef inline int sweep_space(Search *search) except -1 nogil:
    cdef Pyramid beam
    beam.apex, beam.count, beam.depth = search.source, 0, 0
    _visit(search, &beam, False)
    return _visit(search, &beam, True) if search.budget else 0
