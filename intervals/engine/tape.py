"""Flatten expression graphs to tapes, which one set of kernels interprets.

Every value has a slot. The variables come first, in the order given. Each instruction is a row
`op, out, a, b, c, narrows`: it writes slot `out` from slots `a`, `b` and `c`, and bit k of
`narrows` says that its k-th argument is no constant. Exceptions:

- `CONSTANT` and `SCALE` find their constant in row `b` of `constants`;
- `POWI` has its exponent in `b`;
- `SINCOS` writes the sine to `out`, the cosine to `out + 1`, and copies of both after those, by
  which the backward pass sees whether either has been narrowed.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from intervals.engine.lanes import Tape
from intervals.errors import ModelError
from intervals.model.expression import Expression, Variable
from intervals.model.graph import postorder
from intervals.model.operations import Op

_COMMUTATIVE = (Op.ADD, Op.MUL, Op.MIN, Op.MAX)


class Segment(NamedTuple):
    """The instructions `start` to `stop`, and the slots of the expressions that they complete."""

    start: int
    stop: int
    slots: list[int]


class TapeBuilder:
    """Writes a tape segment by segment, computing equal subexpressions once.

    A segment reuses the results of those before it, so those must have run first.

    >>> x = Variable("x")
    >>> builder = TapeBuilder([x])
    >>> builder.add([(x + 1) * (x + 1)])
    Segment(start=0, stop=3, slots=[3])
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self._code: list[tuple[int, ...]] = []
        self._constants: list[Expression] = []  # also keeps them alive, and so their ids distinct
        self._slots: dict[Expression, int] = {v: slot for slot, v in enumerate(variables)}
        self._written: dict[tuple[object, ...], int] = {}
        self._free = self._most = len(variables)

    def add(self, expressions: Iterable[Expression]) -> Segment:
        """Append what is still needed to compute `expressions`.

        One that was made from a derivative jumps at each `BRANCH`, so the sign of that one's test
        is computed too, for its hazard alone.
        """
        return self._segment(list(expressions), jumps=True)

    def add_slopes(self, expressions: Iterable[Expression]) -> Segment:
        """As `add`, for derivatives of what has been added. Their jumps are only its kinks."""
        return self._segment(list(expressions), jumps=False)

    def bind(self, variables: Iterable[Variable]) -> None:
        """Give the next free slots to further inputs."""
        for variable in variables:
            self._slots[variable] = self._reserve(1)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Later segments will not rely on those added in this block, and may reuse their slots."""
        known, written, free = len(self._slots), len(self._written), self._free
        yield
        while len(self._slots) > known:
            self._slots.popitem()
        while len(self._written) > written:
            self._written.popitem()
        self._free = free

    def finish(self) -> Tape:
        code = np.array(self._code, dtype=np.int64).reshape(-1, 6)
        bounds = [constant.bounds for constant in self._constants]
        return Tape(code, np.array(bounds, dtype=np.float64).reshape(-1, 2), self._most)

    def _segment(self, expressions: list[Expression], jumps: bool) -> Segment:
        start = len(self._code)
        for node in postorder(expressions, known=self._slots):
            if node.bounds is None:
                if jumps and node.op is Op.BRANCH:
                    self._write(Op.SIGN, self._slot(node.args[0]))
                self._slots[node] = self._operation(node)
        slots = [self._slot(expression) for expression in expressions]
        return Segment(start, len(self._code), slots)

    def _slot(self, node: Expression) -> int:
        if node.bounds is None:
            return self._slots[node]
        return self._write_with_constant(Op.CONSTANT, 0, node)

    def _operation(self, node: Expression) -> int:
        op, args = node.op, node.args
        if isinstance(node, Variable):
            raise ModelError(f"{node.name} has no value here: it is not among the variables")
        if op is Op.POWI:
            exponent = args[1].exact
            assert isinstance(exponent, int)
            base = self._slot(args[0])
            return self._write(Op.SQR, base) if exponent == 2 else self._write(op, base, exponent)
        if op is Op.SIN or op is Op.COS:
            return self._write(Op.SINCOS, self._slot(args[0]), size=4) + (op is Op.COS)
        if op is Op.MUL:
            for factor, other in (args, args[::-1]):
                if factor.bounds is not None and factor.bounds[0] == factor.bounds[1]:
                    return self._write_with_constant(Op.SCALE, self._slot(other), factor)
        slots = [self._slot(argument) for argument in args]
        varies = [argument.bounds is None for argument in args]
        if op is Op.MUL and slots[0] == slots[1]:
            return self._write(Op.SQR, slots[0])
        if op in _COMMUTATIVE and slots[0] > slots[1]:
            slots.reverse()
            varies.reverse()
        narrows = varies[0] + 2 * (len(args) > 1 and varies[1])
        return self._write(op, *slots, narrows=narrows)

    def _write(
        self, op: Op, a: int, b: int = 0, c: int = 0, *, narrows: int = 1, size: int = 1
    ) -> int:
        key = (op, a, b, c)
        if key not in self._written:
            out = self._written[key] = self._reserve(size)
            self._code.append((op.value, out, a, b, c, narrows))
        return self._written[key]

    def _write_with_constant(self, op: Op, a: int, constant: Expression) -> int:
        key = (op, a, self._identity(constant))
        if key not in self._written:
            out = self._written[key] = self._reserve(1)
            self._code.append((op.value, out, a, len(self._constants), 0, op is Op.SCALE))
            self._constants.append(constant)
        return self._written[key]

    def _identity(self, constant: Expression, depth: int = 4) -> object:
        """What only equal constants share. An enclosure will not do: two reals can share one."""
        if constant.exact is not None:
            return constant.exact.numerator, constant.exact.denominator
        if constant.op is Op.CONSTANT or depth == 0:
            return id(constant)
        return constant.op.name, *(self._identity(arg, depth - 1) for arg in constant.args)

    def _reserve(self, size: int) -> int:
        self._free += size
        self._most = max(self._most, self._free)
        return self._free - size
