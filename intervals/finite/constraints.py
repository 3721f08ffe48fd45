"""Tables and counting constraints, as a user states them.

Wherever one takes a variable, it takes a whole number too, or a sum such as `x + 2*y - 1`. A count
may also be a `range`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from intervals.errors import ModelError
from intervals.finite import counting
from intervals.finite.patterns import SetBounds, Values, narrow_range, narrow_roots
from intervals.finite.sets import LARGEST, SetLike, integer, integers, memberships
from intervals.model.constraints import Constraint, all_of, any_of
from intervals.model.expression import Expression, as_expression

Term: TypeAlias = Expression | int
Count: TypeAlias = Term | range
Terms: TypeAlias = Iterable[Term]


@dataclass(frozen=True, eq=False, repr=False)
class Global(Constraint):
    """A constraint on any number of `terms`, which only the finite searches understand."""

    name: str
    terms: tuple[Expression, ...]

    def __repr__(self) -> str:
        shown = [*map(repr, self.terms[:12]), *["..."] * (len(self.terms) > 12)]
        return f"{self.name}({', '.join(shown)})"


@dataclass(frozen=True, eq=False, repr=False)
class Counting(Global):
    narrow: Callable[[counting.Sets], bool]


@dataclass(frozen=True, eq=False, repr=False)
class Table(Global):
    rows: NDArray[np.int64]
    allowed: bool


def one_of(term: Expression, values: Iterable[int]) -> Constraint:
    """`term` takes one of `values`. This is plain arithmetic, so every search of the core takes it.

    >>> import intervals as iv
    >>> one_of(iv.Variable("lens", 0, 200, integer=True), [35, 50])
    lens = 35 or lens = 50
    """
    return any_of(as_expression(term) == value for value in integers(values))


def table(terms: Terms, rows: Iterable[Sequence[int]], *, allowed: bool = True) -> Constraint:
    """The terms take the values of one of `rows` or, if those are not `allowed`, of none."""
    columns = _terms(terms)
    wanted = f"each row of this table needs {len(columns)} whole numbers"
    try:
        cells = np.array(list(rows))
    except (TypeError, ValueError):
        raise ModelError(wanted) from None
    if not columns:
        raise ModelError("a table needs at least one variable")
    if len(cells) and (cells.dtype.kind not in "iub" or cells.shape[1:] != (len(columns),)):
        raise ModelError(wanted)
    if len(cells) and cells.max() > LARGEST:
        raise ModelError(f"{wanted} within 2^53 of zero")
    distinct = np.unique(cells.astype(np.int64).reshape(-1, len(columns)), axis=0)
    return Table("table", columns, distinct, allowed)


def range_of(terms: Terms | Mapping[int, Term], positions: SetLike, values: SetLike) -> Constraint:
    """Range: `values` is the set of values that the terms at `positions` take.

    Positions count from 0. To number them otherwise, give a mapping such as `{1: x, 2: y}`.
    """
    return _pattern("range_of", narrow_range, terms, positions, values)


def roots(terms: Terms | Mapping[int, Term], positions: SetLike, values: SetLike) -> Constraint:
    """Roots: `positions` is the set of all positions whose term takes one of `values`."""
    return _pattern("roots", narrow_roots, terms, positions, values)


def all_different(terms: Terms) -> Constraint:
    """No two terms are equal."""
    return Counting("all_different", _terms(terms), counting.all_different)


def n_values(terms: Terms, count: Count) -> Constraint:
    """The terms take `count` distinct values."""
    return _counted("n_values", counting.n_values, terms, "=", count)


def among(terms: Terms, values: Iterable[int] | int, count: Count) -> Constraint:
    """`count` of the terms take one of `values`."""
    return _counted("among", _taking(values), terms, "=", count)


def at_most(terms: Terms, values: Iterable[int] | int, count: Term) -> Constraint:
    """At most `count` of the terms take this value, or one of these."""
    return _counted("at_most", _taking(values), terms, "<=", count)


def at_least(terms: Terms, values: Iterable[int] | int, count: Term) -> Constraint:
    """At least `count` of the terms take this value, or one of these."""
    return _counted("at_least", _taking(values), terms, ">=", count)


def global_cardinality(terms: Terms, counts: Mapping[int, Count]) -> Constraint:
    """Each value that `counts` names is taken that many times. Other values are free."""
    if not isinstance(counts, Mapping):
        raise ModelError("counts must map each value to its count, as in {1: 2, 5: range(3)}")
    listed = _terms(terms)
    return all_of(among(listed, value, count) for value, count in counts.items())


def uses(terms: Terms, others: Terms) -> Constraint:
    """Every value that `others` take is taken by one of `terms`."""
    first = _terms(terms)
    return Counting("uses", first + _terms(others), partial(counting.uses, len(first)))


def disjoint(terms: Terms, others: Terms) -> Constraint:
    """No value is taken both by one of `terms` and by one of `others`."""
    first = _terms(terms)
    return Counting("disjoint", first + _terms(others), partial(counting.disjoint, len(first)))


def _pattern(
    name: str,
    narrow: Callable[[Values, SetBounds, SetBounds], bool],
    terms: Terms | Mapping[int, Term],
    positions: SetLike,
    values: SetLike,
) -> Constraint:
    listed = _terms(terms.values() if isinstance(terms, Mapping) else terms)
    places = list(map(integer, terms) if isinstance(terms, Mapping) else range(len(listed)))
    s, t = memberships(positions), memberships(values)
    for position in sorted(s.keys() - set(places))[:1]:
        raise ModelError(
            f"{name} has no variable at position {position}",
            hint="Positions count from 0; to number them otherwise, give {1: x, 2: y}.",
        )
    function = partial(counting.pattern, narrow, (places, list(s), list(t)))
    return Counting(name, (*listed, *s.values(), *t.values()), function)


def _taking(values: Iterable[int] | int) -> Callable[[str, counting.Sets], bool]:
    chosen = integers(values) if isinstance(values, Iterable) else [integer(values)]
    return partial(counting.among, frozenset(chosen))


def _counted(
    name: str, narrow: Callable[[str, counting.Sets], bool], terms: Terms, relation: str, n: Count
) -> Constraint:
    listed = _terms(terms)
    if not isinstance(n, range):
        return Counting(name, listed + _terms([n]), partial(narrow, relation))
    if n.step != 1 or relation != "=":
        raise ModelError(f"{name} cannot take {n} as its count", hint="Use a variable.")
    ends = ((">=", n.start), ("<=", n.stop - 1))
    return all_of(_counted(name, narrow, listed, *end) for end in ends)


def _terms(given: Terms) -> tuple[Expression, ...]:
    if not isinstance(given, Iterable) or isinstance(given, Mapping):  # whose keys would be taken
        raise ModelError(f"expected a list of variables, not {given!r:.60}")
    return tuple(t if isinstance(t, Expression) else as_expression(integer(t)) for t in given)
