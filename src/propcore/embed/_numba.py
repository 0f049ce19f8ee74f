"""Call a model from Numba's compiled code."""

from collections.abc import Callable, Sequence
from typing import Any

from propcore.core import Model
from propcore.embed._evaluator import Evaluator

# Machine code holds their addresses, and Numba never says when it is done with that.
_in_use: list[Evaluator] = []


def for_numba(
    model: Model, inputs: Sequence[str] = ("distance_m",), *, quantity: str = "loss_db"
) -> Callable[..., tuple[float, int]]:
    """Return a function of one link that ``@njit`` code can call, with no GIL.

    It takes a number for each of the `inputs`, in order, and returns the `quantity` and a status:
    0, 1 if the link is outside the valid range, or negative with NaN if it is impossible. The
    model lives as long as the process, so make the function once, not in a loop.
    """
    import numba
    from llvmlite import ir
    from numba.core import cgutils, errors, extending, types

    evaluator = Evaluator(model, inputs, quantity=quantity)
    _in_use.append(evaluator)
    handle_address, link_address = evaluator._addresses()

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        double, pointer = ir.DoubleType(), cgutils.voidptr_t
        values = [
            context.cast(builder, builder.extract_value(arguments[0], k), kind, types.float64)
            for k, kind in enumerate(signature.args[0])
        ]
        given = cgutils.alloca_once_value(builder, cgutils.pack_array(builder, values, double))
        result = cgutils.alloca_once(builder, double)
        # Marked as dynamic, so that Numba refuses to cache them for another process.
        handle = context.add_dynamic_addr(builder, handle_address, "propcore model")
        link = context.add_dynamic_addr(builder, link_address, "propcore function")
        status = builder.call(
            builder.bitcast(link, ir.FunctionType(ir.IntType(32), [pointer] * 4).as_pointer()),
            [handle, *(builder.bitcast(x, pointer) for x in (given, result)), pointer(None)],
        )
        pair = [builder.load(result), builder.sext(status, cgutils.intp_t)]
        return context.make_tuple(builder, signature.return_type, pair)

    def call(_: Any, values: Any) -> Any:
        real = types.Float | types.Integer | types.Boolean
        if len(values) != len(evaluator.inputs) or not all(isinstance(v, real) for v in values):
            raise errors.TypingError(
                f"{model.name} takes one number for each of: {', '.join(evaluator.inputs)}"
            )
        return numba.typeof((0.0, 0))(values), emit

    intrinsic: Any = extending.intrinsic(call)

    def link(*values: float) -> Any:
        return intrinsic(values)

    compiled: Callable[..., tuple[float, int]] = numba.njit(nogil=True)(link)
    return compiled
