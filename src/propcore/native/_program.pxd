from propcore.native._runner cimport Code


cdef class Program:
    cdef Code code
    cdef object functions
