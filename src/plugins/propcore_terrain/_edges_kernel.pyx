"""Diffraction at separate obstacles: knife edges, a rounded hill, and Lee's use of the slope.

Heights are measured from the straight ray between the antennas, with the earth's bulge added to the
ground. In that frame the ray between any two points is straight as well.
"""

from libc.stdlib cimport free, malloc

from propcore.native.maths cimport (
    INFINITY,
    LIGHT_M_PER_S,
    NAN,
    PI,
    copysign,
    cos,
    exp,
    fabs,
    free_space_db,
    hypot,
    log10,
    maximum,
    minimum,
    nearest,
    power,
    sin,
    sqrt,
    square,
    where,
)
from propcore.native.profile cimport Profile, profile_at
from propcore_terrain._knife_edge cimport p526_edge_db


cdef struct Point:
    double x
    double y


cdef struct Path:
    const Profile *points
    const double *clutter_m
    size_t last
    double length_m
    double start_m
    double slope
    double bulge_per_m
    double wavelength_m


cdef struct Edge:
    size_t index
    double nu


cdef inline Path path_of(
    double profile, double frequency_hz, double tx_height_m, double rx_height_m, double factor
) noexcept nogil:
    cdef const Profile *points = profile_at(profile)
    cdef size_t last = points.count - 1
    cdef double start_m = points.elevation_m[0] + tx_height_m
    return Path(
        points, points.clutter_m, last, points.distance_m[last], start_m,
        (points.elevation_m[last] + rx_height_m - start_m) / points.distance_m[last],
        0.5 / (factor * 6371e3), LIGHT_M_PER_S / frequency_hz,
    )


cdef inline Point ground_at(const Path *path, size_t i) noexcept nogil:
    cdef double x = path.points.distance_m[i]
    cdef double top_m = path.points.elevation_m[i] - path.start_m
    if path.clutter_m != NULL:
        top_m += path.clutter_m[i]
    return Point(x, top_m + x * (path.bulge_per_m * (path.length_m - x) - path.slope))


cdef inline Point point_at(const Path *path, size_t i) noexcept nogil:
    """An obstacle's top, or at either end the antenna."""
    return ground_at(path, i) if 0 < i < path.last else Point(path.points.distance_m[i], 0.0)


cdef inline double slope_of(Point a, Point b) noexcept nogil:
    return (b.y - a.y) / (b.x - a.x)


cdef inline double nu_of(const Path *path, Point a, Point top, Point b) noexcept nogil:
    cdef double height_m = top.y - a.y - slope_of(a, b) * (top.x - a.x)
    return height_m * sqrt(2.0 / path.wavelength_m * (b.x - a.x) / ((top.x - a.x) * (b.x - top.x)))


cdef inline Edge worst_between(const Path *path, size_t first, size_t last) noexcept nogil:
    """The point with the greatest nu. Signed squares order alike, and need no root."""
    cdef Point top, a = point_at(path, first), b = point_at(path, last)
    cdef double height_m, product_m2, slope = slope_of(a, b), best = -INFINITY
    cdef size_t i, index = first
    for i in range(first + 1, last):
        top = ground_at(path, i)
        height_m = top.y - a.y - slope * (top.x - a.x)
        product_m2 = (top.x - a.x) * (b.x - top.x)
        if height_m * fabs(height_m) > best * product_m2:
            best, index = height_m * fabs(height_m) / product_m2, i
    return Edge(index, copysign(sqrt(fabs(best) * 2.0 * (b.x - a.x) / path.wavelength_m), best))


cdef inline size_t stretch_string(const Path *path, Point *corners) noexcept nogil:
    """Store the corners of a string pulled from antenna to antenna; return the last index."""
    cdef size_t i, n = 0
    cdef Point top, a, b
    corners[0] = point_at(path, 0)
    for i in range(1, path.last + 1):
        top = point_at(path, i)
        if top.y <= 0.0 and i < path.last:
            continue
        while n > 0:
            a, b = corners[n - 1], corners[n]
            if (b.y - a.y) * (top.x - a.x) > (top.y - a.y) * (b.x - a.x):
                break
            n -= 1
        n += 1
        corners[n] = top
    return n


cdef inline Point crossing(Point a, Point first, Point last, Point b) noexcept nogil:
    """Where the ray from `a` over `first` meets the ray from `b` over `last`."""
    cdef double up = slope_of(a, first), down = slope_of(last, b)
    if first.x == last.x:
        return first
    cdef double run_m = (last.y - first.y - down * (last.x - first.x)) / (up - down)
    return Point(first.x + run_m, first.y + up * run_m)


cdef inline size_t merge_near(Point *corners, size_t n, double within_m) noexcept nogil:
    """Replace each run of close corners by one edge, and return the new last index."""
    cdef size_t last, first = 1, kept = 1
    while first < n:
        last = first
        while last + 1 < n and corners[last + 1].x - corners[last].x <= within_m:
            last += 1
        # The edge before lies on the same stretch of string as the corner that it replaced.
        corners[kept] = crossing(
            corners[kept - 1], corners[first], corners[last], corners[last + 1]
        )
        kept, first = kept + 1, last + 1
    corners[kept] = corners[n]
    return kept


# propcore: kernel
cdef inline double approximate_db(double nu) noexcept nogil:
    return p526_edge_db(nu)


# propcore: kernel scalar
cdef inline double exact_db(double nu) noexcept nogil:
    """The field is erfc(z) / 2, where z² = i t. Complex values are kept as two doubles."""
    cdef double scale, t = 0.5 * PI * square(nu), re = 1.0, im = 0.0, c = 0.0, s = 0.0
    cdef int k
    if nu < -1e12:
        return 0.0
    if fabs(nu) < 2.0:  # The power series of C + iS.
        for k in range(45):
            c, s = c + re * nu / (2 * k + 1), s + im * nu / (2 * k + 1)
            re, im = -im * t / (k + 1), re * t / (k + 1)
        return -10.0 * log10(0.5 * (square(0.5 - c) + square(0.5 - s)))
    for k in range(30 if t < 50.0 else 8, 0, -1):  # The even part of Laplace's continued fraction.
        re, im = 4 * k + 1 - c, 2.0 * t - s
        scale = 2 * k * (2 * k - 1) / (square(re) + square(im))
        c, s = scale * re, -scale * im
    re, im = 1.0 - c, 2.0 * t - s
    scale = 0.5 * fabs(nu) / (square(re) + square(im))
    c, s = scale * (re + im), scale * (re - im)
    if nu > 0.0 or t > 1e15:  # Past that the phase is lost, and the ripple is under 1e-7 dB.
        return where(nu > 0.0, -10.0 * log10(square(c) + square(s)), 0.0)
    t = 0.5 * PI * (square(nu) - 4.0 * nearest(0.25 * square(nu)))  # Less its whole turns.
    return -10.0 * log10(1.0 - 2.0 * (c * cos(t) + s * sin(t)) + square(c) + square(s))


# propcore: kernel scalar
cdef inline double direct_db(
    double profile, double frequency_hz, double tx_height_m, double rx_height_m
) noexcept nogil:
    """Free space along the ray."""
    cdef Path path = path_of(profile, frequency_hz, tx_height_m, rx_height_m, 1.0)
    return free_space_db(path.length_m * hypot(1.0, path.slope), frequency_hz)


# propcore: kernel scalar
cdef inline void worst_edge(
    double profile, double frequency_hz, double tx_height_m, double rx_height_m,
    double earth_radius_factor, const double cluttered, double *nu, double *edge_m, double *index
) noexcept nogil:
    cdef Path path = path_of(profile, frequency_hz, tx_height_m, rx_height_m, earth_radius_factor)
    if cluttered == 0.0:
        path.clutter_m = NULL
    cdef Edge edge = worst_between(&path, 0, path.last)
    nu[0], index[0] = edge.nu, edge.index
    edge_m[0] = path.points.distance_m[edge.index] if edge.index else NAN


# propcore: kernel scalar
cdef inline double cascade_db(
    double profile, double frequency_hz, double tx_height_m, double rx_height_m,
    double earth_radius_factor, double nu, double index
) noexcept nogil:
    """Deygout's three edges with the ITU-R's empirical correction."""
    cdef Path path = path_of(profile, frequency_hz, tx_height_m, rx_height_m, earth_radius_factor)
    if not (nu > -0.78 and 0.0 < index < path.last):
        return approximate_db(nu)
    cdef double sides_db = (
        approximate_db(worst_between(&path, 0, <size_t>index).nu)
        + approximate_db(worst_between(&path, <size_t>index, path.last).nu)
    )
    cdef double main_db = approximate_db(nu)
    return main_db + (1.0 - exp(-main_db / 6.0)) * (sides_db + 10.0 + 0.04e-3 * path.length_m)


cdef inline Edge worst_corner(
    const Path *path, const Point *corners, size_t first, size_t last
) noexcept nogil:
    cdef Edge best = Edge(first, -INFINITY)
    cdef double nu
    cdef size_t i
    for i in range(first + 1, last):
        nu = nu_of(path, corners[first], corners[i], corners[last])
        if nu > best.nu:
            best = Edge(i, nu)
    return best


cdef inline double hops_db(const Path *path, const Point *corners, size_t n) noexcept nogil:
    """Epstein and Peterson: each edge between its neighbors."""
    cdef double total_db = 0.0
    cdef size_t i
    for i in range(1, n):
        total_db += approximate_db(nu_of(path, corners[i - 1], corners[i], corners[i + 1]))
    return total_db


cdef inline double spacing_db(const Point *corners, size_t n) noexcept nogil:
    cdef double total_db = 10.0 * log10(corners[1].x / corners[n].x)
    cdef size_t i
    for i in range(1, n):
        total_db += 10.0 * log10(
            (corners[i + 1].x - corners[i - 1].x) / (corners[i].x - corners[i - 1].x)
        )
    return total_db


# propcore: kernel scalar
cdef inline void string_loss(
    double profile, double frequency_hz, double tx_height_m, double rx_height_m,
    double earth_radius_factor, double merge_distance_m, double nu, const double method,
    double *loss_db, double *edge_count
) noexcept nogil:
    """Methods: 0 Epstein-Peterson, 1 with the spacing correction, 2 Deygout, 3 Durkin."""
    cdef Path path = path_of(profile, frequency_hz, tx_height_m, rx_height_m, earth_radius_factor)
    loss_db[0], edge_count[0] = approximate_db(nu), 0.0
    if not nu > 0.0:
        return
    cdef Point *corners = <Point *>malloc((path.last + 1) * sizeof(Point))
    if corners == NULL:
        loss_db[0] = NAN
        return
    cdef size_t n = merge_near(corners, stretch_string(&path, corners), merge_distance_m)
    cdef Edge main
    edge_count[0] = n - 1
    if method == 3.0 and n > 4:
        corners[2] = crossing(corners[1], corners[2], corners[n - 2], corners[n - 1])
        corners[3] = corners[n - 1]
        corners[4] = corners[n]
        n = 4
    if method == 2.0 and n > 1:
        main = worst_corner(&path, corners, 0, n)
        loss_db[0] = (
            approximate_db(main.nu)
            + approximate_db(worst_corner(&path, corners, 0, main.index).nu)
            + approximate_db(worst_corner(&path, corners, main.index, n).nu)
        )
    elif n > 1:
        loss_db[0] = hops_db(&path, corners, n) + (spacing_db(corners, n) if method == 1.0 else 0.0)
    free(corners)


# propcore: kernel
cdef inline double plane_earth_db(
    double distance_m, double tx_height_m, double rx_height_m
) noexcept nogil:
    return 40.0 * log10(distance_m) - 20.0 * log10(tx_height_m * rx_height_m)


# propcore: kernel
cdef inline double durkin_base_db(double nu, double free_db, double plane_db) noexcept nogil:
    return where(nu <= -0.8, free_db, maximum(free_db, plane_db))


# propcore: kernel scalar
cdef inline void hill(
    double profile, double frequency_hz, double tx_height_m, double rx_height_m,
    double earth_radius_factor, double nu, double edge_m,
    double *vertex_nu, double *vertex_m, double *radius_m, double *dip
) noexcept nogil:
    """Where the horizon rays meet, the circle that touches both, and the dip in Fresnel radii."""
    cdef Path path = path_of(profile, frequency_hz, tx_height_m, rx_height_m, earth_radius_factor)
    cdef Point top, a = point_at(&path, 0), b = point_at(&path, path.last)
    cdef double up = 0.0, down = 0.0, dip_m = 0.0
    cdef size_t i, first = 0, last = 0
    vertex_nu[0], vertex_m[0], radius_m[0], dip[0] = nu, edge_m, 0.0, 0.0
    for i in range(1, path.last if nu > 0.0 else 0):
        top = ground_at(&path, i)
        if top.y > up * top.x:
            up, first = top.y / top.x, i
        if top.y > down * (b.x - top.x):
            down, last = top.y / (b.x - top.x), i
    if not 0 < first < last:
        return
    cdef Point near = ground_at(&path, first), far = ground_at(&path, last)
    cdef double slope = slope_of(near, far)
    for i in range(first + 1, last):
        top = ground_at(&path, i)
        dip_m = maximum(dip_m, near.y + slope * (top.x - near.x) - top.y)
    top = crossing(a, near, far, b)
    vertex_nu[0], vertex_m[0] = nu_of(&path, a, top, b), top.x
    radius_m[0] = (far.x - near.x) / (up + down)
    dip[0] = dip_m / sqrt(path.wavelength_m * top.x * (b.x - top.x) / b.x)


# propcore: kernel scalar
cdef inline void rounding(
    double nu, double vertex_m, double distance_m, double frequency_hz, double obstacle_radius_m,
    double *rounding_db, double *m
) noexcept nogil:
    """T(m, n). Its n appears only in the product m n, which is nu sqrt(pi m / 2)."""
    rounding_db[0] = m[0] = 0.0
    if obstacle_radius_m == 0.0 or nu == -INFINITY:
        return
    cdef double wavelength_m = LIGHT_M_PER_S / frequency_hz
    cdef double size = power(square(obstacle_radius_m) * wavelength_m / PI, 1.0 / 3.0)
    cdef double x = size * distance_m / (vertex_m * (distance_m - vertex_m))
    cdef double mn = nu * sqrt(0.5 * PI * x)
    cdef double shadow_db = 12.5 * mn if mn <= 4.0 else 17.0 * mn - 6.0 - 20.0 * log10(mn)
    m[0] = x
    rounding_db[0] = maximum(shadow_db + sqrt(x) * (7.2 + 3.6 * x) - x * (2.0 + 0.8 * x), 0.0)


# propcore: kernel scalar
cdef inline double height_over_slope_m(
    double profile, double tx_height_m, double slope_distance_m
) noexcept nogil:
    """The base antenna above the line through the user's ground and the ground some way before."""
    cdef const Profile *points = profile_at(profile)
    cdef const double *x = points.distance_m
    cdef const double *z = points.elevation_m
    cdef size_t last = points.count - 1, i = last - 1
    cdef double run_m = minimum(maximum(slope_distance_m, x[last] - x[i]), x[last])
    while i > 0 and x[last] - x[i] < run_m:
        i -= 1
    cdef double before_m = z[i] + (z[i + 1] - z[i]) * (x[last] - x[i] - run_m) / (x[i + 1] - x[i])
    return z[0] + tx_height_m - z[last] + (z[last] - before_m) * x[last] / run_m


# propcore: kernel scalar
cdef inline void slope_or_shadow(
    double tx_height_m, double nu, double effective_m,
    double *gain_db, double *shadow_db, double *seen_m
) noexcept nogil:
    seen_m[0] = where(nu > 0.0, tx_height_m, effective_m)
    gain_db[0] = where(seen_m[0] > 0.0, 20.0 * log10(seen_m[0] / tx_height_m), 0.0)
    shadow_db[0] = where(nu > 0.0, approximate_db(nu), 0.0)
