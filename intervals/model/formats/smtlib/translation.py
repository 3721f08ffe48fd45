"""Translate SMT-LIB's terms into expressions and constraints.

Real files nest `let` thousands deep, so this does not recurse: a generator yields each subterm
that it needs, and is sent its value. A `Bool` unknown is an integer in [0, 1].
"""

import itertools
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

from intervals.arithmetic import pi
from intervals.arithmetic.exact import parse_decimal
from intervals.errors import IntervalsError, ParseError, UnsupportedError, counted, did_you_mean
from intervals.model.constraints import Constraint, Quantified
from intervals.model.expression import Expression, Variable, as_expression
from intervals.model.formats.smtlib.sexpressions import Node, Text
from intervals.model.formats.smtlib.theories import MAYBE_PARTIAL, Theories, Value
from intervals.model.formats.terms import FALSE, TRUE, Terms
from intervals.model.formulas import domain_conditions
from intervals.model.graph import postorder

_Scope = dict[str, list[Value]]  # the values of each local name, the innermost last
_Steps = Generator[tuple[Node, _Scope], Value, Value]

_CONSTANTS: dict[str, Value] = {"true": TRUE, "false": FALSE, "real.pi": as_expression(pi)}
_EMPTY_NAME = "||"
_OTHER_THEORIES = ("select", "store", "concat", "match", "lambda", "integral", "forall_t", "_")
_OTHER_PREFIXES = ("bv", "fp.", "str.", "re.", "seq.", "set.", "#x", "#b")


class Macro(NamedTuple):
    """What `define-fun` makes of a function with parameters."""

    parameters: list[tuple[str, str]]  # the name and sort of each
    sort: str
    body: Node


class Translator:
    """Holds a script's global `names` and `sorts`.

    `partial` has the first use of each function that may be undefined there. `reserved` has the
    names that the script declares: no other variable is given one, so that an answer cannot show
    a quantified x as the declared x.
    """

    def __init__(self, text: Text) -> None:
        self.text, self.terms = text, Terms()
        self.theories = Theories(
            self.terms, lambda name, whole: Variable(self._unused(name), integer=whole)
        )
        self.names: dict[str, Value | Macro] = {}
        self.sorts = {name: name for name in ("Real", "Int", "Bool")}
        self.partial: dict[str, Node] = {}
        self.reserved: set[str] = set()
        self._uses: Counter[str] = Counter()
        self._ranks: dict[str, int] = {}  # how many names there were before each
        self._expanding: list[str] = []  # the macros whose bodies are being read, innermost last
        self._open_quantifiers = 0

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

    def _unused(self, name: str) -> str:
        """The name, with a number after it if it is taken or reserved."""
        unique = name
        while self._uses[unique] or unique in self.reserved:
            self._uses[name] = max(self._uses[name], 1) + 1
            unique = f"{name}!{self._uses[name]}"
        self._uses[unique] += 1
        return unique

    def unknown(
        self, scope: _Scope | None, name: Node, sort: Node, *limits: Node
    ) -> tuple[Variable, Value]:
        """A variable, perhaps with dReal's `[lo, hi]`, and what its name stands for.

        `scope` is that of its quantifier, or None if the script declares it.
        """
        kind, symbol = self.sort(sort), self.symbol(name) or _EMPTY_NAME
        symbol = symbol if scope is None else self._unused(symbol)
        if limits and (kind == "Bool" or limits[0].kind != "[" or len(limits[0].items) != 2):
            raise self.text.expected("')', or a number's range such as [0, 1]", limits[0])
        if kind == "Bool":
            flag = Variable(symbol, 0, 1, integer=True)
            return flag, self.terms.compare(flag, ">", self.terms.number(Fraction(1, 2)))
        ends = [self.number(end, scope) for limit in limits for end in limit.items]
        variable = Variable(symbol, *ends, integer=kind == "Int")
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
        self._ranks[symbol] = len(self.names)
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
                # Under a binder the term may hold its variables, which mean nothing outside it.
                is_closed = not (self._open_quantifiers or self._expanding)
                if keyword[:2] == ("keyword", ":named") and is_closed:
                    self.define(label, value)
            return value
        if scope.get(name):
            raise ParseError(f"{name} is not a function")
        self._check_known(name)
        args = yield from _each(rest, scope)
        value = yield from self._call(name, args)
        if name in MAYBE_PARTIAL and not self._is_defined(name) and _is_partial(value, args):
            self.partial.setdefault(name, node)
        return value

    def _quantified(self, name: str, binders: Node, body: Node, scope: _Scope) -> _Steps:
        declarations = self.lists(binders, "(name sort)", (2, 3))
        unknowns = [self.unknown(scope, *each) for each in declarations]
        self._open_quantifiers += 1
        with _bound(scope, [each[0].text for each in declarations], [v for _, v in unknowns]):
            formula = self._of_sort((yield body, scope), "Bool", body)
        self._open_quantifiers -= 1
        assert isinstance(formula, Constraint)
        return Quantified(tuple(variable for variable, _ in unknowns), formula, name == "exists")

    def _call(self, name: str, args: list[Value]) -> _Steps:
        self._check_known(name)
        meaning = self.names[name] if self._is_defined(name) else _CONSTANTS.get(name)
        if meaning is None:
            return self.theories.call(name, args)
        wanted = len(meaning.parameters) if isinstance(meaning, Macro) else 0
        if len(args) != wanted:
            raise ParseError(f"{name} takes {counted(wanted, 'argument')}, not {len(args)}")
        if not isinstance(meaning, Macro):
            return meaning
        scope: _Scope = {}
        for (parameter, sort), arg in zip(meaning.parameters, args, strict=True):
            if not self._has_sort(arg, sort):
                raise ParseError(f"{parameter}, of {name}, must be of the sort {sort}")
            scope[parameter] = [arg]
        self._expanding.append(name)
        value = yield meaning.body, scope
        self._expanding.pop()
        return self._of_sort(value, meaning.sort, meaning.body)

    def _is_defined(self, name: str) -> bool:
        """Whether the script has defined it. A macro's body sees only the names before its own."""
        visible = self._ranks[self._expanding[-1]] if self._expanding else len(self.names)
        return name in self.names and self._ranks[name] < visible

    def _check_known(self, name: str) -> None:
        if self._is_defined(name) or name in _CONSTANTS or name in self.theories.functions:
            return
        if self._expanding[-1:] == [name]:
            raise UnsupportedError(f"{name} calls itself, and recursion is not supported")
        if name in self.names:
            raise ParseError(f"{name[:60]} is used here, before it is declared")
        if name in _OTHER_THEORIES or name.startswith(_OTHER_PREFIXES):
            raise UnsupportedError(f"{name[:60]} is not supported: only arithmetic is")
        hint = did_you_mean(name, [*self.names, *self.theories.functions], likeness=0.7)
        raise ParseError(f"'{name[:60]}' is not declared", hint=hint)

    def _of_sort(self, value: Value, sort: str, node: Node) -> Value:
        if not self._has_sort(value, sort):
            wanted = {"Bool": "a formula", "Int": "an integer", "Real": "a number"}[sort]
            raise self.text.expected(wanted, node)
        return value

    def _has_sort(self, value: Value, sort: str) -> bool:
        """An integer also serves as a real number, as it does in other solvers."""
        if isinstance(value, Constraint):
            return sort == "Bool"
        return sort == "Real" or (sort == "Int" and self.terms.is_whole(value))


def _is_partial(value: Value, args: list[Value]) -> bool:
    """Whether a function's value may be undefined where its arguments are not."""
    assert isinstance(value, Expression)
    given = {arg for arg in args if isinstance(arg, Expression)}
    return any(map(domain_conditions, postorder([value], known=given)))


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
