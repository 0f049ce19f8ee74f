"""Run a program of kernels and range checks over arrays, one cache-sized block at a time.

Python calls, studies and the C interface all come through `run` or `run_point`, which take no
GIL and allocate nothing. A step whose arguments are all scalars runs once. Otherwise it runs the
leanest of its kernel's loops, so the terms that scalars decide stay out of the loop.
"""

from libc.stdint cimport int64_t, uint8_t, uint64_t, uintptr_t
from libc.string cimport memcpy, memset

from propcore.native._screen cimport any_beyond, any_fraction, count_marks, fill, mark_outside
from propcore.native.abi cimport LANES, MAX_OPERANDS, double_bits, propcore_loop, whole_lanes
from propcore.native.maths cimport NAN, fabs, nearest

import threading

import numpy as np

from propcore.native import ISA_INDEX

cdef int isa = ISA_INDEX
cdef object failures = threading.local()


cdef struct Frame:
    const Code *code
    size_t count  # The links of this block, and that count rounded up to whole lanes.
    size_t padded
    size_t stride
    double *scratch
    double *marks  # Each link's flags, as doubles so that they share a vector with the values.
    bint marked
    double *places[MAX_VARIABLES]
    double scalars[MAX_VARIABLES]
    uint8_t is_array[MAX_VARIABLES]


def take_failure():
    """Return the exception that a Python step raised on this thread, and forget it."""
    return failures.__dict__.pop("error")


cdef int call_python(
    const Step *step, size_t count, double **arguments, uint64_t arrays, double *result
) noexcept with gil:
    cdef double[::1] view
    try:
        values = []
        for k in range(step.argument_count):
            if arrays >> k & 1:
                # A copy, because the function may change it or keep it.
                values.append(np.empty(count))
                view = values[k]
                memcpy(&view[0], arguments[k], count * sizeof(double))
            else:
                values.append(np.float64(arguments[k][0]))
        view = (<object>step.function)(count, values)
        memcpy(result, &view[0], count * sizeof(double))
    except BaseException as error:
        failures.error = error
        return PYTHON_FAILED
    return 0


cdef inline double value_of(const Code *code, const double *values, int slot) noexcept nogil:
    if slot < code.variable_count:
        return values[slot]
    return code.constants[slot - code.variable_count]


cdef inline int step_point(const Code *code, const Step *step, double *values) noexcept nogil:
    cdef double arguments[MAX_OPERANDS]
    cdef double *pointers[MAX_OPERANDS]
    cdef double *results = values + step.slots[step.argument_count]
    cdef int k
    for k in range(step.argument_count):
        arguments[k] = value_of(code, values, step.slots[k])
    if step.kernel != NULL:
        step.kernel.point[isa](arguments, results)
        return 0
    for k in range(step.argument_count):
        pointers[k] = &arguments[k]
    return call_python(step, 1, pointers, 0, results)


cdef inline bint is_whole(double x) noexcept nogil:
    return nearest(fabs(x)) == fabs(x)


cdef inline int judge(const Check *check, double x, bint given) noexcept nogil:
    if not (check.possible_low <= x <= check.possible_high) or (check.whole and not is_whole(x)):
        return MISSING if given and x != x else IMPOSSIBLE
    return 0 if check.valid_low <= x <= check.valid_high else OUTSIDE


cdef inline int judge_point(
    const Code *code, const double *values, int start, int stop
) noexcept nogil:
    cdef const Check *check
    cdef double x
    cdef int k, status = 0
    for k in range(start, stop):
        check = &code.checks[k]
        x = value_of(code, values, check.slot)
        # The valid range lies inside the possible one, so this settles nearly every link.
        if check.valid_low <= x <= check.valid_high and not check.whole:
            continue
        if check.state_slot < 0 or value_of(code, values, check.state_slot) == check.state:
            status |= judge(check, x, k < code.given_check_count)
    return status


cdef int run_point(const Code *code, const double *inputs, double *outputs) noexcept nogil:
    """Compute one link and return its flags."""
    cdef double values[MAX_VARIABLES]
    cdef int k, status
    if code.input_count == 1:  # The compiler makes the loop a call of memcpy.
        values[0] = inputs[0]
    else:
        for k in range(code.input_count):
            values[k] = inputs[k]
    status = judge_point(code, values, 0, code.given_check_count)
    if status <= OUTSIDE:
        for k in range(code.step_count):
            if step_point(code, &code.steps[k], values) < 0:
                return PYTHON_FAILED
        status |= judge_point(code, values, code.given_check_count, code.check_count)
    for k in range(code.output_count):
        outputs[k] = value_of(code, values, code.outputs[k]) if status <= OUTSIDE else NAN
    return status


cdef inline bint varies(const Frame *frame, int slot) noexcept nogil:
    return 0 <= slot < frame.code.variable_count and frame.is_array[slot]


cdef inline double *place_of(Frame *frame, int slot) noexcept nogil:
    if slot < frame.code.variable_count:
        return frame.places[slot]
    return &frame.code.constants[slot - frame.code.variable_count]


cdef inline double *spread(Frame *frame, int slot, int spare) noexcept nogil:
    """Return the slot as an array, using a spare block of scratch if it is a scalar."""
    if varies(frame, slot):
        return frame.places[slot]
    cdef double *block = frame.scratch + (frame.code.buffer_count + spare) * frame.stride
    fill(frame.padded, block, place_of(frame, slot)[0])
    return block


cdef inline void pad(const Frame *frame, double *values) noexcept nogil:
    cdef size_t i
    for i in range(frame.count, frame.padded):
        values[i] = values[frame.count - 1]


cdef int check_block(
    Frame *frame, int index, int status, size_t start, Findings *findings
) noexcept nogil:
    """Mark the links that fail a check, and return the block's status with their flags."""
    cdef const Check *check = &frame.code.checks[index]
    cdef bint given = index < frame.code.given_check_count
    cdef const double *x = place_of(frame, check.slot)
    cdef const double *states = NULL
    cdef bint fraction
    if check.state_slot >= 0:
        if varies(frame, check.state_slot):
            states = frame.places[check.state_slot]
        elif place_of(frame, check.state_slot)[0] != check.state:
            return status
    if varies(frame, check.slot):
        fraction = check.whole and any_fraction(frame.padded, x) != 0
        if not fraction and not any_beyond(frame.padded, x, check.valid_low, check.valid_high):
            return status
    elif judge(check, x[0], given) == 0:
        return status
    else:
        fraction = check.whole
        x = spread(frame, check.slot, 0)
    if not frame.marked:
        fill(frame.padded, frame.marks, 0.0)
        frame.marked = True

    cdef size_t i, first = 0
    cdef int64_t outside = 0
    cdef int verdict
    # Links out of range are common in a study, so that case alone has a vector loop.
    if (
        status <= OUTSIDE and states == NULL and not fraction
        and not any_beyond(frame.padded, x, check.possible_low, check.possible_high)
    ):
        first = whole_lanes(frame.count)
        outside = mark_outside(first, x, check.valid_low, check.valid_high, frame.marks)
    for i in range(first, frame.count):
        if states != NULL and states[i] != check.state:
            continue
        if not given and frame.marks[i] > OUTSIDE:
            continue
        verdict = judge(check, x[i], given)
        frame.marks[i] = <int>frame.marks[i] | verdict
        status |= verdict
        outside += verdict == OUTSIDE
        if verdict == IMPOSSIBLE and not 0 <= findings.impossible_index <= <int64_t>(start + i):
            findings.impossible_index = start + i
            findings.impossible_check = index
            findings.impossible_value = x[i]
    if findings.outside_by_check != NULL:
        findings.outside_by_check[index] += outside
    return status | (OUTSIDE if outside else 0)


cdef void step_links(
    Frame *frame, const Step *step, double **operands, uint64_t arrays
) noexcept nogil:
    """Run a formula that has no loop. It is costly, so void and repeated links skip it."""
    cdef double arguments[MAX_OPERANDS]
    cdef double results[MAX_OPERANDS]
    cdef double value
    cdef bint void_link, known = False
    cdef size_t i
    cdef int k
    for i in range(frame.count):
        void_link = frame.marked and frame.marks[i] > OUTSIDE
        if not void_link:
            for k in range(step.argument_count):
                value = operands[k][i if arrays >> k & 1 else 0]
                known = known and double_bits(value) == double_bits(arguments[k])
                arguments[k] = value
            if not known:
                step.kernel.point[isa](arguments, results)
            known = True
        for k in range(step.result_count):
            operands[step.argument_count + k][i] = NAN if void_link else results[k]
    for k in range(step.result_count):
        pad(frame, operands[step.argument_count + k])


cdef int step_block(Frame *frame, const Step *step) noexcept nogil:
    cdef double *operands[MAX_OPERANDS]
    cdef uint64_t arrays = 0
    cdef const propcore_loop *loop
    cdef int k
    for k in range(step.argument_count + step.result_count):
        operands[k] = place_of(frame, step.slots[k])
    for k in range(step.argument_count):
        arrays |= <uint64_t>varies(frame, step.slots[k]) << k
    if step.kernel == NULL:
        if call_python(step, frame.count, operands, arrays, operands[step.argument_count]) < 0:
            return PYTHON_FAILED
        pad(frame, operands[step.argument_count])
        return 0
    loop = step.kernel.loops
    while arrays & ~loop.arrays:
        loop += 1
    if loop.run[isa] == NULL:
        step_links(frame, step, operands, arrays)
        return 0
    for k in range(step.argument_count):
        if (loop.arrays & ~arrays) >> k & 1:
            operands[k] = spread(frame, step.slots[k], k)
    loop.run[isa](frame.padded, <void *>operands, <void *>&operands[step.argument_count])
    return 0


cdef void settle_block(
    Frame *frame, int status, double **outputs, size_t start, uint8_t *flags, int options,
    Findings *findings
) noexcept nogil:
    """Deliver the outputs and flags, with NaN for the links that have no value."""
    cdef const Code *code = frame.code
    cdef int void_flags = IMPOSSIBLE | MISSING | (OUTSIDE if options & NAN_OUTSIDE else 0)
    cdef size_t i, first = 0
    cdef int k
    for k in range(code.output_count):
        if place_of(frame, code.outputs[k]) != outputs[k] + start:
            memcpy(
                outputs[k] + start, spread(frame, code.outputs[k], 0), frame.count * sizeof(double)
            )
        if status & void_flags:
            for i in range(frame.count):
                if <int>frame.marks[i] & void_flags:
                    outputs[k][start + i] = NAN
    if status == OUTSIDE:
        first = whole_lanes(frame.count)
        findings.outside_count += count_marks(first, frame.marks)
    if status:
        for i in range(first, frame.count):
            findings.outside_count += <int>frame.marks[i] & OUTSIDE
    if flags != NULL and status:
        for i in range(frame.count):
            flags[start + i] = <uint8_t>frame.marks[i]
    elif flags != NULL:
        memset(flags + start, 0, frame.count)


cdef inline size_t scratch_blocks(const Code *code) noexcept nogil:
    return code.buffer_count + code.widest_step + 1


cdef size_t scratch_size(const Code *code, size_t count) noexcept nogil:
    """The doubles of scratch that suit a run. With fewer, it takes shorter blocks."""
    return scratch_blocks(code) * min(code.block, whole_lanes(count + LANES - 1)) + LANES


cdef int run(
    const Code *code, size_t count, const double **inputs, uint64_t arrays, double **outputs,
    uint8_t *flags, int options, double *scratch, size_t scratch_count, Findings *findings
) noexcept nogil:
    """Compute `count` links. Bit k of `arrays` says that input k has a value for each link.

    No output may overlap an input. Counts are added to those already in `findings`.
    """
    cdef Frame frame
    cdef const Step *step
    cdef size_t start = 0
    cdef int j, k, slot, status, overall = 0
    cdef bint step_varies
    findings.impossible_index = -1
    if count == 0:
        return 0
    if scratch_count < scratch_size(code, 1):
        return SCRATCH_TOO_SMALL
    frame.code = code
    frame.stride = min(code.block, whole_lanes((scratch_count - LANES) // scratch_blocks(code)))
    frame.scratch = <double *>((<uintptr_t>scratch + 63) & ~<uintptr_t>63)
    frame.marks = frame.scratch + (scratch_blocks(code) - 1) * frame.stride
    for slot in range(code.variable_count):
        frame.places[slot] = &frame.scalars[slot]
    for slot in range(code.input_count):
        frame.is_array[slot] = arrays >> slot & 1
        frame.scalars[slot] = inputs[slot][0]
    for j in range(code.step_count):
        step = &code.steps[j]
        step_varies = False
        for k in range(step.argument_count):
            step_varies |= varies(&frame, step.slots[k])
        for k in range(step.result_count):
            frame.is_array[step.slots[step.argument_count + k]] = step_varies

    while start < count:
        frame.count = min(frame.stride, count - start)
        frame.padded = whole_lanes(frame.count + LANES - 1)
        frame.marked = False
        for slot in range(code.variable_count):
            if frame.is_array[slot]:
                frame.places[slot] = frame.scratch + code.buffers[slot] * frame.stride
        for slot in range(code.input_count):
            if frame.is_array[slot] and frame.padded == frame.count:
                frame.places[slot] = <double *>inputs[slot] + start
            elif frame.is_array[slot]:
                memcpy(frame.places[slot], inputs[slot] + start, frame.count * sizeof(double))
                pad(&frame, frame.places[slot])
        for k in range(code.output_count):
            slot = code.outputs[k]
            if slot >= code.input_count and varies(&frame, slot) and frame.padded == frame.count:
                frame.places[slot] = outputs[k] + start

        status = 0
        for k in range(code.early_check_count):
            status = check_block(&frame, k, status, start, findings)
        if status & IMPOSSIBLE and options & STOP_AT_IMPOSSIBLE:
            return overall | status
        for j in range(code.step_count):
            step = &code.steps[j]
            if frame.is_array[step.slots[step.argument_count]]:
                if step_block(&frame, step) < 0:
                    return PYTHON_FAILED
            elif start == 0 and step_point(code, step, frame.scalars) < 0:
                return PYTHON_FAILED
        for k in range(code.early_check_count, code.check_count):
            status = check_block(&frame, k, status, start, findings)
        if status & IMPOSSIBLE and options & STOP_AT_IMPOSSIBLE:
            return overall | status
        settle_block(&frame, status, outputs, start, flags, options, findings)
        overall |= status
        start += frame.count
    return overall
