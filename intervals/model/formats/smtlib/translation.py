"""Translate SMT-LIB's terms into expressions and constraints.

Real files nest `let` thousands deep, so this does not recurse: a generator yields each subterm
that it needs, and is sent its value. A `Bool` unknown is an integer in [0, 1].
"""

import itertools
import math
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

from intervals.arithmetic import pi
from intervals.arithmetic.exact import parse_decimal
from intervals.errors import IntervalsError, ParseError, UnsupportedError, counted, did_you_mean
from intervals.model.constraints import Constraint, Quantified
from intervals.model.expression import Expression, Operand, Variable, as_expression
from intervals.model.formats.smtlib.sexpressions import Node, Text
from intervals.model.formats.smtlib.theories import MAYBE_PARTIAL, Theories, Value
from intervals.model.formats.terms import FALSE, TRUE, Terms
from intervals.model.formulas import domain_conditions
from intervals.model.graph import postorder

_Scope = dict[str, list[Value]]  # the values of each local name, the innermost last
_Steps = Generator[tuple[Node, _Scope], Value, Value]

_CONSTANTS: dict[str, Value] = {"true": TRUE, "false": FALSE, "real.pi": as_expression(pi)}
_OTHER_THEORIES = ("select", "store", "concat", "match", "lambda", "integral", "forall_t", "_")
_OTHER_PREFIXES = ("bv", "fp.", "str.", "re.", "seq.", "set.", "#x", "#b")


class Macro(NamedTuple):
    """What `define-fun` makes of a function with parameters."""

    parameters: list[tuple[str, str]]  # the name and sort of each
    sort: str
    body: Node


class Translator:
    """Holds a script's global `names` and `sorts`.

    `partial` has the first use of each function that may be undefined there.
    """

    def __init__(self, text: Text) -> None:
        self.text, self.terms = text, Terms()
        self.theories = Theories(self.terms, lambda name, whole: self.variable(name, integer=whole))
        self.names: dict[str, Value | Macro] = {}
        self.sorts = {name: name for name in ("Real", "Int", "Bool")}
        self.partial: dict[str, Node] = {}
        self._uses: Counter[str] = Counter()
        self._expanding: set[str] = set()

    def term(self, node: Node, sort: str, scope: _Scope | None = None) -> Value:
        """The value of a term, which must be of this sort."""
        stack, value = [(node, self._steps(node, scope or {}))], None
        while stack:
            try:
                self.terms.spend(1)
                inner = stack[-1][1].send(value)  # type: ignore[arg-type]
                stack.append((inner[0], self._steps(*inner)))
                value = None
            except StopIteration as finished:
                stack.pop()
                value = finished.value
            except IntervalsError as error:
                place = error.place if error.place.line else self.text.place(stack[-1][0].start)
                raise type(error)(error.message, place, error.hint) from None
        assert value is not None
        return self._of_sort(value, sort, node)

    def variable(
        self, name: str, lo: Operand = -math.inf, hi: Operand = math.inf, *, integer: bool = False
    ) -> Variable:
        """A new variable, with a number after its name if that has been taken."""
        unique = name = name or "||"
        while self._uses[unique]:
            self._uses[name] += 1
            unique = f"{name}!{self._uses[name]}"
        self._uses[unique] += 1
        return Variable(unique, lo, hi, integer=integer)

    def unknown(
        self, scope: _Scope, name: Node, sort: Node, *limits: Node
    ) -> tuple[Variable, Value]:
        """A variable, perhaps with dReal's `[lo, hi]`, and what its name stands for."""
        kind, symbol = self.sort(sort), self.symbol(name)
        if limits and (kind == "Bool" or limits[0].kind != "[" or len(limits[0].items) != 2):
            raise self.text.expected("')', or a number's range such as [0, 1]", limits[0])
        if kind == "Bool":
            flag = self.variable(symbol, 0, 1, integer=True)
            return flag, self.terms.compare(flag, ">", self.terms.number(Fraction(1, 2)))
        ends = [self.number(end, scope) for limit in limits for end in limit.items]
        variable = self.variable(symbol, *ends, integer=kind == "Int")
        return variable, variable

    def number(self, node: Node, scope: _Scope | None = None) -> Expression:
        value = self.term(node, "Real", scope)
        assert isinstance(value, Expression)
        return value

    def formula(self, node: Node) -> Constraint:
        value = self.term(node, "Bool")
        assert isinstance(value, Constraint)
        return value

    def define(self, name: Node, meaning: Value | Macro) -> None:
        if (symbol := self.symbol(name)) in self.names or symbol in ("true", "false"):
            raise ParseError(f"{symbol} is declared twice", self.text.place(name.start))
        self.names[symbol] = meaning

    def symbol(self, node: Node) -> str:
        if node.kind != "symbol":
            raise self.text.expected("a name", node)
        return node.text

    def sort(self, node: Node) -> str:
        if node.kind == "symbol" and node.text in self.sorts:
            return self.sorts[node.text]
        message = f"the sort {self.text.quote(node)} is not supported"
        raise UnsupportedError(message, self.text.place(node.start), "Use Real, Int or Bool.")

    def lists(self, node: Node, what: str, lengths: Sequence[int] = (2,)) -> list[list[Node]]:
        """The items of each list within a list, such as the bindings of a `let`."""
        for each in node.items if node.kind == "(" else [node]:
            if each.kind != "(" or len(each.items) not in lengths:
                raise self.text.expected(what, each)
        names = Counter(self.symbol(each.items[0]) for each in node.items)
        if repeated := [name for name, count in names.items() if count > 1]:
            raise ParseError(f"{repeated[0]} is bound twice", self.text.place(node.start))
        return [each.items for each in node.items]

    def _steps(self, node: Node, scope: _Scope) -> _Steps:
        if node.kind == "number":
            return self.terms.number(parse_decimal(node.text))
        if node.kind == "symbol":
            found = scope.get(node.text)
            return found[-1] if found else (yield from self._call(node.text, []))
        if (name := node.head) is None:
            if node.items and node.items[0].head == "_":
                raise UnsupportedError(f"{self.text.quote(node.items[0])} is not supported")
            raise self.text.expected("a term", node)
        rest = node.items[1:]
        if name in ("let", "forall", "exists", "as") and len(rest) != 2:
            raise ParseError(f"{name} takes 2 parts, not {len(rest)}")
        if name == "let":
            pairs = self.lists(rest[0], "(name term)")
            values = yield from _each([term for _, term in pairs], scope)
            with _bound(scope, [symbol.text for symbol, _ in pairs], values):
                return (yield rest[1], scope)
        if name in ("forall", "exists"):
            return (yield from self._quantified(name, rest[0], rest[1], scope))
        if name == "as":
            return self._of_sort((yield rest[0], scope), self.sort(rest[1]), rest[0])
        if name == "!" and rest:
            value = yield rest[0], scope
            for keyword, label in itertools.pairwise(rest[1:]):
                if keyword[:2] == ("keyword", ":named"):
                    self.define(label, value)
            return value
        if scope.get(name):
            raise ParseError(f"{name} is not a function")
        self._check_known(name)
        args = yield from _each(rest, scope)
        value = yield from self._call(name, args)
        if name in MAYBE_PARTIAL and name not in self.names and _is_partial(value, args):
            self.partial.setdefault(name, node)
        return value

    def _quantified(self, name: str, binders: Node, body: Node, scope: _Scope) -> _Steps:
        declarations = self.lists(binders, "(name sort)", (2, 3))
        unknowns = [self.unknown(scope, *each) for each in declarations]
        with _bound(scope, [each[0].text for each in declarations], [v for _, v in unknowns]):
            formula = self._of_sort((yield body, scope), "Bool", body)
        assert isinstance(formula, Constraint)
        return Quantified(tuple(variable for variable, _ in unknowns), formula, name == "exists")

    def _call(self, name: str, args: list[Value]) -> _Steps:
        self._check_known(name)
        meaning = self.names.get(name, _CONSTANTS.get(name))
        if meaning is None:
            return self.theories.call(name, args)
        wanted = len(meaning.parameters) if isinstance(meaning, Macro) else 0
        if len(args) != wanted:
            raise ParseError(f"{name} takes {counted(wanted, 'argument')}, not {len(args)}")
        if not isinstance(meaning, Macro):
            return meaning
        if name in self._expanding:
            raise UnsupportedError(f"{name} calls itself, and recursion is not supported")
        scope: _Scope = {}
        for (parameter, sort), arg in zip(meaning.parameters, args, strict=True):
            if isinstance(arg, Constraint) != (sort == "Bool"):
                raise ParseError(f"{parameter}, of {name}, must be of the sort {sort}")
            scope[parameter] = [arg]
        self._expanding.add(name)
        value = yield meaning.body, scope
        self._expanding.remove(name)
        return self._of_sort(value, meaning.sort, meaning.body)

    def _check_known(self, name: str) -> None:
        if name in self.names or name in _CONSTANTS or name in self.theories.functions:
            return
        if name in _OTHER_THEORIES or name.startswith(_OTHER_PREFIXES):
            raise UnsupportedError(f"{name[:60]} is not supported: only arithmetic is")
        hint = did_you_mean(name, [*self.names, *self.theories.functions], likeness=0.7)
        raise ParseError(f"'{name[:60]}' is not declared", hint=hint)

    def _of_sort(self, value: Value, sort: str, node: Node) -> Value:
        if isinstance(value, Constraint) != (sort == "Bool"):
            raise self.text.expected("a formula" if sort == "Bool" else "a number", node)
        return value


def _is_partial(value: Value, args: list[Value]) -> bool:
    """Whether a function's value may be undefined where its arguments are not."""
    assert isinstance(value, Expression)
    return any(map(domain_conditions, postorder([value], known=set(args))))


def _each(nodes: list[Node], scope: _Scope) -> Generator[tuple[Node, _Scope], Value, list[Value]]:
    values = []
    for node in nodes:
        values.append((yield node, scope))
    return values


@contextmanager
def _bound(scope: _Scope, names: list[str], values: list[Value]) -> Iterator[None]:
    for name, value in zip(names, values, strict=True):
        scope.setdefault(name, []).append(value)
    yield
    for name in names:
        scope[name].pop()
