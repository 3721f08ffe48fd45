"""Variables whose value is a set of integers."""

import numbers
from collections.abc import Iterable
from typing import TypeAlias

from intervals.errors import ModelError, UnsupportedError
from intervals.finite.domains import MOST_LISTED
from intervals.model.constraints import Constraint, all_of, any_of
from intervals.model.derivatives import ONE, ZERO
from intervals.model.expression import Expression, Variable

LARGEST = 2**53  # up to here a float holds every integer


class SetVariable:
    """An unknown set that lies within `possible` and holds all of `required`.

    `members` maps each possible element to a variable of 0 or 1, which says whether it is held.
    `<=` and `>=` say subset and superset; `==` and `!=` compare. Either side may be a plain set.

    >>> crew = SetVariable("crew", range(1, 4), required=[2])
    >>> crew.size <= 2
    crew{1} + crew{2} + crew{3} <= 2
    """

    __hash__ = object.__hash__

    def __init__(self, name: str, possible: Iterable[int], *, required: Iterable[int] = ()) -> None:
        if not isinstance(name, str) or not name:
            raise ModelError(f"a variable's name must be some text, not {name!r}")
        elements, sure = integers(possible), set(integers(required))
        for element in sorted(sure.difference(elements))[:1]:
            raise ModelError(
                f"{name} must hold {element}, which is not among its possible elements"
            )
        self.name = name
        self.members = {
            e: Variable(f"{name}{{{e}}}", int(e in sure), 1, integer=True) for e in elements
        }

    @property
    def size(self) -> Expression:
        """The number of elements, as an ordinary expression."""
        first, *rest = [*memberships(self).values()] or [ZERO]
        return sum(rest, first)

    def has(self, element: int | Expression) -> Constraint:
        """The constraint that the set holds a number, or the value of an expression."""
        if isinstance(element, Expression):
            return any_of((element == e) & (flag == 1) for e, flag in self.members.items())
        return self.members.get(integer(element), ZERO) == 1

    def isdisjoint(self, other: "SetLike") -> Constraint:
        """The constraint that the two share no element."""
        return all_of(ours + theirs <= 1 for ours, theirs in self._beside(other))

    def __le__(self, other: "SetLike") -> Constraint:
        return all_of(ours <= theirs for ours, theirs in self._beside(other))

    def __ge__(self, other: "SetLike") -> Constraint:
        return all_of(ours >= theirs for ours, theirs in self._beside(other))

    def __eq__(self, other: "SetLike") -> Constraint:  # type: ignore[override]
        return all_of(ours == theirs for ours, theirs in self._beside(other))

    def __ne__(self, other: "SetLike") -> Constraint:  # type: ignore[override]
        return ~(self == other)

    def __repr__(self) -> str:
        return self.name

    def _beside(self, other: "SetLike") -> list[tuple[Expression, Expression]]:
        ours, theirs = memberships(self), memberships(other)
        return [(ours.get(e, ZERO), theirs.get(e, ZERO)) for e in sorted(ours | theirs)]


SetLike: TypeAlias = SetVariable | Iterable[int]


def memberships(given: SetLike) -> dict[int, Expression]:
    """For each possible element, what is 1 if the set holds it and else 0."""
    if isinstance(given, SetVariable):
        return dict(given.members)
    return dict.fromkeys(integers(given), ONE)


def integer(value: object) -> int:
    if not isinstance(value, numbers.Integral) or abs(int(value)) > LARGEST:
        raise ModelError(f"expected an integer within 2^53 of zero, not {value!r}")
    return int(value)


def integers(values: Iterable[int]) -> list[int]:
    """Distinct integers, in order."""
    if not isinstance(values, Iterable):
        raise ModelError(f"expected some integers, such as [1, 2] or range(5), not {values!r}")
    found: set[int] = set()
    for value in values:
        found.add(integer(value))
        if len(found) > MOST_LISTED:
            raise UnsupportedError(f"a set may have at most {MOST_LISTED:,} elements")
    return sorted(found)
