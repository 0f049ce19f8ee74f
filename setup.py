"""Compile the Cython modules. Everything else is in pyproject.toml."""

import runpy

from setuptools import setup

build = runpy.run_path("src/propcore/native/build.py")
setup(**build["setup_arguments"]("src", "src/plugins"))
