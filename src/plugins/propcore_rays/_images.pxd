"""The image method: from a sequence of mirrors to a path, and the test that it is open."""

from libc.math cimport fabs, sqrt

from propcore.native.scene cimport (
    JOINT_M, TOUCH_M, Crossing, Face, SceneIndex, Vector, contains, cross, crossings_sparing, dot,
    height_over, level_face_at, minus, moved, vector,
)
from propcore_rays._path cimport (
    DIFFRACTION, MOST_DEPTH, REFLECTION, TRANSMISSION, Path, Wedge, distance, scaled, unit,
)

ctypedef struct Mirrors:
    # Faces and heights of level mirrors, each in order from an antenna. Upright and level mirrors
    # commute, so how they interleave follows from the path.
    double levels[MOST_DEPTH]
    int faces[MOST_DEPTH]
    int face_count, level_count
    int cost  # The fewest interactions that the way can have.
    int target
    Vector image

ctypedef struct Turn:
    Vector point, outward  # The second points into the open side.
    int kind, subject


cdef inline Vector image_in(const Face *face, Vector point) noexcept nogil:
    return moved(point, face.normal, -2 * height_over(face, point))


cdef inline int unfold(
    const SceneIndex *scene, const Mirrors *mirrors, Vector source, Vector end, Turn *turns
) noexcept nogil:
    """Find the reflections between two points. Return their number, or -1 if there is no way."""
    cdef Vector images[MOST_DEPTH + 1]
    cdef Vector corners[MOST_DEPTH + 2]
    cdef double heights[MOST_DEPTH + 1]
    cdef double corner_at[MOST_DEPTH + 2]  # Shares of the unfolded length.
    cdef double level_at[MOST_DEPTH + 2]
    cdef double level_z[MOST_DEPTH + 2]
    cdef int faces = mirrors.face_count, levels = mirrors.level_count, i, j, k
    cdef double behind, ahead, share
    cdef const Face *face
    images[0], heights[0] = source, source.z
    for i in range(faces):
        images[i + 1] = image_in(scene.faces + mirrors.faces[i], images[i])
    corners[0], corners[faces + 1], corner_at[0], corner_at[faces + 1] = source, end, 0, 1
    for i in range(faces, 0, -1):
        face = scene.faces + mirrors.faces[i - 1]
        behind, ahead = height_over(face, images[i]), height_over(face, corners[i + 1])
        ahead, behind = ahead if behind < 0 else -ahead, fabs(behind)
        # Only two reflections may share a point, in a corner.
        if behind < TOUCH_M or ahead < (TOUCH_M if i == faces else -TOUCH_M):
            return -1
        share = behind / (behind + max(ahead, 0.0))
        corners[i] = moved(images[i], minus(corners[i + 1], images[i]), share)
        corner_at[i] = corner_at[i + 1] * share
    for j in range(levels):
        heights[j + 1], level_z[j + 1] = 2 * mirrors.levels[j] - heights[j], mirrors.levels[j]
    level_z[0], level_z[levels + 1], level_at[0], level_at[levels + 1] = source.z, end.z, 0, 1
    for j in range(levels, 0, -1):
        behind, ahead = level_z[j] - heights[j], level_z[j + 1] - level_z[j]
        if behind * ahead <= 0 or min(fabs(behind), fabs(ahead)) < TOUCH_M:
            return -1
        level_at[j] = level_at[j + 1] * behind / (behind + ahead)
    i, j = 1, 1
    for k in range(faces + levels):
        turns[k].kind = REFLECTION
        if j > levels or (i <= faces and corner_at[i] <= level_at[j]):
            face = scene.faces + mirrors.faces[i - 1]
            turns[k].point, turns[k].subject = corners[i], mirrors.faces[i - 1]
            if levels:
                share = (corner_at[i] - level_at[j - 1]) / (level_at[j] - level_at[j - 1])
                turns[k].point.z = level_z[j - 1] + share * (level_z[j] - level_z[j - 1])
            if not contains(scene, face, turns[k].point):
                return -1
            turns[k].outward = scaled(face.normal, 1 if height_over(face, images[i]) < 0 else -1)
            i += 1
        else:
            share = (level_at[j] - corner_at[i - 1]) / (corner_at[i] - corner_at[i - 1])
            turns[k].point = moved(corners[i - 1], minus(corners[i], corners[i - 1]), share)
            turns[k].point.z = level_z[j]
            turns[k].subject = level_face_at(scene, turns[k].point, level_z[j], NULL)
            if turns[k].subject < 0:
                return -1
            turns[k].outward = vector(0, 0, 1 if heights[j] < level_z[j] else -1)
            j += 1
    return faces + levels


cdef inline bint edge_turn(const Wedge *wedge, Vector a, Vector b, Turn *turn) noexcept nogil:
    """Find the point of the edge from which Keller's cone of `a` holds `b`."""
    cdef Vector edge = minus(wedge.end, wedge.start)
    cdef double length = sqrt(dot(edge, edge)), along_a, along_b, off_a, off_b, along
    edge, a, b = scaled(edge, 1 / length), minus(a, wedge.start), minus(b, wedge.start)
    along_a, along_b = dot(a, edge), dot(b, edge)
    off_a, off_b = distance(a, scaled(edge, along_a)), distance(b, scaled(edge, along_b))
    if min(off_a, off_b) < JOINT_M:
        return False
    along = along_a + (along_b - along_a) * off_a / (off_a + off_b)
    turn.point, turn.kind = moved(wedge.start, edge, along), DIFFRACTION
    turn.outward = unit(moved(wedge.normals[0], wedge.normals[1], 1))
    return -TOUCH_M <= along <= length + TOUCH_M


cdef inline bint outside(const Wedge *wedge, Vector point) noexcept nogil:
    point = minus(point, wedge.start)
    return max(dot(point, wedge.normals[0]), dot(point, wedge.normals[1])) > -TOUCH_M


cdef inline Vector lifted(Vector point, Vector outward) noexcept nogil:
    """Far enough off a face to be clear of it."""
    return moved(point, outward, 10 * TOUCH_M)


cdef inline bint is_exposed(
    const SceneIndex *scene, const Wedge *wedge, const Turn *turn
) noexcept nogil:
    """Whether both faces are free at this point, as they are not where two houses join flush."""
    cdef Vector edge = unit(cross(wedge.normals[0], wedge.normals[1])), probe
    cdef int k
    for k in range(2):
        probe = moved(turn.point, cross(wedge.normals[k], edge), -1e-3 if k else 1e-3)
        probe = moved(probe, wedge.normals[k], 1e-4)
        if crossings_sparing(scene, lifted(turn.point, turn.outward), probe, 0, 0, NULL, 0):
            return False
    return True


cdef inline bint _stands_before(
    const SceneIndex *scene, const Turn *one, const Turn *other
) noexcept nogil:
    """Whether one face reaches into the open side of the other, as in a hollow corner."""
    cdef const Face *face = scene.faces + one.subject
    cdef int k
    for k in range(2 * face.first_side, 2 * (face.first_side + face.side_count)):
        if dot(minus(scene.sides[k], other.point), other.outward) > JOINT_M:
            return True
    return False


cdef inline bint follow(
    const SceneIndex *scene, Vector tx, Vector rx, const Turn *turns, int count, int spare,
    Path *path,
) noexcept nogil:
    """Fill in the path through these turns, unless it crosses more than `spare` faces."""
    cdef Vector clear[MOST_DEPTH + 2]
    cdef Crossing found[MOST_DEPTH + 1]
    cdef Vector here = tx, there
    cdef int k, j, crossed
    cdef bint again = False, first
    cdef double length
    clear[0], clear[count + 1] = tx, rx
    for k in range(count):
        clear[k + 1] = lifted(turns[k].point, turns[k].outward)
        there = minus(turns[k].point, turns[k - 1].point) if k else vector(1, 0, 0)
        if dot(there, there) < 100 * TOUCH_M * TOUCH_M:
            if not (turns[k].kind == turns[k - 1].kind
                    and _stands_before(scene, turns + k, turns + k - 1)
                    and _stands_before(scene, turns + k - 1, turns + k)):
                return False
            clear[k + 1] = lifted(clear[k], turns[k].outward)
            for j in range(k, 0, -1):
                if distance(turns[j - 1].point, turns[k].point) < 10 * TOUCH_M:
                    clear[j] = clear[k + 1]
    path.count, path.length = 0, 0
    for k in range(count + 1):
        crossed = crossings_sparing(
            scene, clear[k], clear[k + 1], TOUCH_M * (k == 0), TOUCH_M * (k == count), found,
            spare + again,
        )
        if crossed > spare + again:
            return False
        there = turns[k].point if k < count else rx
        length = distance(here, there)
        # A doubled face that runs through a turn may be met on both sides of it.
        first = again and crossed > 0 and found[0].share * length < JOINT_M
        again = (1 - found[crossed - 1].share) * length < JOINT_M if crossed else (
            again and length < JOINT_M
        )
        spare -= crossed - first
        if spare < 0:
            return False
        for j in range(first, crossed):
            path.points[path.count] = moved(here, minus(there, here), found[j].share)
            path.objects[path.count], path.kinds[path.count] = found[j].face, TRANSMISSION
            path.count += 1
        if k < count:
            path.points[path.count] = there
            path.objects[path.count], path.kinds[path.count] = turns[k].subject, turns[k].kind
            path.count += 1
        path.length += length
        here = there
    return True
