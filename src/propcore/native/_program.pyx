"""A program as a Python object: it owns the structs that `_runner` runs."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free, PyMem_RawFree, PyMem_RawMalloc
from cpython.pycapsule cimport PyCapsule_GetPointer
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memset

from propcore.native._runner cimport (
    MAX_VARIABLES,
    Check,
    Code,
    Findings,
    Step,
    run,
    run_point,
    scratch_size,
)
from propcore.native.abi cimport MAX_OPERANDS, PROPCORE_CAPSULE, propcore_kernel

from propcore.native import ISA_INDEX
from propcore.native._runner import take_failure

cdef int isa = ISA_INDEX

cdef enum:
    NATIVE_BLOCK = 512  # A few such arrays fit the first-level cache.
    PYTHON_BLOCK = 16384  # Long enough to hide the cost of NumPy's calls.


cdef void *allocate(size_t count, size_t size) except NULL:
    cdef void *memory = PyMem_Calloc(count + 1, size)
    if memory == NULL:
        raise MemoryError
    return memory


def evaluate_kernel(capsule, arguments):
    """Return the results of a compiled formula for one set of arguments."""
    cdef const propcore_kernel *kernel = <const propcore_kernel *>PyCapsule_GetPointer(
        capsule, PROPCORE_CAPSULE
    )
    cdef double values[MAX_OPERANDS]
    cdef double results[MAX_OPERANDS]
    cdef size_t k
    for k in range(kernel.argument_count):
        values[k] = arguments[k]
    kernel.point[isa](values, results)
    return [results[k] for k in range(kernel.result_count)]


cdef class Program:
    """Steps and checks over numbered slots. `propcore.core._builder` lays them out."""

    def __cinit__(
        self, int input_count, buffers, constants, steps, checks, int given_checks, outputs
    ):
        cdef Step *step
        cdef Code *code = &self.code
        if len(buffers) > MAX_VARIABLES or input_count > 64 or len(outputs) > 64:
            raise ValueError(
                f"a model may have up to 64 inputs, 64 outputs and {MAX_VARIABLES} terms"
            )
        self.functions = steps, constants  # A constant may own the memory that it points to.
        code.input_count = input_count
        code.variable_count = len(buffers)
        code.step_count = len(steps)
        code.check_count = len(checks)
        code.given_check_count = given_checks
        code.output_count = len(outputs)
        code.buffer_count = max(buffers, default=-1) + 1
        code.widest_step = 1
        code.block = NATIVE_BLOCK
        code.constants = <double *>allocate(len(constants), sizeof(double))
        code.buffers = <int *>allocate(len(buffers), sizeof(int))
        code.outputs = <int *>allocate(len(outputs), sizeof(int))
        code.steps = <Step *>allocate(len(steps), sizeof(Step))
        code.checks = <Check *>allocate(len(checks), sizeof(Check))
        for k, value in enumerate(constants):
            code.constants[k] = value
        for k, value in enumerate(buffers):
            code.buffers[k] = value
        for k, value in enumerate(outputs):
            code.outputs[k] = value
        for k, value in enumerate(checks):
            code.checks[k] = value
        for k, (target, arguments, results) in enumerate(steps):
            if len(arguments) + len(results) > MAX_OPERANDS:
                raise ValueError(f"a formula may have up to {MAX_OPERANDS - 1} arguments")
            step = &code.steps[k]
            step.argument_count = len(arguments)
            step.result_count = len(results)
            for j, slot in enumerate([*arguments, *results]):
                step.slots[j] = slot
            code.widest_step = max(code.widest_step, step.argument_count)
            if callable(target):
                step.function = <PyObject *>target
                code.block = PYTHON_BLOCK
            else:
                step.kernel = <const propcore_kernel *>PyCapsule_GetPointer(
                    target, PROPCORE_CAPSULE
                )
            # A loop takes any value, and hides the wait for memory if it reads an input first.
            # The other steps must be spared the links that have no value.
            if step.kernel == NULL or step.kernel.loops[0].run[isa] == NULL:
                code.early_check_count = given_checks

    def __dealloc__(self):
        PyMem_Free(self.code.constants)
        PyMem_Free(self.code.buffers)
        PyMem_Free(self.code.outputs)
        PyMem_Free(self.code.steps)
        PyMem_Free(self.code.checks)

    @property
    def calls_python(self):
        return self.code.block == PYTHON_BLOCK

    def point(self, inputs):
        """Return one link's flags and its outputs."""
        cdef double values[64]
        cdef double results[64]
        cdef int k, status
        for k in range(self.code.input_count):
            values[k] = inputs[k]
        status = run_point(&self.code, values, results)
        if status < 0:
            raise take_failure()
        return status, [results[k] for k in range(self.code.output_count)]

    def run(self, size_t count, inputs, outputs, flags, int options):
        """Fill contiguous float64 outputs from inputs that are such arrays, or floats.

        Returns the number of links outside each check's range, and the (index, check, value) of
        the first impossible link or None.
        """
        cdef const double *input_places[64]
        cdef double *output_places[64]
        cdef double scalars[64]
        cdef const double[::1] source
        cdef double[::1] target
        cdef uint8_t[::1] flag_view = flags
        cdef uint64_t arrays = 0
        cdef Findings findings
        cdef int k, status
        for k in range(self.code.input_count):
            if isinstance(inputs[k], float):
                scalars[k] = inputs[k]
                input_places[k] = &scalars[k]
            else:
                source = inputs[k]
                require_length(source.shape[0], count)
                input_places[k] = &source[0]
                arrays |= <uint64_t>1 << k
        for k in range(self.code.output_count):
            target = outputs[k]
            require_length(target.shape[0], count)
            output_places[k] = &target[0]
        cdef uint8_t *flag_place = NULL
        if flags is not None:
            require_length(flag_view.shape[0], count)
            flag_place = &flag_view[0]
        cdef size_t size = scratch_size(&self.code, count)
        cdef double *scratch = <double *>PyMem_RawMalloc((size + self.code.check_count) * 8)
        if scratch == NULL:
            raise MemoryError
        memset(&findings, 0, sizeof(Findings))
        findings.outside_by_check = <int64_t *>(scratch + size)
        memset(findings.outside_by_check, 0, self.code.check_count * sizeof(int64_t))
        try:
            with nogil:
                status = run(
                    &self.code, count, input_places, arrays, output_places, flag_place, options,
                    scratch, size, &findings
                )
            if status < 0:
                raise take_failure()
            outside = [findings.outside_by_check[k] for k in range(self.code.check_count)]
        finally:
            PyMem_RawFree(scratch)
        if findings.impossible_index < 0:
            return outside, None
        return outside, (
            findings.impossible_index, findings.impossible_check, findings.impossible_value
        )


cdef void require_length(size_t length, size_t count) except *:
    if length != count:
        raise ValueError(f"an array has {length} values, not {count}")
