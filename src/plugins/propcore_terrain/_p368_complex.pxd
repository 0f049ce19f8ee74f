"""Complex arithmetic without the care for infinities that makes C's own slow."""

from propcore.native.maths cimport square

ctypedef double complex Complex


cdef inline Complex _complex(double real, double imaginary) noexcept nogil:
    cdef Complex z = 0.0
    z.real, z.imag = real, imaginary
    return z


cdef inline double _norm(Complex z) noexcept nogil:
    return square(z.real) + square(z.imag)


cdef inline Complex _scaled(Complex z, double factor) noexcept nogil:
    return _complex(z.real * factor, z.imag * factor)


cdef inline Complex _inverse(Complex z) noexcept nogil:
    return _scaled(z.conjugate(), 1.0 / _norm(z))


cdef inline Complex _polynomial(const double *coefficients, int count, Complex z) noexcept nogil:
    """Real coefficients, lowest first, divided by the real quadratic that has z as a root."""
    cdef double twice_real = 2.0 * z.real, norm = _norm(z), high = 0.0, low = 0.0
    cdef int n
    for n in range(count - 1, -1, -1):
        high, low = low + twice_real * high, coefficients[n] - norm * high
    return _complex(low + high * z.real, high * z.imag)
