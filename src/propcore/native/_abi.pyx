"""What Python needs to know of the CPU and of a compiled formula."""

from cpython.pycapsule cimport PyCapsule_GetPointer

from propcore.native cimport abi

ABI_VERSION = abi.ABI_VERSION
LANES = abi.LANES
BEST_ISA = abi.best_isa()


def describe(capsule):
    """Return the ABI version, and if it is ours: name, arguments, results, varying arguments."""
    cdef const abi.propcore_kernel *kernel = <const abi.propcore_kernel *>PyCapsule_GetPointer(
        capsule, abi.PROPCORE_CAPSULE
    )
    if kernel.abi_version != abi.ABI_VERSION or kernel.size < sizeof(abi.propcore_kernel):
        return kernel.abi_version, None
    return kernel.abi_version, (
        kernel.name.decode(),
        tuple(kernel.argument_names.decode().split()),
        kernel.result_count,
        kernel.loops[kernel.loop_count - 1].arrays,
    )
