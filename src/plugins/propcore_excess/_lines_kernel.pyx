"""The line sum of ITU-R P.676, Annex 1.

A generated loop would go through the lines inside each point, which no compiler vectorises.
So this kernel brings loops of its own, which go through the points inside each line.
"""

from cpython.pycapsule cimport PyCapsule_New

from propcore.native.abi cimport (
    ABI_VERSION,
    LANES,
    PROPCORE_CAPSULE,
    propcore_loop_function,
    whole_lanes,
)
from propcore.native.maths cimport exp, log, sqrt, square
from propcore_excess._air_kernel cimport vapor_pressure_hpa

from propcore.kit import Kernel


cdef enum:
    OXYGEN_LINES = 44
    VAPOR_LINES = 35

# Tables 1 and 2 of P.676-12 and -13: f0 in GHz with a1 to a6 (but a4, which is zero), or b1 to b6.
cdef double[OXYGEN_LINES][6] OXYGEN = [
    [50.474214, 0.975, 9.651, 6.69, 2.566, 6.85],
    [50.987745, 2.529, 8.653, 7.17, 2.246, 6.8],
    [51.50336, 6.193, 7.709, 7.64, 1.947, 6.729],
    [52.021429, 14.32, 6.819, 8.11, 1.667, 6.64],
    [52.542418, 31.24, 5.983, 8.58, 1.388, 6.526],
    [53.066934, 64.29, 5.201, 9.06, 1.349, 6.206],
    [53.595775, 124.6, 4.474, 9.55, 2.227, 5.085],
    [54.130025, 227.3, 3.8, 9.96, 3.17, 3.75],
    [54.67118, 389.7, 3.182, 10.37, 3.558, 2.654],
    [55.221384, 627.1, 2.618, 10.89, 2.56, 2.952],
    [55.783815, 945.3, 2.109, 11.34, -1.172, 6.135],
    [56.264774, 543.4, 0.014, 17.03, 3.525, -0.978],
    [56.363399, 1331.8, 1.654, 11.89, -2.378, 6.547],
    [56.968211, 1746.6, 1.255, 12.23, -3.545, 6.451],
    [57.612486, 2120.1, 0.91, 12.62, -5.416, 6.056],
    [58.323877, 2363.7, 0.621, 12.95, -1.932, 0.436],
    [58.446588, 1442.1, 0.083, 14.91, 6.768, -1.273],
    [59.164204, 2379.9, 0.387, 13.53, -6.561, 2.309],
    [59.590983, 2090.7, 0.207, 14.08, 6.957, -0.776],
    [60.306056, 2103.4, 0.207, 14.15, -6.395, 0.699],
    [60.434778, 2438.0, 0.386, 13.39, 6.342, -2.825],
    [61.150562, 2479.5, 0.621, 12.92, 1.014, -0.584],
    [61.800158, 2275.9, 0.91, 12.63, 5.014, -6.619],
    [62.41122, 1915.4, 1.255, 12.17, 3.029, -6.759],
    [62.486253, 1503.0, 0.083, 15.13, -4.499, 0.844],
    [62.997984, 1490.2, 1.654, 11.74, 1.856, -6.675],
    [63.568526, 1078.0, 2.108, 11.34, 0.658, -6.139],
    [64.127775, 728.7, 2.617, 10.88, -3.036, -2.895],
    [64.67891, 461.3, 3.181, 10.38, -3.968, -2.59],
    [65.224078, 274.0, 3.8, 9.96, -3.528, -3.68],
    [65.764779, 153.0, 4.473, 9.55, -2.548, -5.002],
    [66.302096, 80.4, 5.2, 9.06, -1.66, -6.091],
    [66.836834, 39.8, 5.982, 8.58, -1.68, -6.393],
    [67.369601, 18.56, 6.818, 8.11, -1.956, -6.475],
    [67.900868, 8.172, 7.708, 7.64, -2.216, -6.545],
    [68.431006, 3.397, 8.652, 7.17, -2.492, -6.6],
    [68.960312, 1.334, 9.65, 6.69, -2.773, -6.65],
    [118.750334, 940.3, 0.01, 16.64, -0.439, 0.079],
    [368.498246, 67.4, 0.048, 16.4, 0.0, 0.0],
    [424.76302, 637.7, 0.044, 16.4, 0.0, 0.0],
    [487.249273, 237.4, 0.049, 16.0, 0.0, 0.0],
    [715.392902, 98.1, 0.145, 16.0, 0.0, 0.0],
    [773.83949, 572.3, 0.141, 16.2, 0.0, 0.0],
    [834.145546, 183.1, 0.145, 14.7, 0.0, 0.0],
]
cdef double[VAPOR_LINES][7] VAPOR = [
    [22.23508, 0.1079, 2.144, 26.38, 0.76, 5.087, 1.0],
    [67.80396, 0.0011, 8.732, 28.58, 0.69, 4.93, 0.82],
    [119.99594, 0.0007, 8.353, 29.48, 0.7, 4.78, 0.79],
    [183.310087, 2.273, 0.668, 29.06, 0.77, 5.022, 0.85],
    [321.22563, 0.047, 6.179, 24.04, 0.67, 4.398, 0.54],
    [325.152888, 1.514, 1.541, 28.23, 0.64, 4.893, 0.74],
    [336.227764, 0.001, 9.825, 26.93, 0.69, 4.74, 0.61],
    [380.197353, 11.67, 1.048, 28.11, 0.54, 5.063, 0.89],
    [390.134508, 0.0045, 7.347, 21.52, 0.63, 4.81, 0.55],
    [437.346667, 0.0632, 5.048, 18.45, 0.6, 4.23, 0.48],
    [439.150807, 0.9098, 3.595, 20.07, 0.63, 4.483, 0.52],
    [443.018343, 0.192, 5.048, 15.55, 0.6, 5.083, 0.5],
    [448.001085, 10.41, 1.405, 25.64, 0.66, 5.028, 0.67],
    [470.888999, 0.3254, 3.597, 21.34, 0.66, 4.506, 0.65],
    [474.689092, 1.26, 2.379, 23.2, 0.65, 4.804, 0.64],
    [488.490108, 0.2529, 2.852, 25.86, 0.69, 5.201, 0.72],
    [503.568532, 0.0372, 6.731, 16.12, 0.61, 3.98, 0.43],
    [504.482692, 0.0124, 6.731, 16.12, 0.61, 4.01, 0.45],
    [547.67644, 0.9785, 0.158, 26.0, 0.7, 4.5, 1.0],
    [552.02096, 0.184, 0.158, 26.0, 0.7, 4.5, 1.0],
    [556.935985, 497.0, 0.159, 30.86, 0.69, 4.552, 1.0],
    [620.700807, 5.015, 2.391, 24.38, 0.71, 4.856, 0.68],
    [645.766085, 0.0067, 8.633, 18.0, 0.6, 4.0, 0.5],
    [658.00528, 0.2732, 7.816, 32.1, 0.69, 4.14, 1.0],
    [752.033113, 243.4, 0.396, 30.86, 0.68, 4.352, 0.84],
    [841.051732, 0.0134, 8.177, 15.9, 0.33, 5.76, 0.45],
    [859.965698, 0.1325, 8.055, 30.6, 0.68, 4.09, 0.84],
    [899.303175, 0.0547, 7.914, 29.85, 0.68, 4.53, 0.9],
    [902.611085, 0.0386, 8.429, 28.65, 0.7, 5.1, 0.95],
    [906.205957, 0.1836, 5.11, 24.08, 0.7, 4.7, 0.53],
    [916.171582, 8.4, 1.441, 26.73, 0.7, 5.15, 0.78],
    [923.112692, 0.0079, 10.293, 29.0, 0.7, 5.0, 0.8],
    [970.315022, 9.009, 1.919, 25.5, 0.64, 4.94, 0.67],
    [987.926764, 134.6, 0.257, 29.85, 0.68, 4.55, 0.9],
    [1780.0, 17506.0, 0.952, 196.3, 2.0, 24.15, 5.0],
]


cdef struct Air:
    # What all lines need to know of the weather.
    double dry_hpa
    double vapor_hpa
    double theta
    double log_theta
    double theta_08


cdef struct Line:
    double center_ghz
    double strength  # Divided by the center, and without the factors that all lines share.
    double width_ghz
    double mixing


cdef inline Air air_of(double dry_hpa, double temperature_k, double vapor_g_m3) noexcept nogil:
    cdef double theta = 300.0 / temperature_k
    cdef double log_theta = log(theta)
    cdef double vapor_hpa = vapor_pressure_hpa(vapor_g_m3, temperature_k)
    return Air(dry_hpa, vapor_hpa, theta, log_theta, exp(0.8 * log_theta))


cdef inline Line oxygen_line(const double *a, Air air) noexcept nogil:
    cdef double width_ghz = (
        (1e-4 * a[3]) * (air.dry_hpa * air.theta_08 + 1.1 * air.vapor_hpa * air.theta)
    )
    return Line(
        a[0],
        (a[1] / a[0]) * exp(a[2] * (1.0 - air.theta)),
        sqrt(square(width_ghz) + 2.25e-6),
        (a[4] + a[5] * air.theta) * 1e-4 * (air.dry_hpa + air.vapor_hpa) * air.theta_08,
    )


cdef inline Line vapor_line(const double *b, Air air) noexcept nogil:
    cdef double width_ghz = (1e-4 * b[3]) * (
        air.dry_hpa * exp(b[4] * air.log_theta) + b[5] * air.vapor_hpa * exp(b[6] * air.log_theta)
    )
    cdef double doppler = 2.1316e-12 * square(b[0]) / air.theta
    return Line(
        b[0],
        (b[1] / b[0]) * exp(b[2] * (1.0 - air.theta)),
        0.535 * width_ghz + sqrt(0.217 * square(width_ghz) + doppler),
        0.0,
    )


cdef inline double absorbed(Line line, double f_ghz) noexcept nogil:
    """Both wings over one denominator, because the division sets the pace."""
    cdef double near = line.center_ghz - f_ghz
    cdef double far = line.center_ghz + f_ghz
    cdef double near_size = square(near) + square(line.width_ghz)
    cdef double far_size = square(far) + square(line.width_ghz)
    return line.strength * (
        (line.width_ghz - line.mixing * near) * far_size
        + (line.width_ghz - line.mixing * far) * near_size
    ) / (near_size * far_size)


cdef inline double oxygen_db_per_km(double lines, double f_ghz, Air air) noexcept nogil:
    cdef double debye_ghz = 5.6e-4 * (air.dry_hpa + air.vapor_hpa) * air.theta_08
    cdef double continuum = (
        6.14e-5 * debye_ghz / (square(debye_ghz) + square(f_ghz))
        + 1.4e-12 * air.dry_hpa * air.theta * sqrt(air.theta) / (1.0 + 1.9e-5 * f_ghz * sqrt(f_ghz))
    )
    return 0.182 * square(f_ghz * air.theta) * air.dry_hpa * (1e-7 * air.theta * lines + continuum)


cdef inline double vapor_db_per_km(double lines, double f_ghz, Air air) noexcept nogil:
    return 0.0182 * square(f_ghz * air.theta) * air.vapor_hpa * air.theta * sqrt(air.theta) * lines


# propcore: vector
cdef void frequency_chunk(
    size_t count, const double *frequency_hz, const Air *weather, double *oxygen, double *vapor
) noexcept nogil:
    cdef double f_ghz[CHUNK]
    cdef double oxygen_sum[CHUNK]
    cdef double vapor_sum[CHUNK]
    cdef Air air = weather[0]
    cdef Line line
    cdef size_t i
    cdef int k
    for i in range(whole_lanes(count)):
        f_ghz[i] = frequency_hz[i] / 1e9
        oxygen_sum[i] = vapor_sum[i] = 0.0
    for k in range(OXYGEN_LINES):
        line = oxygen_line(OXYGEN[k], air)
        for i in range(whole_lanes(count)):
            oxygen_sum[i] += absorbed(line, f_ghz[i])
    for k in range(VAPOR_LINES):
        line = vapor_line(VAPOR[k], air)
        for i in range(whole_lanes(count)):
            vapor_sum[i] += absorbed(line, f_ghz[i])
    for i in range(whole_lanes(count)):
        oxygen[i] = oxygen_db_per_km(oxygen_sum[i], f_ghz[i], air)
        vapor[i] = vapor_db_per_km(vapor_sum[i], f_ghz[i], air)


cdef struct Points:
    double f_ghz[CHUNK]
    double dry_hpa[CHUNK]
    double vapor_hpa[CHUNK]
    double theta[CHUNK]
    double log_theta[CHUNK]
    double theta_08[CHUNK]
    double oxygen_sum[CHUNK]
    double vapor_sum[CHUNK]


cdef inline Air air_at(const Points *at, size_t i) noexcept nogil:
    return Air(at.dry_hpa[i], at.vapor_hpa[i], at.theta[i], at.log_theta[i], at.theta_08[i])


# propcore: vector
cdef void weather_chunk(
    size_t count, const double *frequency_hz, const double *dry_hpa, const double *temperature_k,
    const double *vapor_g_m3, double *oxygen, double *vapor
) noexcept nogil:
    cdef Points at
    cdef Air air
    cdef size_t i
    cdef int k
    for i in range(whole_lanes(count)):
        air = air_of(dry_hpa[i], temperature_k[i], vapor_g_m3[i])
        at.f_ghz[i] = frequency_hz[i] / 1e9
        at.dry_hpa[i], at.vapor_hpa[i], at.theta[i] = air.dry_hpa, air.vapor_hpa, air.theta
        at.log_theta[i], at.theta_08[i] = air.log_theta, air.theta_08
        at.oxygen_sum[i] = at.vapor_sum[i] = 0.0
    for k in range(OXYGEN_LINES):
        for i in range(whole_lanes(count)):
            at.oxygen_sum[i] += absorbed(oxygen_line(OXYGEN[k], air_at(&at, i)), at.f_ghz[i])
    for k in range(VAPOR_LINES):
        for i in range(whole_lanes(count)):
            at.vapor_sum[i] += absorbed(vapor_line(VAPOR[k], air_at(&at, i)), at.f_ghz[i])
    for i in range(whole_lanes(count)):
        oxygen[i] = oxygen_db_per_km(at.oxygen_sum[i], at.f_ghz[i], air_at(&at, i))
        vapor[i] = vapor_db_per_km(at.vapor_sum[i], at.f_ghz[i], air_at(&at, i))


cdef void sum_over_frequencies(
    size_t count, const double *frequency_hz, double dry_hpa, double temperature_k,
    double vapor_g_m3, double *oxygen, double *vapor
) noexcept nogil:
    cdef Air air = air_of(dry_hpa, temperature_k, vapor_g_m3)
    cdef size_t i = 0
    while i < count:
        frequency_chunk(
            min(count - i, <size_t>CHUNK), frequency_hz + i, &air, oxygen + i, vapor + i
        )
        i += CHUNK


cdef void sum_over_weather(size_t count, const double **arguments, double **results) noexcept nogil:
    cdef size_t i = 0
    while i < count:
        weather_chunk(
            min(count - i, <size_t>CHUNK), arguments[0] + i, arguments[1] + i, arguments[2] + i,
            arguments[3] + i, results[0] + i, results[1] + i,
        )
        i += CHUNK


cdef void frequency_loop(size_t count, const double **a, double **results) noexcept nogil:
    sum_over_frequencies(count, a[0], a[1][0], a[2][0], a[3][0], results[0], results[1])


cdef void one_point(const double *a, double *results) noexcept nogil:
    cdef double lanes[3][LANES]
    cdef int i
    for i in range(LANES):
        lanes[0][i] = a[0]
    sum_over_frequencies(LANES, lanes[0], a[1], a[2], a[3], lanes[1], lanes[2])
    results[0], results[1] = lanes[1][0], lanes[2][0]


cdef propcore_loop loop_of(uint64_t arrays, ArrayLoop run) noexcept:
    """One function serves every CPU, since the vector functions that it calls dispatch."""
    cdef propcore_loop loop
    loop.arrays = arrays
    loop.run[0] = loop.run[1] = loop.run[2] = <propcore_loop_function>run
    return loop


cdef object publish(
    propcore_kernel *kernel, const char *name, const char *argument_names, int result_count,
    propcore_point_function point, const propcore_loop *loops, int loop_count
):
    """Fill in a kernel that lives as long as its module, and return it for declarations."""
    kernel.abi_version, kernel.size = ABI_VERSION, sizeof(propcore_kernel)
    kernel.name, kernel.argument_names = name, argument_names
    kernel.argument_count, kernel.result_count = len(argument_names.split()), result_count
    kernel.point[0] = kernel.point[1] = kernel.point[2] = point
    kernel.loop_count, kernel.loops = loop_count, loops
    return Kernel(PyCapsule_New(kernel, PROPCORE_CAPSULE, NULL), __name__)


cdef propcore_kernel KERNEL
cdef propcore_loop LOOPS[2]
LOOPS[0] = loop_of(0b0001, frequency_loop)
LOOPS[1] = loop_of(0b1111, sum_over_weather)
line_sum = publish(
    &KERNEL, b"line_sum", b"frequency_hz dry_pressure_hpa temperature_k water_vapor_g_m3", 2,
    one_point, LOOPS, 2,
)
