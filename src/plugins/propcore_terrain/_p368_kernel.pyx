"""The ground wave over a smooth earth. Equation numbers are those of NTIA Report 99-368.

The modes of the residue series depend on the ground, not on the distance. Each thread keeps those
of its last few grounds, so an array of distances finds them once.
"""

from propcore.native.maths cimport (
    LIGHT_M_PER_S,
    NAN,
    PI,
    atan2,
    cos,
    exp,
    free_space_db,
    hypot,
    log,
    log10,
    power,
    sin,
    sqrt,
    square,
    tan,
)
from propcore.native.profile cimport SEA, Profile, profile_at
from propcore_terrain._p368_complex cimport Complex, _complex, _inverse, _norm, _polynomial, _scaled

cdef extern from * nogil:
    """
    #define P368_MODES 64
    #define P368_GROUNDS 8
    typedef struct {
        double key[4];
        int count;
        double root_re[P368_MODES], root_im[P368_MODES];
        double weight_re[P368_MODES], weight_im[P368_MODES];
    } p368_modes;
    #ifdef _MSC_VER
    #define P368_PER_THREAD __declspec(thread)
    #else
    #define P368_PER_THREAD _Thread_local
    #endif
    static P368_PER_THREAD p368_modes p368_kept[P368_GROUNDS];
    static P368_PER_THREAD unsigned p368_next;
    """
    enum:
        MODES "P368_MODES"
        GROUNDS "P368_GROUNDS"

    ctypedef struct Modes "p368_modes":
        double key[4]
        int count
        double root_re[64]
        double root_im[64]
        double weight_re[64]
        double weight_im[64]

    Modes *kept_modes "p368_kept"
    unsigned next_kept "p368_next"

cdef enum:
    FADDEEVA_TERMS = 40
    POWER_TERMS = 40
    AIRY_TERMS = 48

cdef struct Link:
    # x per metre, the heights in the same natural units, and where the residue series starts.
    double x_per_m
    double y_tx
    double y_rx
    double far_m

cdef double ROOT_PI = sqrt(PI)
cdef Complex SIXTH_TURN = 0.5 + 0.8660254037844386j
cdef double FADDEEVA_SCALE = sqrt(FADDEEVA_TERMS / sqrt(2.0))
cdef double[FADDEEVA_TERMS] FADDEEVA
cdef double[3][POWER_TERMS] POWER_SERIES
cdef double[AIRY_TERMS] TAYLOR_DIVISORS
cdef double[64] AIRY_ZEROS


cdef inline Complex _flat_earth(Complex v) noexcept nogil:
    """F(p) of equation (32), where v = -j sqrt(p) and |v| is at least 1."""
    cdef Complex total = 0.0, ratio
    cdef int n
    if _norm(v) > 42.0:
        ratio = _scaled(_inverse(v * v), -0.5)
        for n in range(38 if _norm(v) < 200.0 else 13, 0, -1):
            total = _scaled(ratio, 2 * n - 1) * (1.0 + total)
        return -total
    # Weideman, SIAM Journal on Numerical Analysis 31 (1994), for the complex error function.
    ratio = _inverse(FADDEEVA_SCALE - v)
    total = _polynomial(FADDEEVA, FADDEEVA_TERMS, (FADDEEVA_SCALE + v) * ratio)
    return 1.0 + v * ratio * (1.0 + _scaled(total * ratio, 2.0 * ROOT_PI))


cdef inline Complex _near_attenuation(double x, Complex q) noexcept nogil:
    """The flat earth and two terms for curvature: equation (31), or (28) where that cancels."""
    cdef Complex root = _scaled(1.0 - 1.0j, sqrt(0.5 * x))
    cdef Complex v = root * q, f, v2, cube
    if _norm(v) < 1.0:
        cube = root * root * root
        return _polynomial(&POWER_SERIES[0][0], POWER_TERMS, v) + cube * (
            _polynomial(&POWER_SERIES[1][0], POWER_TERMS, v)
            + cube * _polynomial(&POWER_SERIES[2][0], POWER_TERMS, v)
        )
    f, v2, cube = _flat_earth(v), v * v, _inverse(q * q * q)
    cdef Complex start = 1.0 + _scaled(v, ROOT_PI) - f
    cdef Complex first = start + _scaled(v2 * f, 2.0)
    cdef Complex second = start + v2 * (
        2.0 + _scaled(v, ROOT_PI) + v2 * (5.0 / 6.0 + _scaled(f, 0.5))
    )
    return f + _scaled(cube * (first + cube * second), 0.25)


cdef inline void _airy_series(
    Complex centre, Complex step, Complex value, Complex slope, Complex *out
) noexcept nogil:
    """Carry a solution of u'' = -z u from `centre` over `step`: its value, and step times slope."""
    cdef Complex a = -centre * step * step, b = -step * step * step
    cdef Complex older = 0.0, old = value, term = slope * step
    cdef int n
    out[0], out[1] = old + term, term
    for n in range(2, AIRY_TERMS):
        older, old, term = old, term, _scaled(a * old + b * older, TAYLOR_DIVISORS[n])
        out[0] += term
        out[1] += _scaled(term, n)
        if _norm(older) + _norm(old) + _norm(term) < 1e-34 * (_norm(out[0]) + _norm(out[1])):
            break


cdef void _add_mode(Modes *modes, const Link *link, Complex q) noexcept nogil:
    """Solve w'(t) = q w(t) beside the next zero of Ai(-z), where z = t exp(j pi/3)."""
    cdef double zero = AIRY_ZEROS[modes.count], wave = sqrt(zero)
    cdef Complex slope = q * SIXTH_TURN.conjugate(), correction
    cdef Complex[2] u
    # Near its zero the function is almost a sine, which gives the first guess.
    cdef Complex above = _complex(-slope.real, wave - slope.imag)
    cdef Complex below = _complex(-slope.real, -wave - slope.imag)
    cdef Complex offset = _scaled(
        _complex(
            atan2(below.imag, below.real) - atan2(above.imag, above.real),
            0.5 * log(_norm(above) / _norm(below)),
        ),
        0.5 / wave,
    )
    for _ in range(20):
        _airy_series(zero, offset, 0.0, 1.0, u)
        u[1] *= _inverse(offset)
        correction = (u[1] - slope * u[0]) * _inverse((zero + offset) * u[0] + slope * u[1])
        offset += correction
        if not _norm(correction) > 1e-17:
            break
    cdef Complex z = zero + offset, t = z * SIXTH_TURN.conjugate()
    cdef Complex weight = _inverse(t - q * q)
    # Equation (22), for both antennas.
    _airy_series(z, _scaled(SIXTH_TURN, -link.y_tx), 1.0, slope, u)
    weight *= u[0]
    _airy_series(z, _scaled(SIXTH_TURN, -link.y_rx), 1.0, slope, u)
    weight *= u[0]
    modes.root_re[modes.count], modes.root_im[modes.count] = t.real, t.imag
    modes.weight_re[modes.count], modes.weight_im[modes.count] = weight.real, weight.imag
    modes.count += 1


cdef inline Modes *_modes_of(const Link *link, Complex q) noexcept nogil:
    global next_kept
    cdef Modes *modes
    cdef int n
    for n in range(GROUNDS):
        modes = kept_modes + n
        if (
            modes.key[0] == q.real
            and modes.key[1] == q.imag
            and modes.key[2] == link.y_tx
            and modes.key[3] == link.y_rx
        ):
            return modes
    modes = kept_modes + next_kept
    next_kept = (next_kept + 1) % GROUNDS
    modes.key[0], modes.key[1], modes.key[2], modes.key[3] = q.real, q.imag, link.y_tx, link.y_rx
    modes.count = 0
    return modes


# propcore: vector
cdef void _residues(const Modes *modes, int count, double x, double *terms) noexcept nogil:
    """The terms of equation (26), over the decay of the first: real parts, then imaginary."""
    cdef double first_im = modes.root_im[0], size, along, across
    cdef int n
    for n in range(count):
        size = exp(x * (modes.root_im[n] - first_im))
        along, across = size * cos(x * modes.root_re[n]), size * sin(x * modes.root_re[n])
        terms[n] = modes.weight_re[n] * along + modes.weight_im[n] * across
        terms[MODES + n] = modes.weight_im[n] * along - modes.weight_re[n] * across


cdef double _ground_loss_db(const Link *link, Complex q, double distance_m) noexcept nogil:
    """The loss beyond free space."""
    cdef double x = link.x_per_m * distance_m
    cdef Complex total = 0.0
    if not (x > 0.0 and _norm(q) >= 0.0):
        return NAN
    if distance_m < link.far_m:
        # Equation (36) gives the height gains.
        total = (1.0 - _scaled(q, link.y_tx)) * (1.0 - _scaled(q, link.y_rx))
        return -10.0 * log10(_norm(total * _near_attenuation(x, q)))
    # Later modes have decayed by more than exp(-30) against the first.
    cdef int count = 1, n
    while count < MODES and x * (AIRY_ZEROS[count] - 4.0) < 35.0:
        count += 1
    cdef Modes *modes = _modes_of(link, q)
    while modes.count < count:
        _add_mode(modes, link, q)
    cdef double[128] terms
    _residues(modes, count, x, terms)
    for n in range(count):
        total += _complex(terms[n], terms[MODES + n])
    return -10.0 * log10(PI * x * _norm(total)) - 8.685889638065037 * x * modes.root_im[0]


cdef inline double _crossing_db(
    const Link *link, Complex before, Complex after, double boundary_m, double distance_m
) noexcept nogil:
    """What one change of ground adds to the loss over the first ground, by Millington's method.

    The mean of the two directions in Annex 2 of P.368 is a sum of such terms.
    """
    cdef double beyond_m = distance_m - boundary_m
    return 0.5 * (
        (_ground_loss_db(link, after, distance_m) - _ground_loss_db(link, before, distance_m))
        + (_ground_loss_db(link, after, beyond_m) - _ground_loss_db(link, before, beyond_m))
        - (_ground_loss_db(link, after, boundary_m) - _ground_loss_db(link, before, boundary_m))
    )


# propcore: kernel
cdef inline void earth(
    double frequency_hz,
    double refractivity_n,
    double tx_height_m,
    double rx_height_m,
    double *radius_m,
    double *nu,
    double *x_per_m,
    double *y_tx,
    double *y_rx,
    double *far_m,
) noexcept nogil:
    """The natural units of distance and height on a sphere."""
    cdef double wavenumber = frequency_hz * (2.0 * PI / LIGHT_M_PER_S)
    radius_m[0] = 6370e3 / (1.0 - 0.04665 * exp(0.005577 * refractivity_n))
    nu[0] = power(0.5 * wavenumber * radius_m[0], 1.0 / 3.0)
    x_per_m[0] = nu[0] / radius_m[0]
    y_tx[0] = wavenumber * tx_height_m / nu[0]
    y_rx[0] = wavenumber * rx_height_m / nu[0]
    # A hair short, so that rounding cannot put 80 km at 1 MHz on the near side.
    far_m[0] = (80e3 - 1e-8) * power(frequency_hz * 1e-6, -1.0 / 3.0)


# propcore: kernel scalar
cdef inline void impedance(
    double relative_permittivity,
    double conductivity_s_per_m,
    double frequency_hz,
    double nu,
    const double vertical,
    double *q_re,
    double *q_im,
) noexcept nogil:
    """q = -j nu Delta, from equations (15) and (17)."""
    cdef double lossy = conductivity_s_per_m / (2.0 * PI * 8.854187817e-12 * frequency_hz)
    cdef double excess = relative_permittivity - 1.0
    cdef double real = sqrt(0.5 * (hypot(excess, lossy) + excess))
    cdef Complex delta = _complex(real, -0.5 * lossy / real)
    if vertical > 0.0:
        delta *= _inverse(_complex(relative_permittivity, -lossy))
    q_re[0], q_im[0] = nu * delta.imag, -nu * delta.real


# propcore: kernel scalar
cdef inline double uniform_db(
    double distance_m,
    double x_per_m,
    double y_tx,
    double y_rx,
    double far_m,
    double q_re,
    double q_im,
) noexcept nogil:
    cdef Link link = Link(x_per_m, y_tx, y_rx, far_m)
    return _ground_loss_db(&link, _complex(q_re, q_im), distance_m)


# propcore: kernel scalar
cdef inline double past_boundary_db(
    double distance_m,
    double so_far_db,
    double x_per_m,
    double y_tx,
    double y_rx,
    double far_m,
    double q_re,
    double q_im,
    double next_re,
    double next_im,
    const double boundary_m,
) noexcept nogil:
    cdef Link link = Link(x_per_m, y_tx, y_rx, far_m)
    if not distance_m > boundary_m:
        return so_far_db
    return so_far_db + _crossing_db(
        &link, _complex(q_re, q_im), _complex(next_re, next_im), boundary_m, distance_m
    )


# propcore: kernel scalar
cdef inline double over_zones_db(
    double profile,
    double x_per_m,
    double y_tx,
    double y_rx,
    double far_m,
    double q_re,
    double q_im,
    double sea_re,
    double sea_im,
) noexcept nogil:
    """A coast lies midway between two points."""
    cdef const Profile *path = profile_at(profile)
    cdef Link link = Link(x_per_m, y_tx, y_rx, far_m)
    cdef Complex[2] grounds = [_complex(q_re, q_im), _complex(sea_re, sea_im)]
    cdef double distance_m = path.distance_m[path.count - 1], coast_m
    cdef int wet = path.zone != NULL and path.zone[0] == SEA
    cdef double total_db = _ground_loss_db(&link, grounds[wet], distance_m)
    cdef size_t k
    for k in range(1, 0 if path.zone == NULL else path.count):
        if (path.zone[k] == SEA) != wet:
            coast_m = 0.5 * (path.distance_m[k - 1] + path.distance_m[k])
            total_db += _crossing_db(&link, grounds[wet], grounds[1 - wet], coast_m, distance_m)
            wet = 1 - wet
    return total_db


# propcore: kernel
cdef inline double ray_phase_rad(
    double distance_m, double x_per_m, double y_tx, double y_rx
) noexcept nogil:
    """2 k h1 h2 / d, by which the reflected ray lags. The height gains take it to be small."""
    return y_tx * y_rx / (x_per_m * distance_m)


# propcore: kernel loops=distance_m+ground_db
cdef inline double basic_loss_db(
    double distance_m, double ground_db, double frequency_hz
) noexcept nogil:
    return free_space_db(distance_m, frequency_hz) + ground_db


# propcore: kernel loops=distance_m+ground_db
cdef inline double field_dbuv_m(double distance_m, double ground_db, double power_w) noexcept nogil:
    """From a short monopole of 4.77 dBi. The impedance of free space over 4 pi is 1e-7 c."""
    return 124.77 + 10.0 * log10(1e-7 * LIGHT_M_PER_S * power_w / square(distance_m)) - ground_db


cdef void _fill_series() noexcept:
    """The coefficients of the flat earth, and of each term for curvature, in powers of v."""
    cdef double[POWER_TERMS + 6] flat
    cdef double angle, t
    cdef int n, k, half = 2 * FADDEEVA_TERMS
    flat[0], flat[1] = 1.0, ROOT_PI
    for n in range(2, POWER_TERMS + 6):
        flat[n] = flat[n - 2] * 2.0 / (n - 1)
    for n in range(POWER_TERMS):
        POWER_SERIES[0][n] = flat[n]
        POWER_SERIES[1][n] = flat[n + 3] * (n + 1) / 4.0
        POWER_SERIES[2][n] = flat[n + 6] * (n + 1) * (n + 7) / 32.0
    for n in range(FADDEEVA_TERMS):
        FADDEEVA[n] = 0.0
        for k in range(1 - half, half):
            angle = k * PI / half
            t = FADDEEVA_SCALE * tan(0.5 * angle)
            FADDEEVA[n] += (
                exp(-t * t) * (square(FADDEEVA_SCALE) + t * t) * cos((n + 1) * angle) / (2 * half)
            )


cdef void _fill_zeros() noexcept:
    """Follow Ai(-z) from each of its zeros to the next."""
    cdef Complex[2] u
    cdef double step
    cdef int n
    for n in range(2, AIRY_TERMS):
        TAYLOR_DIVISORS[n] = 1.0 / (n * (n - 1))
    AIRY_ZEROS[0] = 2.338107410459767
    for n in range(1, MODES):
        step = PI / sqrt(AIRY_ZEROS[n - 1] + 1.0)
        for _ in range(6):
            _airy_series(AIRY_ZEROS[n - 1], step, 0.0, 1.0, u)
            step -= step * u[0].real / u[1].real
        AIRY_ZEROS[n] = AIRY_ZEROS[n - 1] + step


_fill_series()
_fill_zeros()
