/* A few doubles that the arithmetic operators treat as one, for two things that compilers do not
 * vectorize by themselves: a sum, and reading both neighbors of scattered points.
 * These are macros, because a vector cannot pass between functions of different CPU variants. */
#ifndef PROPCORE_LANES_H
#define PROPCORE_LANES_H

#include "propcore_kernel.h"

/* A mark is a double whose low bits hold an index. */
#define MARKED(z, marks, lane) ((z) + (uint32_t)propcore_double_bits((marks)[lane]))

#if defined(__GNUC__)
#define WIDTH 4
typedef double Lanes __attribute__((vector_size(32), aligned(8), may_alias));
typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));
#define LANES_SUM(x) (((x)[0] + (x)[2]) + ((x)[1] + (x)[3]))
#if defined(__clang__)
#define PICK(a, b, i, j, k, l) __builtin_shufflevector(a, b, i, j, k, l)
#else
typedef int64_t Picks __attribute__((vector_size(32)));
#define PICK(a, b, i, j, k, l) __builtin_shuffle(a, b, (Picks){i, j, k, l})
#endif
#define NEIGHBORS(z, marks, before, after) do { \
    Pair p0 = *(const Pair *)MARKED(z, marks, 0), p1 = *(const Pair *)MARKED(z, marks, 1); \
    Pair p2 = *(const Pair *)MARKED(z, marks, 2), p3 = *(const Pair *)MARKED(z, marks, 3); \
    Lanes even = {p0[0], p0[1], p2[0], p2[1]}, odd = {p1[0], p1[1], p3[0], p3[1]}; \
    *(before) = PICK(even, odd, 0, 4, 2, 6); \
    *(after) = PICK(even, odd, 1, 5, 3, 7); \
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
