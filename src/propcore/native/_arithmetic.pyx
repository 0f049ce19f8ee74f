"""The steps with which the engine joins a model's formulas."""

from propcore.native.maths cimport hypot, maximum


# propcore: kernel
cdef inline double add(double left, double right) noexcept nogil:
    return left + right


# propcore: kernel
cdef inline double subtract(double left, double right) noexcept nogil:
    return left - right


# propcore: kernel
cdef inline double multiply(double left, double right) noexcept nogil:
    return left * right


# propcore: kernel
cdef inline double larger(double left, double right) noexcept nogil:
    return maximum(left, right)


# propcore: kernel
cdef inline double root_sum_square(double left, double right) noexcept nogil:
    return hypot(left, right)


# propcore: kernel
cdef inline double is_less(double left, double right) noexcept nogil:
    return 1.0 if left < right else 0.0


# propcore: kernel
cdef inline double by_state(double los, double los_value, double nlos_value) noexcept nogil:
    return los_value if los > 0.0 else nlos_value


# propcore: kernel
cdef inline double slant_m(
    double distance_m, double tx_height_m, double rx_height_m
) noexcept nogil:
    return hypot(distance_m, tx_height_m - rx_height_m)


# propcore: kernel
cdef inline double shortcut(double margin, double quick, double general) noexcept nogil:
    # The builder chooses ahead, so this never runs: `quick` only if the margin is a constant.
    return quick if margin >= 0.0 else general
