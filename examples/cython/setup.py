"""Build in place with: python setup.py build_ext --inplace"""

from Cython.Build import cythonize
from setuptools import setup

from propcore import embed

setup(ext_modules=cythonize("cell_edge.pyx", include_path=[str(embed.PXD_DIR)], language_level=3))
