"""Single machine operations, with the same IEEE 754 meaning in Python and in kernels.

Python raises where a processor returns an infinity or a NaN, and has no fused multiply-add, so
each primitive has a body for the interpreter and an emitter for LLVM. None of them branches when
compiled, which lets loops over them vectorise.
"""

import math
import struct
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from intervals.jit import primitive

_FLOAT = struct.Struct("d")
_SIGNED = struct.Struct("q")
_SPLITTER = 2.0**27 + 1


def _intrinsic(name: str) -> Callable[[Any, Any], Any]:
    def emit(builder: Any, arguments: Any) -> Any:
        from llvmlite import ir

        double = ir.DoubleType()
        signature = ir.FunctionType(double, [double] * len(arguments))
        return builder.call(builder.module.declare_intrinsic(name, [double], signature), arguments)

    return emit


def _bitcast(builder: Any, arguments: Any) -> Any:
    from llvmlite import ir

    (value,) = arguments
    is_float = value.type == ir.DoubleType()
    return builder.bitcast(value, ir.IntType(64) if is_float else ir.DoubleType())


def _choose(comparison: str) -> Callable[[Any, Any], Any]:
    return lambda builder, pair: builder.select(builder.fcmp_ordered(comparison, *pair), *pair)


def _emit_is_negative(builder: Any, arguments: Any) -> Any:
    bits = _bitcast(builder, arguments)
    return builder.icmp_signed("<=", bits, bits.type(to_bits(-math.inf)))


def _step(operation: str) -> Callable[[Any, Any], Any]:
    def emit(builder: Any, arguments: Any) -> Any:
        condition, value = arguments
        bits = _bitcast(builder, [value])
        sign = builder.or_(builder.ashr(bits, bits.type(63)), bits.type(1))
        stepped = _bitcast(builder, [getattr(builder, operation)(bits, sign)])
        return builder.select(condition, stepped, value)

    return emit


@primitive(_bitcast)
def to_bits(value: float) -> int:
    """The 64 bits of a float, as a signed integer."""
    bits: int = _SIGNED.unpack(_FLOAT.pack(value))[0]
    return bits


@primitive(_bitcast)
def from_bits(bits: int) -> float:
    """The float with these bits, given as a signed integer."""
    value: float = _FLOAT.unpack(_SIGNED.pack(bits))[0]
    return value


@primitive(lambda builder, arguments: builder.select(*arguments))
def select(condition: bool, if_true: float, if_false: float) -> float:
    """A conditional expression that makes no branch."""
    return if_true if condition else if_false


@primitive(_choose("<"))
def smaller(a: float, b: float) -> float:
    """The smaller of two floats, or `b` if either is NaN."""
    return a if a < b else b


@primitive(_choose(">"))
def larger(a: float, b: float) -> float:
    """The larger of two floats, or `b` if either is NaN."""
    return a if a > b else b


@primitive(_emit_is_negative)
def is_negative(value: float) -> bool:
    """Whether `value` is below zero or is -0. False for a NaN."""
    return value < 0 or (value == 0 and math.copysign(1.0, value) < 0)


@primitive(_step("add"))
def step_up_if(condition: bool, value: float) -> float:
    """The next float up, if `condition` holds; then `value` must not be -0, +inf or NaN."""
    return math.nextafter(value, math.inf) if condition else value


@primitive(_step("sub"))
def step_down_if(condition: bool, value: float) -> float:
    """The next float down, if `condition` holds; then `value` must not be +0, -inf or NaN."""
    return math.nextafter(value, -math.inf) if condition else value


@primitive(_intrinsic("llvm.copysign"))
def copysign(size: float, sign: float) -> float:
    """The size of one float with the sign of another."""
    return math.copysign(size, sign)


@primitive(lambda builder, arguments: builder.fdiv(*arguments))
def quotient(a: float, b: float) -> float:
    """a / b to nearest; an infinity or a NaN when `b` is zero."""
    return a / b if b else a * math.copysign(math.inf, b)


@primitive(_intrinsic("llvm.sqrt"))
def square_root(value: float) -> float:
    """The square root to nearest; NaN below zero."""
    return math.sqrt(value) if value >= 0 else math.nan


@primitive(_intrinsic("llvm.floor"))
def round_down(value: float) -> float:
    """The largest whole number not above `value`, as a float."""
    return math.copysign(math.floor(value), value) if math.isfinite(value) else value


@primitive(_intrinsic("llvm.fma"))
def fma(a: float, b: float, c: float) -> float:
    """a * b + c, rounded once. A result that underflows to zero keeps its sign."""
    if 1e-120 < abs(a) < 1e120 and 1e-120 < abs(b) < 1e120 and abs(c) < 1e300:
        # Halves of 26 bits have exact products (Veltkamp), and fsum rounds their sum once.
        a_high = _SPLITTER * a - (_SPLITTER * a - a)
        b_high = _SPLITTER * b - (_SPLITTER * b - b)
        a_low, b_low = a - a_high, b - b_high
        return math.fsum((a_high * b_high, a_high * b_low, a_low * b_high, a_low * b_low, c)) + 0.0
    if not (a and b and math.isfinite(a) and math.isfinite(b)):
        return a * b + c
    if not math.isfinite(c):
        return c
    a_top, a_bottom = a.as_integer_ratio()
    b_top, b_bottom = b.as_integer_ratio()
    c_top, c_bottom = c.as_integer_ratio()
    bottom = a_bottom * b_bottom
    top = a_top * b_top * c_bottom + c_top * bottom
    try:
        return top / (bottom * c_bottom)  # Python rounds a quotient of integers correctly
    except OverflowError:
        return math.inf if top > 0 else -math.inf


def table(values: Sequence[float]) -> Callable[[float], float]:
    """Make a primitive that picks a value by a whole float, which is clamped to the table."""

    def emit(builder: Any, arguments: Any) -> Any:
        from llvmlite import ir

        (index,) = arguments
        array = ir.ArrayType(index.type, len(values))
        data = ir.GlobalVariable(builder.module, array, builder.module.get_unique_name("table"))
        data.linkage, data.global_constant, data.initializer = "internal", True, array(values)
        index = _choose(">")(builder, [index, index.type(0.0)])
        index = _choose("<")(builder, [index, index.type(len(values) - 1.0)])
        place = builder.fptosi(index, ir.IntType(32))
        return builder.load(builder.gep(data, [place.type(0), place], inbounds=True))

    @primitive(emit)
    def look_up(index: float) -> float:
        return values[int(smaller(larger(index, 0.0), len(values) - 1.0))]

    return look_up


def polynomial(coefficients: Iterable[float]) -> Callable[[float], float]:
    """Make a primitive that runs Horner's scheme with `fma`. The constant term comes first."""
    *rest, leading = coefficients

    def emit(builder: Any, arguments: Any) -> Any:
        (z,) = arguments
        total = z.type(leading)
        for coefficient in reversed(rest):
            total = _intrinsic("llvm.fma")(builder, [total, z, z.type(coefficient)])
        return total

    @primitive(emit)
    def evaluate(z: float) -> float:
        total = leading
        for coefficient in reversed(rest):
            total = fma(total, z, coefficient)
        return total

    return evaluate
