"""Kernels that expose the functions of the ``.pxd`` files. They are built as a plugin's are."""
