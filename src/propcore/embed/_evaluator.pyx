"""Run a model's program for a compiled caller: C, Cython or Numba.

A compiled model takes no GIL and allocates nothing here, even to report an error.
"""

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport NAN
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t, uintptr_t
from libc.stdio cimport snprintf
from libc.string cimport memcpy, memset, strlen

from propcore.native._program cimport Program
from propcore.native._runner cimport (
    IMPOSSIBLE,
    NAN_OUTSIDE,
    Code,
    Findings,
    run,
    run_point,
    scratch_size,
)

from propcore._errors import InputError, PluginError
from propcore.embed import _plan
from propcore.native._runner import take_failure


cdef extern from "_handle.h" nogil:
    enum: PROPCORE_API_VERSION

    ctypedef struct propcore_links:
        size_t count
        const double **inputs
        uint64_t scalars
        double *results
        uint8_t *flags

    ctypedef struct propcore_info:
        uint32_t version, size
        const char *name
        const char *warnings
        bint distance_is_slant, has_sigma, has_los_probability, calls_python, takes_profile

    ctypedef struct propcore_model:
        uint32_t version, size
        void *evaluator
        int (*link)(const propcore_model *, const double *, double *, char *) noexcept nogil
        int (*links)(const propcore_model *, const propcore_links *, char *) noexcept nogil
        size_t input_count
        bint is_loss_by_distance
        propcore_info info

cdef enum:
    MAX_INPUTS = 64
    MAX_CHECKS = 256
    STACK_DOUBLES = 6144  # Whole blocks for a model with up to 11 arrays at a time.
    STAGED_LINKS = 1024

cdef enum:  # The values of out_of_range.
    WARN, RAISE, TO_NAN, IGNORE

_POLICIES = {"warn": WARN, "raise": RAISE, "nan": TO_NAN, "ignore": IGNORE}


cdef struct Wording:
    int input_index
    const char *model
    const char *parameter
    const char *requirement
    const char *outside


cdef struct State:
    propcore_model handle  # First, so that a pointer to one is a pointer to the other.
    const Code *code
    int policy
    const char *ranges
    size_t ranges_size
    const char *names[MAX_INPUTS]
    Wording wordings[MAX_CHECKS]


cdef inline char *tail(char *message) noexcept nogil:
    return message + strlen(message)


cdef inline size_t room(char *message) noexcept nogil:
    return MESSAGE_SIZE - strlen(message)


cdef void say_impossible(
    const State *state, const propcore_links *links, size_t index, const Findings *findings,
    char *message
) noexcept nogil:
    cdef const Wording *wording = &state.wordings[findings.impossible_check]
    cdef size_t k
    if wording.input_index >= 0:
        snprintf(message, MESSAGE_SIZE, "%s: %s", wording.model, wording.parameter)
        if not links.scalars >> wording.input_index & 1:
            snprintf(tail(message), room(message), "[%zu]", index)
        snprintf(tail(message), room(message), " = %.10g", findings.impossible_value)
    else:
        snprintf(message, MESSAGE_SIZE, "%s: link [%zu]", wording.model, index)
        for k in range(state.handle.input_count - state.handle.info.takes_profile):
            snprintf(
                tail(message), room(message), ", %s=%.10g", state.names[k],
                links.inputs[k][0 if links.scalars >> k & 1 else index]
            )
        snprintf(tail(message), room(message), ",")
        if wording.parameter[0]:  # A default that the inputs decide.
            snprintf(
                tail(message), room(message), " giving %s=%.10g,", wording.parameter,
                findings.impossible_value
            )
    snprintf(tail(message), room(message), " is impossible: %s", wording.requirement)


cdef void say_outside(
    const State *state, const int64_t *counts, size_t total, char *message
) noexcept nogil:
    cdef int k
    message[0] = 0
    for k in range(state.code.check_count):
        if counts[k]:
            snprintf(
                tail(message), room(message), "%s%s: %s for %zu of %zu link%s",
                <char *>"; " if message[0] else <char *>"", state.wordings[k].model,
                state.wordings[k].outside, <size_t>counts[k], total,
                <char *>"" if total == 1 else <char *>"s"
            )


cdef int refuse(char *message, const char *argument, const char *fault) noexcept nogil:
    if message != NULL:
        snprintf(message, MESSAGE_SIZE, "%s %s", argument, fault)
    return ERROR_USAGE


cdef int run_links(
    const State *state, const propcore_links *links, double *scratch, size_t scratch_count,
    char *message
) noexcept nogil:
    """Return a status. It is ERROR_PLUGIN, with no message yet, if a Python step raised."""
    cdef const double *inputs[MAX_INPUTS]
    cdef double scalars[MAX_INPUTS]
    cdef double staged[STAGED_LINKS]
    cdef int64_t outside_by_check[MAX_CHECKS]
    cdef size_t k, count, start = 0, size = links.count * sizeof(double)
    cdef uintptr_t source, target = <uintptr_t>links.results
    cdef bint in_place = False
    if links.results == NULL or (links.inputs == NULL and state.handle.input_count > 0):
        return refuse(message, "the pointer to the inputs or to the results", "is NULL")
    for k in range(state.handle.input_count):
        source = <uintptr_t>links.inputs[k]
        if source == 0:
            return refuse(message, state.names[k], "is NULL")
        if links.scalars >> k & 1:
            scalars[k] = links.inputs[k][0]
            inputs[k] = &scalars[k]
        elif source == target:
            in_place = True
        elif source < target + size and target < source + size:
            return refuse(message, state.names[k], "overlaps the results without being the same")

    cdef Findings findings
    cdef double *results
    cdef int flags, found = 0
    memset(outside_by_check, 0, state.code.check_count * sizeof(int64_t))
    findings.outside_by_check = outside_by_check
    findings.outside_count = 0
    while start < links.count:
        count = min(<size_t>STAGED_LINKS, links.count - start) if in_place else links.count
        results = &staged[0] if in_place else links.results
        for k in range(state.handle.input_count):
            if not links.scalars >> k & 1:
                inputs[k] = links.inputs[k] + start
        flags = run(
            state.code, count, inputs, ~links.scalars, &results,
            links.flags + start if links.flags != NULL else NULL,
            NAN_OUTSIDE if state.policy == TO_NAN else 0, scratch, scratch_count, &findings
        )
        if flags < 0:
            return ERROR_PLUGIN
        if flags & ~found & IMPOSSIBLE and message != NULL:
            say_impossible(state, links, start + findings.impossible_index, &findings, message)
        if in_place:
            memcpy(links.results + start, staged, count * sizeof(double))
        found |= flags
        start += count
    if found & IMPOSSIBLE:
        return OUTSIDE if state.policy == TO_NAN else ERROR_INPUT
    if not found & LINK_OUTSIDE or state.policy == IGNORE:
        return OK
    if message != NULL:
        say_outside(state, outside_by_check, links.count, message)
    return ERROR_INPUT if state.policy == RAISE else OUTSIDE


def failure(error):
    """Return the status and the message that stand for an exception."""
    if isinstance(error, InputError):
        status, text = ERROR_INPUT, str(error)
    elif isinstance(error, PluginError):
        status, text = ERROR_PLUGIN, str(error)
    else:
        status, text = ERROR_PYTHON, f"{type(error).__name__}: {error}"
    return status, as_message(text)


cdef bytes as_message(text):
    """Cut between characters, to fit a message."""
    encoded = text.replace("\0", " ").encode(errors="replace")
    return encoded[:MESSAGE_SIZE - 1].decode(errors="ignore").encode()


cdef int python_links(
    const State *state, const propcore_links *links, char *message
) noexcept with gil:
    # One hold of the GIL spans the run, or a C thread's failure would die with its thread state.
    cdef size_t i, size = scratch_size(state.code, links.count)
    cdef double *scratch = <double *>PyMem_Calloc(size, sizeof(double))
    cdef int status = ERROR_PYTHON
    cdef bytes text = b"out of memory"
    if scratch != NULL:
        status = run_links(state, links, scratch, size, message)
        PyMem_Free(scratch)
        if status != ERROR_PLUGIN:
            return status
        status, text = failure(take_failure())
    for i in range(links.count if links.results != NULL else 0):
        links.results[i] = NAN
    if message != NULL:
        memcpy(message, <char *>text, len(text) + 1)
    return status


cdef int many_links(
    const propcore_model *model, const propcore_links *links, char *message
) noexcept nogil:
    cdef double scratch[STACK_DOUBLES]
    if links.count == 0:
        return OK
    if model.info.calls_python:
        return python_links(<const State *>model, links, message)
    return run_links(<const State *>model, links, scratch, STACK_DOUBLES, message)


cdef int link_as_batch(
    const propcore_model *model, const double *inputs, double *result, char *message
) noexcept nogil:
    cdef const double *columns[MAX_INPUTS]
    cdef propcore_links links
    cdef size_t k
    for k in range(model.input_count):
        columns[k] = inputs + k
    links.count = 1
    links.inputs = columns
    links.scalars = 0
    links.results = result
    links.flags = NULL
    return model.links(model, &links, message)


cdef int one_link(
    const propcore_model *model, const double *inputs, double *result, char *message
) noexcept nogil:
    cdef const State *state = <const State *>model
    cdef double value
    cdef int flags = run_point(state.code, inputs, &value)
    if flags == 0 or (flags == LINK_OUTSIDE and state.policy == IGNORE):
        result[0] = value
        return OK
    if flags != LINK_OUTSIDE or state.policy == RAISE:
        # Only a batch says which check failed.
        return link_as_batch(model, inputs, result, message)
    result[0] = NAN if state.policy == TO_NAN else value
    if message != NULL:
        memcpy(message, state.ranges, state.ranges_size)
    return OUTSIDE


cdef const char *keep(list kept, bytes text) except NULL:
    kept.append(text)
    return text


cdef class Evaluator:
    """A model that Cython code calls without the GIL: ``from propcore.embed cimport Evaluator``.

    Parameters
    ----------
    model : Model
        With every parameter bound that is not among the `inputs`.
    inputs : sequence of str, default ("distance_m",)
        The numeric parameters that each call supplies, in its order.
    quantity : {"loss_db", "sigma_db", "los_probability"}, default "loss_db"
    """

    def __cinit__(self, model, inputs=("distance_m",), *, quantity="loss_db", _profiles=False):
        self.inputs = (inputs,) if isinstance(inputs, str) else tuple(inputs)
        plan = _plan.make_plan(model, self.inputs, quantity, profiles=_profiles)
        cdef Program program = plan.program
        if len(plan.checks) > MAX_CHECKS or scratch_size(&program.code, 1) > STACK_DOUBLES:
            raise InputError(f"{model.name} has too many terms for one call; open its parts apart")
        self.kept = kept = [program]
        self.state = PyMem_Calloc(1, sizeof(State))
        if self.state == NULL:
            raise MemoryError
        cdef State *state = <State *>self.state
        state.code = &program.code
        state.policy = _POLICIES[model._policy]
        state.ranges = keep(kept, as_message(_plan.word_ranges(model, plan)))
        state.ranges_size = strlen(state.ranges) + 1
        for k, name in enumerate(plan.inputs):
            state.names[k] = keep(kept, name.encode())
        kept.append(_plan.word_checks(plan))
        for k, wording in enumerate(kept[len(kept) - 1]):
            state.wordings[k] = wording._asdict()

        cdef propcore_model *handle = &state.handle
        handle.version = handle.info.version = PROPCORE_API_VERSION
        handle.size = sizeof(propcore_model)
        handle.evaluator = <void *>self
        handle.link = one_link
        if program.calls_python:
            handle.link = link_as_batch
        handle.links = many_links
        handle.input_count = len(plan.inputs)
        handle.is_loss_by_distance = (quantity, *self.inputs) == ("loss_db", "distance_m")
        info = model.info
        handle.info.size = sizeof(propcore_info)
        handle.info.name = keep(kept, model.name.encode())
        handle.info.warnings = ""
        handle.info.distance_is_slant = info.distance == "slant"
        handle.info.has_sigma = info.has_sigma
        handle.info.has_los_probability = info.has_los_probability
        handle.info.calls_python = program.calls_python
        handle.info.takes_profile = _profiles

    def __dealloc__(self):
        PyMem_Free(self.state)

    cdef int link(self, const double *inputs, double *result, char *message) noexcept nogil:
        cdef const propcore_model *model = <const propcore_model *>self.state
        return model.link(model, inputs, result, message)

    cdef int links(
        self, size_t count, const double **inputs, uint64_t scalars, double *results,
        uint8_t *flags, char *message
    ) noexcept nogil:
        cdef propcore_links links
        links.count = count
        links.inputs = inputs
        links.scalars = scalars
        links.results = results
        links.flags = flags
        return many_links(<const propcore_model *>self.state, &links, message)

    def _addresses(self):
        """Return those of the ``propcore_model`` and of its function for one link."""
        return <uintptr_t>self.state, <uintptr_t>(<propcore_model *>self.state).link

    def _set_warnings(self, text):
        (<propcore_model *>self.state).info.warnings = keep(self.kept, as_message(text))
