"""Read formulas, given as text or as expressions, against the names that may occur in them."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from intervals.agents.nets.formulas import Condition, Formula, Text
from intervals.errors import (
    IntervalsError,
    ModelError,
    ParseError,
    Place,
    UnsupportedError,
    did_you_mean,
)
from intervals.model.constraints import (
    And,
    Comparison,
    Constraint,
    Not,
    Or,
    Quantified,
    as_constraint,
)
from intervals.model.expression import Expression, Variable, as_expression
from intervals.model.graph import substitute, substitute_in, variables_of
from intervals.model.language import parse_constraint, parse_expression
from intervals.model.statements import statements

T = TypeVar("T")


@contextmanager
def located(place: Place | None) -> Iterator[None]:
    """Give a place to any error that has none."""
    try:
        yield
    except IntervalsError as error:
        if error.place.line is None and place is not None:
            error.place = place
        raise


class Reader(Mapping[str, Expression]):
    """A scope. In an expression built in Python, a variable means whatever has its name here."""

    def __init__(self, names: Mapping[str, Expression], place: Place | None = None) -> None:
        self.names = dict(names)
        self.place = place
        self._missed: str | None = None

    def find(self, name: str) -> Expression | None:
        return self.names.get(name)

    def unknown(self, name: str) -> ModelError:
        """The error for a name that `find` does not know. Wording it may take a while."""
        return ModelError(f"unknown name '{name}'", hint=did_you_mean(name, self))

    def meaning(self, name: str) -> Expression:
        if (found := self.find(name)) is None:
            raise self.unknown(name)
        return found

    def __getitem__(self, name: str) -> Expression:
        if (found := self.find(name)) is None:
            self._missed = name
            raise KeyError(name)
        return found

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def expression(self, formula: Formula) -> Expression:
        if isinstance(formula, str | Text):
            return self._parsed(parse_expression, formula)
        given = as_expression(formula)
        return substitute([given], {v: self.meaning(v.name) for v in variables_of(given)})[0]

    def constraint(self, condition: Condition) -> Constraint:
        if isinstance(condition, str | Text):
            return self._parsed(parse_constraint, condition)
        given = as_constraint(condition)
        return substitute_in(given, {v: self.meaning(v.name) for v in free_variables(given)})

    def condition(self, condition: Condition) -> Constraint:
        """Read a constraint that has no quantifier."""
        result = self.constraint(condition)
        if any(statement.quantified for statement in statements(result)):
            raise UnsupportedError("a condition cannot have a quantifier", self.where(condition))
        return result

    def where(self, formula: object) -> Place | None:
        return (formula.place if isinstance(formula, Text) else None) or self.place

    def _parsed(self, parse: Callable[..., T], text: str | Text) -> T:
        try:
            return parse(str(text), self, place=self.where(text) or Place())
        except ParseError as error:
            if self._missed is None or error.message != f"unknown name '{self._missed}'":
                raise
            if re.search(rf"(?<![\w.]){re.escape(self._missed)}\s*\(", str(text)):
                message = f"unknown function '{self._missed}'"
                raise ParseError(message, error.place, error.hint) from None
            cause = self.unknown(self._missed)  # which knows about ports and writers
            raise ModelError(cause.message, error.place, cause.hint or error.hint) from None


def free_variables(constraint: Constraint) -> list[Variable]:
    """The variables that occur somewhere outside the reach of a quantifier of theirs."""
    free: dict[Variable, None] = {}
    waiting: list[tuple[Constraint, set[Variable]]] = [(constraint, set())]
    while waiting:
        part, bound = waiting.pop()
        if isinstance(part, Comparison):
            free.update({v: None for v in variables_of(part.left, part.right) if v not in bound})
        elif isinstance(part, Quantified):
            waiting.append((part.body, {*bound, *part.variables}))
        elif isinstance(part, Not):
            waiting.append((part.part, bound))
        elif isinstance(part, And | Or):
            waiting += [(each, bound) for each in part.parts[::-1]]
    return list(free)
