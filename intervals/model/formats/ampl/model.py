"""Make a `Problem` of an `.nl` file's data."""

import math
from collections.abc import Iterator
from typing import Any

from intervals.errors import IntervalsError, ModelError, ParseError, Place, UnsupportedError
from intervals.model.constraints import Constraint, all_of, any_of
from intervals.model.expression import Expression, Variable
from intervals.model.formats.ampl.integers import integer_variables
from intervals.model.formats.ampl.opcodes import OPCODES
from intervals.model.formats.ampl.segments import Limits, NlFile
from intervals.model.formats.terms import FALSE, TRUE, Terms
from intervals.model.input_warning import InputWarning
from intervals.model.operations import Op
from intervals.model.problem import Problem, with_warnings

_ON_VARIABLES = 0  # the kind of a suffix


def problem_of(nl: NlFile) -> Problem:
    """The problem, with the file's variables in the file's order, and its first objective."""
    if not nl.size("b"):
        raise ModelError("the model has no variable", Place(nl.file))
    return _Model(nl).problem()


class _Model:
    def __init__(self, nl: NlFile) -> None:
        self.nl, self.terms = nl, Terms()
        self.constraints: list[Constraint] = []
        self.warnings: list[InputWarning] = []
        self.variables = list(self._variables())
        self.values: dict[int, Expression] = dict(enumerate(self.variables))
        self.place = Place(nl.file)

    def problem(self) -> Problem:
        nl = self.nl
        try:
            for letter, index in nl.formulas:
                if letter == "V":
                    self.values[index] = self._body(letter, index)
            self.constraints += self._rows()
            self.constraints += self._ordered_sets()
            goal = {}
            if nl.size("O"):
                goal["maximize" if nl.maximizing[0] else "minimize"] = self._body("O", 0)
        except IntervalsError as error:
            raise type(error)(error.message, self.place, error.hint) from None
        except RecursionError:
            raise UnsupportedError("this is nested too deeply", self.place) from None
        if nl.size("O") > 1:
            message = f"only the first of {nl.size('O')} objectives is used"
            self._warn(message, nl.formulas["O", 1].place)
        if nl.unended_line:
            message = "no line break ends this line, so its last number may have been cut short"
            self._warn(message, nl.unended_line)
        for (name, kind), (_, place) in nl.suffixes.items():
            if (name, kind) not in (("sosno", _ON_VARIABLES), ("ref", _ON_VARIABLES)):
                self._warn(f"the suffix {name[:60]} is ignored", place)
        return with_warnings(Problem(self.variables, self.constraints, **goal), self.warnings)

    def _variables(self) -> Iterator[Variable]:
        nl, count = self.nl, self.nl.size("b")
        names, (integers, is_guess) = nl.names(".col", count), integer_variables(nl)
        if is_guess:
            message = "the header has no comments, so the integers are found by JuMP's order"
            self._warn(f"{message} of variables; in AMPL's they are others", Place(nl.file, 5))
        binary, integer = nl.counts[5][:2]
        for index, (lo, hi, _) in enumerate(nl.limits["b"]):
            name = names[index] if names else f"v{index}"
            if count - integer - binary <= index < count - integer:
                lo, hi = max(lo, 0), min(hi, 1)
            try:
                yield Variable(name, lo, hi, integer=index in integers)
            except ModelError:  # To a modeller this is an infeasible model, not a faulty file.
                yield Variable(name, 0, 0)
                self.constraints.append(FALSE.labelled(f"the bounds of {name}"))

    def _rows(self) -> Iterator[Constraint]:
        nl = self.nl
        keys = [(letter, index) for letter in "CL" for index in range(nl.size(letter))]
        names = nl.names(".row", len(keys) + nl.size("O"))
        for number, (letter, index) in enumerate(keys):
            if letter == "L":
                row = self._formula(letter, index, "L")
            else:
                row = self._limited(self._body(letter, index), nl.limits["r"][index])
            if row is not TRUE:
                name = names[number] if names else f"{letter}{index}"
                yield row.labelled(name, place=self.place)

    def _limited(self, body: Expression, limits: Limits) -> Constraint:
        lo, hi, complements = limits
        if complements is not None:
            # The body is zero, or it pushes its variable against a bound.
            x = self.variables[complements]
            cases: list[Constraint] = [body == 0]
            if hi > 0 and x.ends[0] is not None:
                cases.append((x <= x.ends[0]) & (body >= 0))
            if lo < 0 and x.ends[1] is not None:
                cases.append((x >= x.ends[1]) & (body <= 0))
            return any_of(cases)
        if lo == math.inf or hi == -math.inf:
            return FALSE
        if lo == hi:
            return body == lo
        sides = [body >= lo] if lo > -math.inf else []
        sides += [body <= hi] if hi < math.inf else []
        return all_of(sides) if sides else TRUE

    def _ordered_sets(self) -> Iterator[Constraint]:
        """Special ordered sets, which the suffix `sosno` numbers and `ref` puts in order.

        If a set's number is positive, one member may be nonzero; if negative, two neighbours.
        """
        numbers, self.place = self.nl.suffixes.get(("sosno", _ON_VARIABLES), ({}, self.place))
        weights, _ = self.nl.suffixes.get(("ref", _ON_VARIABLES), ({}, None))
        sets: dict[Any, list[int]] = {}
        for index in sorted(numbers, key=lambda index: weights.get(index, 0)):
            if numbers[index]:
                sets.setdefault(numbers[index], []).append(index)
        for number, members in sets.items():
            self.terms.spend(len(members) ** 2)
            zeros, free = [self.variables[k] == 0 for k in members], 1 if number > 0 else 2
            if free == 2 and len({weights.get(k, 0) for k in members}) < len(members):
                message = f"members of the special ordered set {number} with equal ref values"
                self._warn(f"{message} are taken in the file's order", self.place)
            starts = range(max(len(members) - free, 0) + 1)
            either = any_of(all_of(zeros[:k] + zeros[k + free :]) for k in starts)
            yield either.labelled(f"the special ordered set {number}", place=self.place)

    def _body(self, letter: str, index: int) -> Expression:
        terms, nonlinear = self.terms, self._formula(letter, index, "N")
        parts = [] if nonlinear is terms.zero else [nonlinear]
        for variable, factor in self.nl.linear.get((letter, index), ()):
            if factor:
                x = self._value(variable)
                parts.append(x if factor == 1 else terms.apply(Op.MUL, terms.number(factor), x))
        return terms.folded(Op.ADD, parts or [terms.zero])

    def _formula(self, letter: str, index: int, sort: str) -> Any:
        items, self.place = self.nl.formulas[letter, index]
        stack: list[Any] = []
        for kind, detail in reversed(items):
            if isinstance(kind, str):
                stack.append(self.terms.number(detail) if kind == "n" else self._value(detail))
                continue
            sorts, build = OPCODES[kind]
            wanted = sorts[0] * detail if sorts.endswith("*") else sorts
            stack.append(build(self.terms, *(_as(k, stack.pop()) for k in wanted)))
        return _as(sort, stack.pop())

    def _value(self, index: int) -> Expression:
        if index not in self.values:
            raise ParseError(f"v{index} is used before it is defined")
        return self.values[index]

    def _warn(self, message: str, place: Place) -> None:
        self.warnings.append(InputWarning(message, place))


def _as(sort: str, value: Any) -> Any:
    """Check that a value is a number (N) or a formula (L). A constant also serves as a formula."""
    if isinstance(value, Constraint) == (sort == "L"):
        return value
    if sort == "L" and value.exact is not None:
        return TRUE if value.exact else FALSE
    raise ParseError(f"expected {'a logical' if sort == 'L' else 'a numeric'} expression")
