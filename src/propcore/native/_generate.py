"""Add array loops and CPU variants to the marked functions of a Cython source.

``# propcore: kernel`` marks a scalar formula. It is exported under its own name, with a loop
for each listed set of varying arguments; in a loop the compiler hoists whatever the other
arguments decide. With ``scalar`` it gets no loop, and the engine calls it for each link that
exists. ``# propcore: vector`` marks a function that has loops of its own; calls to it reach the
variant for the running CPU. Lines keep their numbers, so errors point to the source.

The build loads this file by its path, so it imports nothing from propcore.
"""

import re
from typing import NamedTuple

_MARK = re.compile(r"^# propcore: *(?P<mark>.*)\n", re.MULTILINE)
_SIGNATURE = re.compile(
    r"cdef (?:inline )?(?P<returns>\w+) (?P<name>\w+)\((?P<arguments>[^)]*)\)\s*noexcept nogil:"
)
_OPERAND = re.compile(r"(?P<fixed>const )?double(?: +|(?P<result> *\* *))(?P<name>\w+)")
_ISAS = ("baseline", "avx2", "avx512")
_MAX_OPERANDS = 32


class SourceError(Exception):
    """A marked function that no loop can be made for."""


class Generated(NamedTuple):
    """The source to compile, and the loops in it that must vectorise."""

    cython: str
    loop_names: list[str]
    loop_lines: list[int]


class _Formula(NamedTuple):
    name: str
    arguments: list[str]
    results: list[str]
    loops: list[list[str]]
    vectorizes: bool


def generate(source: str, path: str) -> Generated:
    """Return the source with its loops appended."""
    c_parts, cython_parts, loop_names, loop_lines = [], [], [], []
    rewritten = source
    for mark in _MARK.finditer(source):
        line = source.count("\n", 0, mark.end()) + 1
        signature = _SIGNATURE.match(source, mark.end())
        kind, *options = mark["mark"].split() or [""]
        try:
            if signature is None:
                raise SourceError("a mark stands right above 'cdef ... noexcept nogil:'")
            if kind == "kernel":
                formula = _read_formula(signature, options)
                c_parts.append(_kernel_c(formula))
                cython_parts.append(_kernel_cython(formula))
                if formula.vectorizes:
                    loop_names += [f"{formula.name}_{k}" for k in range(len(formula.loops))]
            elif kind == "vector" and not options:
                name = signature["name"]
                renamed = f"cdef inline {signature['returns']} _body_{name}("
                rewritten = re.sub(rf"(?m)^cdef (inline )?\w+ {name}\(", renamed, rewritten)
                c_part, cython_part = _vector_function(signature)
                c_parts.append(c_part)
                cython_parts.append(cython_part)
                loop_lines += _innermost_loops(source, signature.end())
            else:
                raise SourceError(f"unknown mark {mark['mark']!r}; use 'kernel' or 'vector'")
        except SourceError as error:
            raise SourceError(f"{path}:{line}: {error}") from None
    if not c_parts:
        return Generated(source, [], [])
    tail = _PREAMBLE.format(c="\n".join(c_parts)) + "\n".join(cython_parts)
    return Generated(rewritten + tail, loop_names, loop_lines)


_PREAMBLE = '''

from cpython.pycapsule cimport PyCapsule_New as _new_capsule
from propcore.native cimport abi as _abi
from propcore import native as _native

cdef extern from "propcore_kernel.h" nogil:
    """
    static int propcore_isa;
{c}
    """
    int _isa "propcore_isa"

_isa = _native.ISA_INDEX
'''


def _read_formula(signature: re.Match[str], options: list[str]) -> _Formula:
    arguments, free, results = list[str](), list[str](), list[str]()
    for text in _split(signature["arguments"]):
        operand = _OPERAND.fullmatch(text)
        if operand is None or (results and not operand["result"]):
            raise SourceError(
                f"{text!r}: a formula takes 'double' and 'const double' arguments, "
                "then any 'double *' results"
            )
        (results if operand["result"] else arguments).append(operand["name"])
        if not operand["result"] and not operand["fixed"]:
            free.append(operand["name"])
    if signature["returns"] != ("void" if results else "double"):
        raise SourceError("a formula returns 'double', or 'void' if it has 'double *' results")
    if not free or len(arguments) + max(len(results), 1) > _MAX_OPERANDS:
        raise SourceError(f"a formula has 1 to {_MAX_OPERANDS} arguments and results")
    wanted = [free[:1], [free[0], "los"]] if "los" in free else [free[:1]]
    for option in options:
        if option.startswith("loops="):
            wanted += [group.split("+") for group in option.removeprefix("loops=").split(",")]
        elif option != "scalar":
            raise SourceError(f"unknown option {option!r}; use 'loops=a+b,c' or 'scalar'")
    if unknown := {name for group in wanted for name in group} - set(free):
        raise SourceError(f"'loops=' names {sorted(unknown)}, which are not among {free}")
    groups = {frozenset(group) for group in ([] if "scalar" in options else wanted)}
    loops = sorted((sorted(group) for group in groups | {frozenset(free)}), key=_size_then_name)
    return _Formula(signature["name"], arguments, results, loops, "scalar" not in options)


def _size_then_name(group: list[str]) -> tuple[int, list[str]]:
    return len(group), group


def _split(arguments: str) -> list[str]:
    return [" ".join(text.split()) for text in arguments.split(",") if text.strip()]


def _variants(returns: str, name: str, parameters: str, body: str) -> str:
    """One line for each CPU variant, because the compiler reports vectorised loops by line."""
    baseline, avx2, avx512 = (
        f"    PROPCORE_{isa.upper()} static {returns} {name}_{isa}({parameters}) {{ {body} }}"
        for isa in _ISAS
    )
    return "\n".join([baseline, "    #if PROPCORE_X86", avx2, avx512, "    #endif"])


def _kernel_c(formula: _Formula) -> str:
    name, arguments = formula.name, formula.arguments
    results = range(max(len(formula.results), 1))

    def call(values: list[str], place: str) -> str:
        outputs = [f"&y{k}" for k in results]
        return (
            f"double {', '.join(f'y{k}' for k in results)}; "
            f"propcore_formula_{name}({', '.join(values + outputs)}); "
            + " ".join(f"{place.format(k)} = y{k};" for k in results)
        )

    types = ", ".join(["double"] * len(arguments) + ["double *"] * len(results))
    point = call([f"a[{k}]" for k in range(len(arguments))], "r[{}]")
    parts = [
        f"    static void propcore_formula_{name}({types});",
        _variants("void", f"propcore_point_{name}", "const double *a, double *r", point),
    ]
    table = []
    for index, arrays in enumerate(formula.loops):
        is_array = [argument in arrays for argument in arguments]
        mask = sum(array << k for k, array in enumerate(is_array))
        if not formula.vectorizes:
            table.append(f"{{{mask}u, {{NULL}}}}")
            continue
        body = " ".join(
            [
                f"const double *x{k} = a[{k}];" if array else f"const double x{k} = a[{k}][0];"
                for k, array in enumerate(is_array)
            ]
            + [f"double *r{k} = r[{k}];" for k in results]
        )
        step = call(
            [f"x{k}[i]" if array else f"x{k}" for k, array in enumerate(is_array)], "r{}[i]"
        )
        body += (
            " const size_t n = PROPCORE_WHOLE_LANES(count);"
            f" PROPCORE_INDEPENDENT for (size_t i = 0; i < n; i++) {{ {step} }}"
        )
        loop = f"propcore_loop_{name}_{index}"
        parameters = "size_t count, const double *const *a, double *const *r"
        parts.append(_variants("void", loop, parameters, body))
        table.append(f"{{{mask}u, PROPCORE_VARIANTS({loop})}}")
    parts += [
        f"    static const propcore_loop propcore_loops_{name}[] = {{{', '.join(table)}}};",
        (
            f"    static const propcore_kernel propcore_kernel_{name} = {{PROPCORE_ABI_VERSION, "
            f'sizeof(propcore_kernel), "{name}", "{" ".join(arguments)}", {len(arguments)}, '
            f"{len(results)}, PROPCORE_VARIANTS(propcore_point_{name}), {len(table)}, "
            f"propcore_loops_{name}}};"
        ),
    ]
    return "\n".join(parts)


def _kernel_cython(formula: _Formula) -> str:
    name = formula.name
    values = [f"x{k}" for k in range(len(formula.arguments))]
    outputs = [f"y{k}" for k in range(max(len(formula.results), 1))]
    parameters = [f"double {x}" for x in values] + [f"double *{y}" for y in outputs]
    call = (
        f"{name}({', '.join(values + outputs)})"
        if formula.results
        else f"y0[0] = {name}({', '.join(values)})"
    )
    return f"""
cdef inline void _formula_{name} "propcore_formula_{name}"({", ".join(parameters)}) noexcept nogil:
    {call}

cdef extern from *:
    const _abi.propcore_kernel _kernel_{name} "propcore_kernel_{name}"

globals()["{name}"] = _native.Kernel(
    _new_capsule(<void *>&_kernel_{name}, _abi.PROPCORE_CAPSULE, NULL), __name__
)
"""


def _vector_function(signature: re.Match[str]) -> tuple[str, str]:
    """Pointers cross the C wrappers as ``void *``, since Cython declares its structs later."""
    returns, name = signature["returns"], signature["name"]
    declared = _split(signature["arguments"])
    parts = [re.split(r"(\w+)$", text)[:2] for text in declared]
    plain = [("void *" if "*" in kind else kind.replace("bint", "int"), key) for kind, key in parts]
    parameters = ", ".join(kind + key for kind, key in plain)
    keys = ", ".join(key for _, key in parts)
    erased = ", ".join(f"<void *>{key}" if "*" in kind else key for kind, key in parts)
    restored = ", ".join(f"<{kind}>{key}" if "*" in kind else key for kind, key in parts)
    give = "" if returns == "void" else "return "
    c_part = "\n".join(
        [
            f"    static {returns} propcore_body_{name}({parameters});",
            _variants(
                returns,
                f"propcore_vector_{name}",
                parameters,
                f"{give}propcore_body_{name}({keys});",
            ),
            (
                f"    static {returns} (*const propcore_vector_{name}[])({parameters}) = "
                f"PROPCORE_VARIANTS(propcore_vector_{name});"
            ),
        ]
    )
    cython_part = f"""
cdef inline {returns} _enter_{name} "propcore_body_{name}"({parameters}) noexcept nogil:
    {give}_body_{name}({restored})

cdef extern from * nogil:
    {returns} _dispatch_{name} "propcore_vector_{name}[propcore_isa]"({parameters})

cdef {returns} {name}({", ".join(declared)}) noexcept nogil:
    {give}_dispatch_{name}({erased})
"""
    return c_part, cython_part


def _innermost_loops(source: str, start: int) -> list[int]:
    """Return the line numbers of the function's innermost ``for`` statements."""
    first_line = source.count("\n", 0, start) + 1
    body = re.split(r"\n(?=\S)", source[start:], maxsplit=1)[0]
    loops: list[int] = []
    open_indent = None
    for offset, text in enumerate(body.split("\n")):
        indent = len(text) - len(text.lstrip())
        if text.strip() and open_indent is not None and indent <= open_indent:
            open_indent = None
        if text.lstrip().startswith("for "):
            if open_indent is not None:
                loops.pop()
            loops.append(first_line + offset)
            open_indent = indent
    return loops
