"""The state that the searches for mirror sequences share."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport realloc

from propcore.native.scene cimport SceneIndex, Tree, Vector
from propcore_rays._path cimport MOST_DEPTH

ctypedef struct Buffer:
    char *data
    Py_ssize_t count, room

ctypedef struct Search:
    const SceneIndex *scene
    const Tree *mirrors
    # 1 or -1 if only that side of a face can be reached, else 0.
    const signed char *open_sides
    # By the number of interactions that are left, the targets worth reaching.
    const Tree *targets[MOST_DEPTH + 1]
    const char *target_ends  # Each target is a segment: two points, or one if `is_point`.
    Py_ssize_t target_size
    bint is_point
    Vector source
    int budget, most_mirrors  # The first counts crossings too.
    bint transmission
    # No path leaves this range of heights. If `convex`, none is reflected downwards, and none
    # lies more than `sag` below the straight line to its target, unfolded.
    double lowest, highest, target_top, sag
    bint convex
    int faces[MOST_DEPTH]
    long long work, most_work, next_pause
    Buffer events[MOST_DEPTH + 1]
    Buffer spans[MOST_DEPTH + 1]
    void *owner
    # It gets each target that the faces so far may lead to, past `crossed` faces at least.
    int (*reach)(void *owner, int target, int depth, int crossed) except -1 nogil


cdef inline void *append(Buffer *buffer, size_t size) except NULL nogil:
    cdef void *grown
    if buffer.count == buffer.room:
        grown = realloc(buffer.data, (2 * buffer.room + 64) * size)
        if grown == NULL:
            with gil:
                raise MemoryError
        buffer.data, buffer.room = <char *>grown, 2 * buffer.room + 64
    buffer.count += 1
    return buffer.data + (buffer.count - 1) * size


cdef inline const Vector *target_at(const Search *search, int target) noexcept nogil:
    return <const Vector *>(search.target_ends + target * search.target_size)


cdef inline int pause(Search *search) except -1 nogil:
    """Now and then, let Ctrl-C through, and give up a search that has grown too large."""
    if search.work > search.next_pause:
        search.next_pause = search.work + 1_000_000
        with gil:
            PyErr_CheckSignals()
            if search.work > search.most_work:
                raise OverflowError
    return 0
