"""Compile the Cython modules and libpropcore. Everything else is in pyproject.toml."""

import os
import re
import runpy
import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup

EMBED = Path("src/propcore/embed")
LIBRARY = Extension(
    "propcore.embed.lib.libpropcore",
    sorted(map(str, EMBED.glob("library/*.c"))),
    depends=sorted(map(str, EMBED.rglob("*.h"))),
    define_macros=[("PROPCORE_MULTIARCH", f'"{sysconfig.get_config_var("MULTIARCH") or ""}"')],
    libraries=["dl", "pthread"],
    extra_compile_args=["-g0", "-Wextra", "-fvisibility=hidden"],
    # It calls Python only through dlsym, and cannot be unloaded once it has started one.
    extra_link_args=["-Wl,-soname,libpropcore.so", "-Wl,-z,defs", "-Wl,-z,nodelete"],
)

arguments = runpy.run_path("src/propcore/native/build.py")["setup_arguments"]("src", "src/plugins")


class BuildWithLibrary(arguments["cmdclass"]["build_ext"]):
    """Builds libpropcore as an extension, under the name that a linker looks for."""

    def get_ext_filename(self, fullname):
        if fullname.rpartition(".")[2] == "libpropcore":
            return f"{Path(*fullname.split('.'))}.so"
        return super().get_ext_filename(fullname)

    def copy_extensions_to_source(self):
        super().copy_extensions_to_source()
        if LIBRARY in self.extensions:
            # A checkout lies in no Python installation, so the library needs to be told of one.
            (EMBED / "lib" / "python.txt").write_bytes(os.fsencode(sys.executable) + b"\n")


if sys.platform == "linux" and re.search(os.environ.get("PROPCORE_BUILD_ONLY", ""), LIBRARY.name):
    arguments["ext_modules"].append(LIBRARY)
setup(ext_modules=arguments["ext_modules"], cmdclass={"build_ext": BuildWithLibrary})
