"""Beams in plan: the search among upright faces, in a scene whose other faces are level.

A beam is a fan from a source's image, in a frame with y along its axis and u = x / y across it.
It meets walls and targets in order of y. A wall that it has passed shades a span of u: wholly if
no path can go over it, else below a slope. The search only ever keeps too much, never too little.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memmove

from propcore.native.scene cimport TOUCH_M, WALL, Face, Node, Tree, Vector, height_over, vector
from propcore_rays._images cimport image_in
from propcore_rays._search cimport Buffer, Search, append, pause, target_at

cdef enum:
    MIRROR_NODE, TARGET_NODE, MIRROR, TARGET, SHADE

ctypedef struct Stretch:
    # What a beam holds of something: its range across, and its range of distances.
    double left, right, near, far

ctypedef struct Event:
    double y
    Stretch stretch
    double top, bottom, front  # `front` is a shade's least y.
    int kind, subject

ctypedef struct Span:
    # It runs from the previous span's `right`. A ray in it has crossed `crossed` walls, the last
    # of them before `behind`, and rises at `slope` or more; an infinite slope is full shade.
    double right, slope, behind
    int crossed

ctypedef struct Beam:
    Vector apex
    double axis_x, axis_y, window, left, right
    double steepest  # A ray that rose faster would have gone over one of the beam's mirrors.
    int depth


cdef inline int _push(Buffer *heap, const Event *event) except -1 nogil:
    append(heap, sizeof(Event))
    cdef Event *events = <Event *>heap.data
    cdef Py_ssize_t k = heap.count - 1
    while k and events[(k - 1) >> 1].y > event.y:
        events[k] = events[(k - 1) >> 1]
        k = (k - 1) >> 1
    events[k] = event[0]
    return 0


cdef inline Event _pop(Buffer *heap) noexcept nogil:
    cdef Event *events = <Event *>heap.data
    cdef Event first = events[0]
    cdef Py_ssize_t k = 0, child = 1
    heap.count -= 1
    while child < heap.count:
        child += child + 1 < heap.count and events[child + 1].y < events[child].y
        if events[child].y >= events[heap.count].y:
            break
        events[k] = events[child]
        k, child = child, 2 * child + 1
    events[k] = events[heap.count]
    return first


cdef inline Vector _in_frame(const Beam *beam, double x, double y) noexcept nogil:
    x, y = x - beam.apex.x, y - beam.apex.y
    return vector(x * beam.axis_y - y * beam.axis_x, x * beam.axis_x + y * beam.axis_y, 0)


cdef inline bint _keep_positive(Vector *a, Vector *b, double at_a, double at_b) noexcept nogil:
    if at_a < 0 and at_b < 0:
        return False
    cdef double share = at_a / (at_a - at_b)
    if at_a < 0 or at_b < 0:
        (a if at_a < 0 else b)[0] = vector(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y), 0)
    return True


cdef inline bint _clip(const Beam *beam, Vector *a, Vector *b, double margin) noexcept nogil:
    """Cut a segment to the beam, widened by a margin, and put its nearer end first."""
    if not (
        _keep_positive(a, b, a.x - beam.left * a.y + margin, b.x - beam.left * b.y + margin)
        and _keep_positive(a, b, beam.right * a.y - a.x + margin, beam.right * b.y - b.x + margin)
        and _keep_positive(a, b, a.y - beam.window + margin, b.y - beam.window + margin)
    ):
        return False
    if a.y > b.y:
        a[0], b[0] = b[0], a[0]
    a.y, b.y = max(a.y, 1e-12), max(b.y, 1e-12)
    return True


cdef inline Stretch _stretch(Vector a, Vector b, double margin) noexcept nogil:
    cdef Stretch s
    cdef double dx = b.x - a.x, dy = b.y - a.y
    cdef double share = min(max(-(a.x * dx + a.y * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    s.left = min((a.x - margin) / a.y, (b.x - margin) / b.y)
    s.right = max((a.x + margin) / a.y, (b.x + margin) / b.y)
    dx, dy = a.x + share * dx, a.y + share * dy
    s.near = max(sqrt(dx * dx + dy * dy), 1e-12)
    s.far = sqrt(max(a.x * a.x + a.y * a.y, b.x * b.x + b.y * b.y))
    return s


cdef inline int _offer_node(
    Buffer *heap, const Beam *beam, const Tree *tree, int index, int kind
) except -1 nogil:
    cdef const Node *node = tree.nodes + index
    cdef double wide = 0.5 * (node.high.x - node.low.x), deep = 0.5 * (node.high.y - node.low.y)
    cdef Vector center = _in_frame(beam, node.low.x + wide, node.low.y + deep)
    cdef double across = fabs(beam.axis_y) * wide + fabs(beam.axis_x) * deep + 1e-5
    cdef double along = fabs(beam.axis_x) * wide + fabs(beam.axis_y) * deep + 1e-5
    cdef double near = max(center.y - along, beam.window - 1e-5, 1e-12), far = center.y + along
    cdef double left = center.x - across, right = center.x + across
    cdef Event event
    event.stretch.left = left / (near if left < 0 else far)
    event.stretch.right = right / (near if right > 0 else far)
    if far < near or event.stretch.left > beam.right or event.stretch.right < beam.left:
        return 0
    event.y, event.stretch.near, event.stretch.far = near, near, far + fabs(center.x) + across
    event.top, event.bottom, event.kind, event.subject = node.high.z, node.low.z, kind, index
    return _push(heap, &event)


cdef inline int _offer_target(Search *search, const Beam *beam, int target) except -1 nogil:
    cdef const Vector *ends = target_at(search, target)
    cdef const Vector *last = ends if search.is_point else ends + 1
    cdef Vector a = _in_frame(beam, ends.x, ends.y), b = _in_frame(beam, last.x, last.y)
    cdef Event event
    if not _clip(beam, &a, &b, 1e-5):
        return 0
    event.y, event.stretch, event.top = a.y, _stretch(a, b, 2e-5), max(ends.z, last.z)
    event.bottom, event.kind, event.subject = min(ends.z, last.z), TARGET, target
    return _push(search.events + beam.depth, &event)


cdef inline int _offer_face(Search *search, const Beam *beam, int index) except -1 nogil:
    cdef const Face *face = search.scene.faces + index
    cdef Vector a = _in_frame(beam, face.x0, face.y0), b = _in_frame(beam, face.x1, face.y1), cut
    cdef double side = height_over(face, beam.apex)
    cdef Event event
    cdef int pieces
    if (max(a.y, b.y) < beam.window + 10 * TOUCH_M or fabs(side) < TOUCH_M
            or side * search.open_sides[index] < 0 or not _clip(beam, &a, &b, 1e-9)):
        return 0
    event.top, event.bottom, event.subject = face.top, face.bottom, index
    if (beam.depth < search.most_mirrors and face.bottom <= search.highest + TOUCH_M
            and face.top >= search.lowest - TOUCH_M):
        event.y, event.stretch, event.kind = a.y, _stretch(a, b, 1e-7), MIRROR
        _push(search.events + beam.depth, &event)
    if face.kind != WALL or face.bottom > search.lowest:
        return 0
    if not search.convex and face.top < search.highest:
        return 0
    # A shade falls only beyond its far end, so a wall that runs into the depth goes in pieces.
    pieces, event.kind = 1 + <int>min((b.y - a.y) / 12, 5.0), SHADE
    while pieces:
        cut = vector(a.x + (b.x - a.x) / pieces, a.y + (b.y - a.y) / pieces, 0)
        event.y, event.front, event.stretch = cut.y + 1e-4, a.y, _stretch(a, cut, 3e-9)
        _push(search.events + beam.depth, &event)
        a, pieces = cut, pieces - 1
    return 0


cdef inline Py_ssize_t _span_at(const Buffer *spans, double u) noexcept nogil:
    """The first span that reaches past u, or the last."""
    cdef Py_ssize_t low = 0, high = spans.count - 1, middle
    while low < high:
        middle = (low + high) >> 1
        if (<Span *>spans.data)[middle].right > u:
            high = middle
        else:
            low = middle + 1
    return low


cdef inline Py_ssize_t _split(Buffer *spans, double left, double u) except -1 nogil:
    """Let a span start at u, and return it. `left` is where the first one starts."""
    cdef Py_ssize_t k = _span_at(spans, u)
    cdef Span *listed = <Span *>spans.data
    if u >= listed[k].right:
        return k + 1
    if u <= (listed[k - 1].right if k else left):
        return k
    append(spans, sizeof(Span))
    listed = <Span *>spans.data
    memmove(listed + k + 1, listed + k, (spans.count - 1 - k) * sizeof(Span))
    listed[k].right = u
    return k + 1


cdef inline double _least_slope(const Search *search, const Event *event, double z) noexcept nogil:
    cdef double rise = z - search.source.z - 1e-5
    return rise / (event.stretch.far if rise > 0 else event.stretch.near)


cdef inline double _steepest(
    const Search *search, const Beam *beam, const Event *event, double sag
) noexcept nogil:
    """The greatest slope, from the source to a target, of a path that touches the event."""
    cdef double rise = min(event.top + sag, max(search.target_top, search.source.z))
    rise += 1e-5 - search.source.z
    if not search.convex:
        return INFINITY
    return min(rise / (event.stretch.near if rise > 0 else event.stretch.far), beam.steepest)


cdef inline int _shade(Search *search, const Beam *beam, const Event *wall) except -1 nogil:
    cdef Buffer *spans = search.spans + beam.depth
    cdef Py_ssize_t first = _split(spans, beam.left, wall.stretch.left), k, kept
    cdef Py_ssize_t end = _split(spans, beam.left, wall.stretch.right)
    cdef Span *listed = <Span *>spans.data
    cdef double slope = _least_slope(search, wall, wall.top)
    cdef int allowed = search.budget - beam.depth if search.transmission else 0
    cdef bint sure = wall.top >= search.highest or slope > beam.steepest
    for k in range(first, end):
        # A wall that may be the double of the last one does not count.
        if wall.front <= listed[k].behind:
            continue
        if listed[k].crossed >= allowed:
            listed[k].slope = INFINITY if sure else max(listed[k].slope, slope)
        elif sure:
            listed[k].crossed, listed[k].behind = listed[k].crossed + 1, wall.y
    kept, end = max(first - 1, 0), min(end + 1, spans.count)
    for k in range(kept + 1, end):
        kept += not (listed[k].slope == listed[kept].slope and (listed[k].slope == INFINITY or (
            listed[k].crossed == listed[kept].crossed and listed[k].behind == listed[kept].behind
        )))
        listed[kept] = listed[k]
    memmove(listed + kept + 1, listed + end, (spans.count - end) * sizeof(Span))
    spans.count -= end - kept - 1
    return 0


cdef inline bint _lit(
    const Search *search, const Beam *beam, const Event *event, Span *light, double *left
) noexcept nogil:
    """Whether a ray may reach the event. If so, bound the spans that do."""
    cdef const Buffer *spans = search.spans + beam.depth
    cdef const Span *listed = <Span *>spans.data
    cdef Py_ssize_t k = _span_at(spans, event.stretch.left)
    cdef bint is_target = event.kind == TARGET or event.kind == TARGET_NODE, lit = False
    cdef double steepest = _steepest(search, beam, event, 0 if is_target else search.sag)
    cdef double start = max(event.stretch.left, listed[k - 1].right if k else beam.left), stop
    cdef int allowed = search.budget - beam.depth - (event.kind == MIRROR)
    if is_target and _least_slope(search, event, event.bottom) > steepest:
        return False
    while k < spans.count and start <= event.stretch.right:
        stop = min(listed[k].right, event.stretch.right)
        if listed[k].slope < steepest and listed[k].crossed <= allowed:
            if event.kind <= TARGET_NODE:
                return True
            if not lit:
                light[0], left[0], lit = listed[k], start, True
            light.right, light.slope = stop, min(light.slope, listed[k].slope)
            light.crossed = min(light.crossed, listed[k].crossed)
        start, k = listed[k].right, k + 1
    return lit


cdef inline Beam _reflected(
    const Beam *beam, const Face *face, double left, double right
) noexcept nogil:
    cdef Beam child
    cdef double side = height_over(face, beam.apex), sign = 1 if side > 0 else -1, along, across
    child.apex, child.depth, child.window = image_in(face, beam.apex), beam.depth + 1, fabs(side)
    child.axis_x, child.axis_y = sign * face.normal.x, sign * face.normal.y
    along = beam.axis_x * child.axis_x + beam.axis_y * child.axis_y
    across = beam.axis_x * child.axis_y - beam.axis_y * child.axis_x
    # The mirror keeps a ray's part across the new axis, and turns its part along it.
    left = (across + left * along) / max(left * across - along, 1e-12)
    right = (across + right * along) / max(right * across - along, 1e-12)
    child.left, child.right = min(left, right), max(left, right)
    return child


cdef inline int _sweep(Search *search, const Beam *beam, Span light) except -1 nogil:
    cdef Buffer *heap = search.events + beam.depth
    cdef Buffer *spans = search.spans + beam.depth
    cdef const Tree *targets = search.targets[search.budget - beam.depth]
    cdef const Tree *tree
    cdef const Node *node
    cdef Event event
    cdef Beam child
    cdef double left = 0
    cdef int k
    pause(search)
    heap.count, spans.count = 0, 0
    light.right, light.behind = beam.right, beam.window + 1e-5 if light.crossed else -1
    (<Span *>append(spans, sizeof(Span)))[0] = light
    if targets.node_count:
        _offer_node(heap, beam, targets, 0, TARGET_NODE)
    # How many of the events are targets or their nodes. The last beam ends with them.
    cdef Py_ssize_t waiting = heap.count, before
    if search.mirrors.node_count:
        _offer_node(heap, beam, search.mirrors, 0, MIRROR_NODE)
    while heap.count and (waiting or beam.depth < search.most_mirrors):
        event = _pop(heap)
        search.work += event.kind != TARGET and event.kind != TARGET_NODE
        waiting -= event.kind == TARGET or event.kind == TARGET_NODE
        if event.kind == SHADE:
            _shade(search, beam, &event)
            if spans.count == 1 and (<Span *>spans.data).slope == INFINITY:
                break
        elif not _lit(search, beam, &event, &light, &left):
            continue
        elif event.kind == TARGET:
            search.reach(search.owner, event.subject, beam.depth, light.crossed)
        elif event.kind == MIRROR:
            search.faces[beam.depth] = event.subject
            child = _reflected(beam, search.scene.faces + event.subject, left, light.right)
            child.steepest = _steepest(search, beam, &event, search.sag)
            _sweep(search, &child, light)
        else:
            tree, before = targets if event.kind == TARGET_NODE else search.mirrors, heap.count
            node = tree.nodes + event.subject
            if node.count == 0:
                _offer_node(heap, beam, tree, node.first, event.kind)
                _offer_node(heap, beam, tree, node.first + 1, event.kind)
            for k in range(node.first, node.first + node.count):
                if event.kind == TARGET_NODE:
                    _offer_target(search, beam, tree.items[k])
                else:
                    _offer_face(search, beam, tree.items[k])
            waiting += (heap.count - before) * (event.kind == TARGET_NODE)
    return 0


cdef inline int sweep_plan(Search *search) except -1 nogil:
    """Send a beam into each quadrant around the source."""
    cdef Beam beam
    cdef Span light
    beam.apex, beam.window, beam.left, beam.right, beam.depth = search.source, 0, -1, 1, 0
    beam.axis_x, beam.axis_y, light.slope, light.crossed = 1, 0, -INFINITY, 0
    beam.steepest = INFINITY
    for _quadrant in range(4):
        _sweep(search, &beam, light)
        beam.axis_x, beam.axis_y = -beam.axis_y, beam.axis_x
    return 0
