"""``propcore config``: where the C header, the library and the CMake package are."""

from typing import Annotated

import typer

from propcore._errors import InputError


def config(
    cflags: Annotated[bool, typer.Option("--cflags", help="Print the compiler's flags.")] = False,
    libs: Annotated[bool, typer.Option("--libs", help="Print the linker's flags.")] = False,
    cmake_dir: Annotated[
        bool, typer.Option("--cmake-dir", help="Print the value for CMake's propcore_DIR.")
    ] = False,
) -> None:
    """Print what a C or C++ program needs to build against propcore.

    For example: cc host.c $(propcore config --cflags --libs)
    """
    import shlex

    from propcore.embed import CMAKE_DIR, INCLUDE_DIR, LIBRARY

    if not (cflags or libs or cmake_dir):
        raise InputError("config needs one or more of --cflags, --libs and --cmake-dir")
    if (libs or cmake_dir) and not LIBRARY.exists():
        raise InputError(f"there is no {LIBRARY}; installing propcore builds it, on Linux only")
    flags = [f"-I{INCLUDE_DIR}"] * cflags
    flags += [f"-L{LIBRARY.parent}", f"-Wl,-rpath,{LIBRARY.parent}", "-lpropcore"] * libs
    if flags:
        # $(...) keeps quotes, so only a flag that a shell would split gets them.
        typer.echo(" ".join(shlex.quote(flag) if " " in flag else flag for flag in flags))
    if cmake_dir:
        typer.echo(CMAKE_DIR)
