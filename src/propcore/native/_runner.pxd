from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint8_t, uint64_t

from propcore.native.abi cimport MAX_OPERANDS, propcore_kernel


cdef enum:
    MAX_VARIABLES = 512

cdef enum:  # The flags of one link. A run returns the union over its links.
    OUTSIDE = 1
    IMPOSSIBLE = 2
    MISSING = 4
    PYTHON_FAILED = -1  # In place of flags; take_failure() has the exception.
    SCRATCH_TOO_SMALL = -2

cdef enum:  # The options of a run.
    STOP_AT_IMPOSSIBLE = 1
    NAN_OUTSIDE = 2


cdef struct Step:
    const propcore_kernel *kernel
    PyObject *function  # Where there is no kernel.
    int argument_count
    int result_count
    int slots[MAX_OPERANDS]


cdef struct Check:
    int slot
    int state_slot  # If not -1, the check applies only where this slot holds `state`.
    double state
    double possible_low
    double possible_high
    double valid_low
    double valid_high
    bint whole


cdef struct Code:
    # Slots are numbered: inputs, then the results of steps, then constants.
    int input_count
    int variable_count
    int step_count
    int check_count
    int given_check_count  # These come first, and need no step; NaN in them is MISSING.
    int early_check_count  # How many of them run before the steps of a block.
    int output_count
    int buffer_count
    int widest_step
    size_t block
    double *constants
    int *buffers  # Which block of scratch each variable lives in.
    int *outputs
    Step *steps
    Check *checks


cdef struct Findings:
    int64_t *outside_by_check  # May be NULL.
    int64_t outside_count
    int64_t impossible_index  # The first, or -1.
    int impossible_check
    double impossible_value


cdef size_t scratch_size(const Code *code, size_t count) noexcept nogil
cdef int run(
    const Code *code, size_t count, const double **inputs, uint64_t arrays, double **outputs,
    uint8_t *flags, int options, double *scratch, size_t scratch_count, Findings *findings
) noexcept nogil
cdef int run_point(const Code *code, const double *inputs, double *outputs) noexcept nogil
