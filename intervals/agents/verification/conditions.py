"""Conditions as statements about the signs of some functions, judged in three values."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from intervals.agents.logic.formulas import Formula, difference
from intervals.agents.verification.signs import (
    EACH_SIGN,
    FALLS,
    NEGATIVE,
    POSITIVE,
    RISES,
    ZERO,
)
from intervals.engine.tape import TapeBuilder
from intervals.model.constraints import And, Comparison, Or
from intervals.model.expression import Expression, Variable

Signs: TypeAlias = Sequence[int]

_MOST_CASES = 729


class Test(NamedTuple):
    """A function has one of some signs."""

    function: int
    signs: int


class Junction(NamedTuple):
    """`every` part holds, or else some part does."""

    every: bool
    parts: tuple["Condition", ...]


Condition: TypeAlias = Test | Junction


class Watch:
    """The distinct functions whose signs matter. `x >= 1` and `1 > x` share one.

    `conditions` are all that have been compiled over them. `alarms` gives the time at which each
    function `t - constant` of a guard is zero.
    """

    def __init__(self, variables: Sequence[Variable], time: Variable | None = None) -> None:
        self.functions: list[Expression] = []
        self.sides: list[tuple[Expression, Expression]] = []
        self.conditions: set[Condition] = set()
        self.alarms: dict[int, Fraction] = {}
        self._time, self._tape = time, TapeBuilder(variables)
        self._numbers: dict[tuple[object, ...], int] = {}

    def condition(self, formula: Formula, is_guard: bool = False) -> Condition:
        """Compile a formula in normal form, with no temporal operator."""
        self.conditions.add(condition := self._compiled(formula, is_guard))
        return condition

    def _compiled(self, formula: Formula, is_guard: bool) -> Condition:
        if isinstance(formula, And | Or):
            parts = tuple(self._compiled(part, is_guard) for part in formula.parts)
            return Junction(isinstance(formula, And), parts)
        assert isinstance(formula, Comparison)
        left, right, zero = formula.left, formula.right, ZERO * (formula.relation == ">=")
        is_alarm = is_guard and any(
            a is self._time and b.exact is not None for a, b in ((left, right), (right, left))
        )
        slots = self._tape.add([left, right]).slots
        if slots[0] > slots[1]:  # variables have the first slots, so they come on the left
            return Test(self._number(right, left, (*slots[::-1], is_alarm)), NEGATIVE | zero)
        return Test(self._number(left, right, (*slots, is_alarm)), POSITIVE | zero)

    def _number(self, left: Expression, right: Expression, key: tuple[object, ...]) -> int:
        if key not in self._numbers:
            self._numbers[key] = len(self.functions)
            if key[-1] and right.exact is not None:
                self.alarms[len(self.functions)] = Fraction(right.exact)
            self.functions.append(difference(Comparison(left, ">=", right)))
            self.sides.append((left, right))
        return self._numbers[key]


def value(condition: Condition, signs: Signs) -> bool | None:
    """Whether a condition holds, or None if the signs leave it open."""
    if isinstance(condition, Test):
        possible = signs[condition.function]
        return (
            False
            if not possible & condition.signs
            else None
            if possible & ~condition.signs
            else True
        )
    result: bool | None = condition.every
    for part in condition.parts:
        holds = value(part, signs)
        if holds is None:
            result = None
        elif holds != condition.every:
            return holds
    return result


def tests_of(condition: Condition) -> list[Test]:
    if isinstance(condition, Test):
        return [condition]
    return [test for part in condition.parts for test in tests_of(part)]


def functions_of(condition: Condition) -> set[int]:
    return {test.function for test in tests_of(condition)}


def deciders(condition: Condition, signs: Signs) -> set[int]:
    """The functions whose signs leave a condition open. In `false and x > 0`, x is not one."""
    if value(condition, signs) is not None:
        return set()
    if isinstance(condition, Test):
        return {condition.function}
    return set().union(*(deciders(part, signs) for part in condition.parts))


def cases(signs: Signs, functions: set[int]) -> Iterator[Signs]:
    """Each way to give some functions one sign; or just `signs`, if there are too many ways."""
    choices = {f: [each for each in EACH_SIGN if signs[f] & each] for f in functions}
    if math.prod(map(len, choices.values())) > _MOST_CASES:
        yield signs
        return
    for chosen in itertools.product(*choices.values()):
        case = list(signs)
        for function, sign in zip(choices, chosen, strict=True):
            case[function] = sign
        yield case


def value_by_cases(condition: Condition, signs: Signs) -> bool | None:
    """As `value`, but it sees that `x < 1 or x >= 1` holds."""
    if (plain := value(condition, signs)) is not None:
        return plain
    found = {value(condition, case) for case in cases(signs, functions_of(condition))}
    return found.pop() if len(found) == 1 else None


def assume(condition: Condition, holds: bool, signs: Signs) -> list[int] | None:
    """Drop the signs that contradict what is known of a condition. None if nothing is left."""
    result = list(signs)
    for function in functions_of(condition):
        kept, possible = 0, result[function]
        for sign in EACH_SIGN:
            result[function] = sign
            if possible & sign and value(condition, result) is not (not holds):
                kept |= sign
        if not kept:
            return None
        result[function] = kept
    return None if value(condition, result) is (not holds) else result


def enablers(condition: Condition, before: Signs, after: Signs, moves: Signs) -> set[int]:
    """The functions by whose moves a condition may turn from false to true."""
    if value(condition, before) is True or value(condition, after) is False:
        return set()
    if isinstance(condition, Test):
        helps = RISES if condition.signs & POSITIVE else FALLS
        return {condition.function} if moves[condition.function] & helps else set()
    return set().union(*(enablers(part, before, after, moves) for part in condition.parts))
