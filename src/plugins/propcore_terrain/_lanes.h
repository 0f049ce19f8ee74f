/* A few doubles that the arithmetic operators treat as one, for two things that compilers do not
 * vectorize by themselves: a sum, and reading both neighbors of scattered points.
 * These are macros, because a vector cannot pass between functions of different CPU variants. */
#ifndef PROPCORE_LANES_H
#define PROPCORE_LANES_H

#include "propcore_kernel.h"

/* A mark is a double whose low bits hold an index. */
#define MARKED(z, marks, lane) ((z) + (uint32_t)propcore_double_bits((marks)[lane]))

#if defined(__clang__) || (defined(__GNUC__) && __GNUC__ >= 12)
#define WIDTH 4
typedef double Lanes __attribute__((vector_size(32), aligned(8), may_alias));
typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));
#define LANES_SUM(x) (((x)[0] + (x)[2]) + ((x)[1] + (x)[3]))
#define PAIR_AT(z, marks, lane) (*(const Pair *)MARKED(z, marks, lane))
#define NEIGHBORS(z, marks, before, after) do { \
    Lanes even = __builtin_shufflevector(PAIR_AT(z, marks, 0), PAIR_AT(z, marks, 2), 0, 1, 2, 3); \
    Lanes odd = __builtin_shufflevector(PAIR_AT(z, marks, 1), PAIR_AT(z, marks, 3), 0, 1, 2, 3); \
    *(before) = __builtin_shufflevector(even, odd, 0, 4, 2, 6); \
    *(after) = __builtin_shufflevector(even, odd, 1, 5, 3, 7); \
} while (0)
#else
#define WIDTH 1
typedef double Lanes;
#define LANES_SUM(x) (x)
#define NEIGHBORS(z, marks, before, after) \
    (*(before) = MARKED(z, marks, 0)[0], *(after) = MARKED(z, marks, 0)[1])
#endif

#define LANES_AT(place) (*(const Lanes *)(place))
#define PUT_LANES(place, x) (*(Lanes *)(place) = (x))
#define NO_LANES ((Lanes){0})

#endif
