/* The contract between compiled formulas and the engine, and the macros that build CPU variants. */
#ifndef PROPCORE_KERNEL_H
#define PROPCORE_KERNEL_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define PROPCORE_ABI_VERSION 1
#define PROPCORE_CAPSULE "propcore.kernel"
#define PROPCORE_ISA_COUNT 3 /* baseline, AVX2, AVX-512 */
#define PROPCORE_MAX_OPERANDS 32 /* arguments and results of one formula */

/* Loops get a multiple of this many points. No scalar remainder runs, so a point's result
   cannot depend on where it stands in its array. */
#define PROPCORE_LANES 16
#define PROPCORE_WHOLE_LANES(count) ((count) & ~(size_t)(PROPCORE_LANES - 1))

typedef void (*propcore_point_function)(const double *arguments, double *results);
typedef void (*propcore_loop_function)(size_t count, const double *const *arguments,
                                       double *const *results);

typedef struct {
    uint64_t arrays; /* bit k: argument k is an array; the others are read once */
    propcore_loop_function run[PROPCORE_ISA_COUNT];
} propcore_loop;

typedef struct {
    uint32_t abi_version; /* these two fields keep their place in every version */
    uint32_t size;
    const char *name;
    const char *argument_names; /* separated by spaces */
    uint32_t argument_count;
    uint32_t result_count;
    propcore_point_function point[PROPCORE_ISA_COUNT];
    uint32_t loop_count;
    const propcore_loop *loops; /* fewest arrays first; the last takes all that may vary */
} propcore_kernel;

enum { PROPCORE_INLAND, PROPCORE_COASTAL, PROPCORE_SEA };

/* Points from the transmitter to the receiver. All values are finite. */
typedef struct {
    size_t count; /* at least 2 */
    double spacing_m; /* 0 if the points are uneven */
    const double *distance_m; /* rising from 0 */
    const double *elevation_m; /* of the ground, above sea level */
    const double *clutter_m; /* NULL if there is none */
    const uint8_t *zone; /* NULL if all is inland */
} propcore_terrain_profile;

#if defined(__GNUC__)
#define PROPCORE_BASELINE __attribute__((flatten, noinline))
#else
#define PROPCORE_BASELINE
#endif

#if defined(__GNUC__) && defined(__x86_64__)
#define PROPCORE_X86 1
#define PROPCORE_AVX2 __attribute__((target("avx2,fma"), flatten, noinline))
#define PROPCORE_AVX512 \
    __attribute__((target("avx2,fma,avx512f,avx512dq,avx512vl,avx512bw"), flatten, noinline))
#define PROPCORE_VARIANTS(name) {name##_baseline, name##_avx2, name##_avx512}
#else
#define PROPCORE_X86 0
#define PROPCORE_VARIANTS(name) {name##_baseline, name##_baseline, name##_baseline}
#endif

#if defined(__clang__)
#define PROPCORE_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#elif defined(__GNUC__)
#define PROPCORE_INDEPENDENT _Pragma("GCC ivdep")
#else
#define PROPCORE_INDEPENDENT
#endif

static inline int propcore_best_isa(void) {
#if PROPCORE_X86
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 0;
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") ? 2 : 1;
#else
    return 0;
#endif
}

static inline uint64_t propcore_double_bits(double x) { uint64_t y; memcpy(&y, &x, 8); return y; }
static inline double propcore_bits_double(uint64_t x) { double y; memcpy(&y, &x, 8); return y; }
static inline uint32_t propcore_float_bits(float x) { uint32_t y; memcpy(&y, &x, 4); return y; }
static inline float propcore_bits_float(uint32_t x) { float y; memcpy(&y, &x, 4); return y; }

#endif
