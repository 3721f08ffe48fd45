"""Lay expressions out as the rows that the Taylor recurrences run on, over the engine's tape."""

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from intervals.agents.verification.taylor.bases import make_basis
from intervals.agents.verification.taylor.evaluation import Library
from intervals.agents.verification.taylor.models import Basis
from intervals.agents.verification.taylor.series import Kind, P, Program, Q, Series, enclose_rows
from intervals.engine.lanes import make_lanes
from intervals.engine.tape import TapeBuilder
from intervals.jit import Ints2
from intervals.model.derivatives import ONE, derivative
from intervals.model.expression import Expression, Variable, apply
from intervals.model.graph import postorder, substitute
from intervals.model.operations import Op

_FUNCTIONS = (
    *(Op.DIV, Op.SQRT, Op.EXP, Op.LOG, Op.SIN, Op.COS, Op.TAN, Op.ASIN, Op.ACOS, Op.ATAN),
    *(Op.SINH, Op.COSH, Op.TANH, Op.ASINH, Op.ACOSH, Op.ATANH),
)
_KINDS = {
    **dict.fromkeys(_FUNCTIONS, Kind.CURVED),
    **dict.fromkeys((Op.SIGN, Op.FLOOR, Op.CEIL), Kind.STAIRS),
    Op.ADD: Kind.SUM,
    Op.SUB: Kind.DIFFERENCE,
    Op.NEG: Kind.NEGATIVE,
    Op.MUL: Kind.PRODUCT,
    Op.DIV: Kind.QUOTIENT,
    Op.ABS: Kind.LARGER,
    Op.MAX: Kind.LARGER,
    Op.MIN: Kind.SMALLER,
    Op.CHI: Kind.CHOICE,
    Op.POW: Kind.TWIN,
    Op.ATAN2: Kind.TWIN,
}
_LIBRARY_ORDER = 8


def make_program(
    variables: Sequence[Variable],
    outputs: Sequence[Expression],
    rates: Mapping[Variable, Expression],
) -> Program:
    """A program for `outputs` along the flow of `rates`. The other variables are held."""
    layout = _Layout(variables, rates)
    rate_slots = dict(zip(rates, layout.add(list(rates.values())), strict=True))
    rate_rows = len(layout.rows)
    slots = layout.add(outputs)
    layout.add_slopes()
    return layout.finish([rate_slots.get(variable, -1) for variable in variables], slots, rate_rows)


def make_series(program: Program, basis: Basis, width: int, order: int) -> Series:
    """Storage for terms up to `order`, in models of `width` numbers."""
    slots = max(program.tape.slots, 1)
    terms = np.zeros((slots, order + 1, width))
    return Series(basis, terms, make_lanes(slots, 1), np.zeros(slots, bool), np.zeros((3, width)))


def make_ball_series(program: Program, order: int) -> Series:
    return make_series(program, make_basis(0, 0), 2, order)


def make_library() -> Library:
    program, spans = _library_program()
    series = make_ball_series(program, _LIBRARY_ORDER)
    series.terms[: len(spans), 1, 0] = 1.0
    enclose_rows(program, 0, len(program.rows), series)  # the functions share their constants
    return Library(program, spans, series)


@functools.cache
def _library_program() -> tuple[Program, Ints2]:
    variables = [Variable(op.name) for op in _FUNCTIONS]
    layout = _Layout(variables, dict.fromkeys(variables, ONE))
    slots, spans = [], []
    for op, variable in zip(_FUNCTIONS, variables, strict=True):
        first = len(layout.rows)
        slots += layout.add([ONE / variable if op is Op.DIV else apply(op, variable)])
        layout.add_slopes()
        spans.append((first, len(layout.rows)))
    return layout.finish([], slots, 0), np.array(spans, np.int64)


class _Layout:
    def __init__(self, variables: Sequence[Variable], rates: Mapping[Variable, object]) -> None:
        self.rows: list[list[int]] = []
        self._tape = TapeBuilder(variables)
        self._slots: dict[Expression, int] = {v: slot for slot, v in enumerate(variables)}
        self._images: dict[Expression, Expression] = {}
        self._moving = {slot for slot, variable in enumerate(variables) if variable in rates}
        self._filled = set(range(len(variables)))
        self._without_slopes: list[tuple[list[int], Expression]] = []

    def add(self, expressions: Sequence[Expression]) -> list[int]:
        for node in postorder(expressions, known=self._images):
            self._images[node] = _plainer(node, [self._images.get(x, x) for x in node.args])
        plain = [self._images[expression] for expression in expressions]
        for node in postorder(plain, known=self._slots):
            self._place(node)
        return [self._slots[expression] for expression in plain]

    def add_slopes(self) -> None:
        """Slopes bring further functions, but only finitely many: sin brings cos, and cos sin."""
        while self._without_slopes:
            row, node = self._without_slopes.pop()
            names = [Variable(f"argument {index}") for index in range(len(node.args))]
            pattern, values = apply(node.op, *names), dict(zip(names, node.args, strict=True))
            for column, name in zip((P, Q), names, strict=False):
                if self._slots[values[name]] in self._moving:
                    row[column] = self.add(substitute([derivative(pattern, name)], values))[0]

    def finish(self, rates: Sequence[int], outputs: Sequence[int], rate_rows: int) -> Program:
        rows = np.array(self.rows, np.int64).reshape(-1, 10)
        slots = np.array(rates, np.int64), np.array(outputs, np.int64)
        return Program(self._tape.finish(), rows, *slots, rate_rows)

    def _place(self, node: Expression) -> None:
        kind = Kind.CONSTANT if node.bounds is not None else _KINDS.get(node.op)
        a, b, test = (0, 0, -1) if kind in (None, Kind.CONSTANT) else self._operands(node)
        first, last, (out,) = self._tape.add([node])
        self._slots[node] = out
        if out in self._filled:
            return
        assert kind is not None
        self._filled.add(out)
        moves = kind is not Kind.CONSTANT and not self._moving.isdisjoint((a, b, test))
        if kind is Kind.PRODUCT and not self._moving.issuperset((a, b)):
            kind, a, b = (Kind.MULTIPLE, a, b) if a in self._moving else (Kind.MULTIPLE, b, a)
        function = _FUNCTIONS.index(node.op) if node.op in _FUNCTIONS else -1
        self.rows.append([kind.value, out, a, b, test, -1, moves, function, first, last])
        if moves:
            self._moving.add(out)
            if kind in (Kind.CURVED, Kind.QUOTIENT):
                self._without_slopes.append((self.rows[-1], node))

    def _operands(self, node: Expression) -> tuple[int, int, int]:
        """The slots A and B, and P if the node is a choice or a twin."""
        first, last = node.args[0], node.args[-1]
        if node.op is Op.ABS:
            choice = (-first, first, first)
        elif node.op in (Op.MIN, Op.MAX):
            choice = (first, last, first - last if node.op is Op.MIN else last - first)
        elif _KINDS[node.op] is Kind.CHOICE:
            choice = (node.args[1], last, first)
        elif node.op is Op.POW:
            choice = (first, last, apply(Op.EXP, last * apply(Op.LOG, first)))
        elif node.op is Op.ATAN2:
            radius = apply(Op.SQRT, first * first + last * last)
            choice = (first, last, 2 * apply(Op.ATAN, first / (radius + last)))
        else:
            return self._slots[first], self._slots[last], -1
        for part in postorder(choice, known=self._slots):
            self._place(part)
        a, b, test = (self._slots[part] for part in choice)
        return a, b, test


def _plainer(node: Expression, args: list[Expression]) -> Expression:
    """The node over `args`, with a whole power written as products.

    The slope at a kink, from a derivative, is a plain choice in a net, as it is in simulation.
    """
    if node.bounds is not None or not args:
        return node
    if node.op is not Op.POWI:
        return apply(Op.CHI if node.op is Op.BRANCH else node.op, *args)
    exponent = args[1].exact
    assert isinstance(exponent, int)
    power = args[0] if exponent else 0 * args[0] + 1
    for bit in f"{abs(exponent):b}"[1:]:
        power = power * power * args[0] if bit == "1" else power * power
    return power if exponent >= 0 else ONE / power
