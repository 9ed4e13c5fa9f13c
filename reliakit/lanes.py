"""Several samples as one number, for the numba kernels.

Lanes add, subtract and multiply like floats, each in one instruction of the processor's vector unit. Left to itself,
the compiler vectorises the kernels' short loops only in part. Their number should be a power of two. numba's cache does
not follow imports: after an edit here, delete the __pycache__ folders.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Width = tuple[int, ...]  # a tuple as long as there are lanes, since the compiler must know that number from a type


class Lanes(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Lanes({width})")


def _vector(width: int) -> Any:
    return ir.VectorType(ir.DoubleType(), width)


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        super().__init__(manager, kind, _vector(kind.width))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, width: int) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(width))]), _vector(width).as_pointer())


def _spread(context: Any, builder: Any, value: Any, kind: Any, width: int) -> Any:
    """A plain number in every lane; lanes stay as they are."""
    if isinstance(kind, Lanes):
        return value
    number, lanes = context.cast(builder, value, kind, types.float64), _vector(width)(None)
    for lane in range(width):
        lanes = builder.insert_element(lanes, number, cgutils.int32_t(lane))
    return lanes


@intrinsic
def load(_: Any, array: Any, row: Any, width: Any) -> Any:
    """A row of a contiguous array of floats that has a column to a lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, len(width)), align=8)

    return Lanes(len(width))(array, row, width), emit


@intrinsic
def store(_: Any, array: Any, row: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments, lanes.width), align=8)

    return types.none(array, row, lanes), emit


@intrinsic
def any_negative(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        signs = builder.bitcast(
            builder.fcmp_ordered("<", arguments[0], arguments[0].type(None)), ir.IntType(lanes.width)
        )
        return builder.icmp_unsigned("!=", signs, signs.type(0))

    return types.boolean(lanes), emit


def _define(function: Callable[..., Any], instruction: Callable[..., Any], *forms: tuple[Any, ...]) -> None:
    @type_callable(function)
    def typing(_: Any) -> Any:
        return lambda a, b=None: next((one for one in (a, b) if isinstance(one, Lanes)), None)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        width = signature.return_type.width
        return instruction(builder, *(_spread(context, builder, *one, width) for one in zip(arguments, signature.args)))

    for form in forms:
        lower_builtin(function, *form)(emit)


def _absolute(builder: Any, a: Any) -> Any:
    kind = ir.FunctionType(a.type, [a.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.v{a.type.count}f64"), [a])


PAIRS = (Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)
_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=["contract"]), *PAIRS)
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=["contract"]), *PAIRS)
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=["contract"]), *PAIRS)
_define(max, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b), *PAIRS)
_define(min, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b), *PAIRS)
_define(abs, _absolute, (Lanes,))
