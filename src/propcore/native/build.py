"""Build Cython modules with their loops and CPU variants: ours, and those of any plugin.

A ``setup.py`` runs this file by its path, because an isolated build cannot import propcore::

    setup(**runpy.run_path(path)["setup_arguments"]("src"))
"""

import copy
import os
import re
import runpy
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any

from Cython.Build import cythonize
from setuptools import Extension
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

__all__ = ["setup_arguments"]

_NATIVE = Path(__file__).resolve().parent
_generator = runpy.run_path(str(_NATIVE / "_generate.py"))

_DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "cpow": True,
    "initializedcheck": False,
    "auto_pickle": False,
}
_FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=fast"]
# Without the first four, GCC turns selections back into branches and the loop stays scalar.
_GCC_FLAGS = [
    "-fno-tree-pre",
    "-fno-thread-jumps",
    "-fno-tree-sink",
    "-fno-split-paths",
    "-fno-unswitch-loops",
    "--param=vect-epilogues-nomask=0",
    "--param=vect-max-version-for-alias-checks=64",
]
# Clang's `flatten` reaches only one level of calls.
_CLANG_FLAGS = ["-mllvm", "-inline-threshold=20000"]
_VECTOR_BYTES = {"avx2": 32, "avx512": 64}


class _BuildKernels(build_ext):
    """Generates the loops, compiles them, and reads the compiler's vectorisation report."""

    _cython_lock = threading.Lock()

    def build_extensions(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        if self.compiler.compiler_type == "msvc":
            self._family = "msvc"
        else:
            self._family = "clang" if self._compiler_defines("__clang__") else "gcc"
        # The compiler knows its target; `plat_name` may be the host's, or say universal2.
        self._reports_loops = self._family == "gcc" and self._compiler_defines("__x86_64__")
        super().build_extensions()

    def _compiler_defines(self, macro: str) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            source, output = Path(folder, "probe.c"), Path(folder, "probe.i")
            source.write_bytes(f"#ifdef {macro}\nit_is_defined\n#endif\n".encode())
            self.compiler.preprocess(str(source), str(output))
            return b"it_is_defined" in output.read_bytes()

    def build_extension(self, ext: Extension) -> None:
        source = Path(next(iter(ext.sources)))
        if source.suffix != ".pyx":
            super().build_extension(ext)
            return
        generated = _generator["generate"](source.read_text(encoding="utf-8"), str(source))
        expanded = Path(self.build_temp, "generated", *ext.name.split(".")).with_suffix(".pyx")
        expanded.parent.mkdir(parents=True, exist_ok=True)
        if not expanded.exists() or expanded.read_text(encoding="utf-8") != generated.cython:
            expanded.write_text(generated.cython, encoding="utf-8")
        with self._cython_lock:
            (translated,) = cythonize(
                [Extension(ext.name, [str(expanded)])],
                include_path=[*ext.include_dirs, str(_NATIVE.parents[1])],
                compiler_directives=_DIRECTIVES,
                quiet=True,
            )
        report = expanded.with_suffix(".vectorized")
        compiled = copy.copy(ext)
        compiled.sources = translated.sources
        compiled.include_dirs = [str(_NATIVE), str(source.parent)]
        compiled.depends = depends = [str(_NATIVE / "propcore_kernel.h"), __file__]
        compiled.extra_compile_args = {
            "msvc": ["/O2"],
            "clang": _FLAGS + _CLANG_FLAGS,
            "gcc": [*_FLAGS, *_GCC_FLAGS, f"-fopt-info-vec-optimized={report}"],
        }[self._family]
        c_source = Path(translated.sources[0])
        library = Path(self.get_ext_fullpath(ext.name))
        newest = max(Path(path).stat().st_mtime for path in [str(c_source), *depends])
        if self.force or not library.exists() or library.stat().st_mtime < newest:
            # GCC appends to its report.
            report.unlink(missing_ok=True)
            library.unlink(missing_ok=True)
            super().build_extension(compiled)
        if self._reports_loops:
            self._check_vectorized(source, generated, c_source, report)

    def _check_vectorized(self, source: Path, generated: Any, c_source: Path, report: Path) -> None:
        if scalar := _scalar_loops(generated, c_source, report):
            message = f"{source}: these loops did not vectorise: {', '.join(scalar)}"
            if os.environ.get("PROPCORE_REQUIRE_VECTORS") == "1":
                raise CompileError(message)
            print(f"warning: {message}", file=sys.stderr)


def _scalar_loops(generated: Any, c_source: Path, report: Path) -> list[str]:
    """Name each hot loop that the report does not show at the full width of AVX2 and AVX-512."""
    lines = c_source.read_text(encoding="utf-8").split("\n")
    text = report.read_text(encoding="utf-8") if report.exists() else ""
    origin = re.compile(rf'/\* "[^"]*{c_source.stem}\.pyx":(\d+)')
    found = set()
    for number, width in re.findall(r"\.c:(\d+):\d+: optimized: loop vectorized using (\d+)", text):
        index = int(number) - 1
        if loop := re.search(r"static void propcore_loop_(\w+)_avx\d+\(", lines[index]):
            found.add((loop[1], int(width)))
            continue
        # Cython quotes each source line above its C.
        while index > 0 and not origin.search(lines[index]):
            index -= 1
        if place := origin.search(lines[index]):
            found.add((f"line {place[1]}", int(width)))
    return [
        f"{name} ({isa})"
        for name in [*generated.loop_names, *(f"line {line}" for line in generated.loop_lines)]
        for isa, width in _VECTOR_BYTES.items()
        if (name, width) not in found
    ]


def setup_arguments(*source_roots: str) -> dict[str, Any]:
    """Return the arguments of ``setuptools.setup`` that build every ``.pyx`` under the roots.

    ``PROPCORE_BUILD_ONLY``, a regular expression, limits the build to matching module names.
    ``PROPCORE_REQUIRE_VECTORS=1`` makes a loop that GCC left scalar an error, not a warning.
    """
    extensions = []
    for root in source_roots:
        for source in sorted(Path(root).rglob("*.pyx")):
            parts = source.relative_to(root).with_suffix("").parts
            in_package = Path(root, parts[0], "__init__.py").exists()
            if in_package and re.search(os.environ.get("PROPCORE_BUILD_ONLY", ""), ".".join(parts)):
                extensions.append(
                    Extension(".".join(parts), [source.as_posix()], list(source_roots))
                )
    return {"ext_modules": extensions, "cmdclass": {"build_ext": _BuildKernels}}
