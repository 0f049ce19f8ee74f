"""Deliberate faults, which tools/sanitize.py must see caught."""

from cpython.mem cimport PyMem_Malloc


def read_past_python_memory(size_t count=3):
    cdef double *values = <double *>PyMem_Malloc(count * sizeof(double))
    return values[count]


def cast_nan_to_integer(double value=float("nan")):
    return <int>value
