"""A ray's electric field, and what a slab does to it (ITU-R P.2040, one layer)."""

from libc.math cimport M_PI, cos, exp, fabs, pow, sin, sqrt

from propcore.native.scene cimport Vector, cross, dot, vector
from propcore_rays._path cimport mirrored, scaled, unit

ctypedef double complex Complex

ctypedef struct Field:
    Vector real, imag

ctypedef struct Material:
    double permittivity, permittivity_exponent, conductivity, conductivity_exponent
    double thickness, roughness

ctypedef struct Bounce:
    # The transverse electric axis, and the magnetic one before and after.
    Vector electric, before, after
    Complex te, tm


cdef inline Complex complex_of(double real, double imag) noexcept nogil:
    cdef Complex z = 0
    z.real, z.imag = real, imag
    return z


cdef inline double power_of(Complex z) noexcept nogil:
    return z.real * z.real + z.imag * z.imag


cdef inline Complex ratio(Complex a, Complex b) noexcept nogil:
    return a * b.conjugate() * (1 / power_of(b))


cdef inline double wavenumber(double frequency_hz) noexcept nogil:
    return 2 * M_PI * frequency_hz / 299792458.0


cdef inline Complex component(Field field, Vector axis) noexcept nogil:
    return complex_of(dot(field.real, axis), dot(field.imag, axis))


cdef inline Field composed(Complex a, Vector u, Complex b, Vector v) noexcept nogil:
    cdef Field f
    f.real = vector(
        a.real * u.x + b.real * v.x, a.real * u.y + b.real * v.y, a.real * u.z + b.real * v.z
    )
    f.imag = vector(
        a.imag * u.x + b.imag * v.x, a.imag * u.y + b.imag * v.y, a.imag * u.z + b.imag * v.z
    )
    return f


cdef inline Vector polarization(Vector way, bint horizontal, double end) noexcept nogil:
    """`end` is 1 at the transmitter and -1 at the receiver; it settles a vertical ray's axes."""
    cdef Vector level = vector(-way.y, way.x, 0)
    level = unit(level) if dot(level, level) > 1e-24 else vector(0, end, 0)
    return level if horizontal else cross(level, way)


cdef inline Bounce meet(
    const Material *slab, double frequency_hz, Vector way, Vector normal, bint through
) noexcept nogil:
    """The reflection off a slab, or the transmission through it."""
    cdef Bounce bounce
    cdef double k = wavenumber(frequency_hz), ghz = frequency_hz * 1e-9
    cdef double cosine = max(fabs(dot(way, normal)), 1e-12), real, imag, size, fade
    cdef Complex eta, w, te, tm, once, twice
    real, imag = slab.permittivity, -slab.conductivity / (2 * M_PI * 8.8541878188e-12)
    if slab.permittivity_exponent != 0:
        real *= pow(ghz, slab.permittivity_exponent)
    if slab.conductivity_exponent != 0:
        imag *= pow(ghz, slab.conductivity_exponent)
    imag /= frequency_hz
    eta = complex_of(real, imag)
    real = real - 1 + cosine * cosine
    size = max(sqrt(0.5 * (sqrt(real * real + imag * imag) + fabs(real))), 1e-12)
    w = complex_of(size, 0.5 * imag / size) if real >= 0 else complex_of(-0.5 * imag / size, -size)
    te, tm = ratio(cosine - w, cosine + w), ratio(eta * cosine - w, eta * cosine + w)
    size = k * slab.thickness
    fade = exp(size * w.imag) if size * w.imag > -700 else 0
    once = complex_of(fade * cos(size * w.real), -fade * sin(size * w.real))
    twice = once * once
    if through:
        bounce.te = ratio((1 - te * te) * once, 1 - te * te * twice)
        bounce.tm = ratio((1 - tm * tm) * once, 1 - tm * tm * twice)
    else:
        # Ament's factor for a rough surface.
        size = k * slab.roughness * cosine
        fade = exp(-2 * size * size) if size > 0 else 1
        bounce.te = ratio(fade * te * (1 - twice), 1 - te * te * twice)
        bounce.tm = ratio(fade * tm * (1 - twice), 1 - tm * tm * twice)
    bounce.electric = cross(way, normal)
    size = dot(bounce.electric, bounce.electric)
    bounce.electric = (
        scaled(bounce.electric, 1 / sqrt(size)) if size > 1e-16 else polarization(way, True, 1)
    )
    bounce.before = cross(way, bounce.electric)
    bounce.after = bounce.before if through else cross(mirrored(way, normal), bounce.electric)
    return bounce


cdef inline Field bounced(const Bounce *bounce, Field field) noexcept nogil:
    return composed(
        bounce.te * component(field, bounce.electric), bounce.electric,
        bounce.tm * component(field, bounce.before), bounce.after,
    )
