"""The counting constraints, each decomposed into Range or Roots and conditions on sets.

The sets between them are functions of the variables. So they are worked out afresh at each call
and never searched, and they add nothing to a count of solutions. Each function narrows a list of
value sets in place, and says whether its constraint is entailed.
"""

from collections.abc import Callable, Sequence

from intervals.finite.domains import Domain, Domains, Filter, Inconsistent, domain_of
from intervals.finite.patterns import SetBounds, Values, fixed_values, narrow_range, narrow_roots

Sets = list[set[int]]


def on_sets(narrow: Callable[[Sets], bool]) -> Filter:
    """The filter that runs `narrow` on copies of the domains."""

    def function(domains: Domains) -> tuple[Sequence[Domain], bool]:
        sets = [set(domain) for domain in domains]
        entailed = narrow(sets)
        pairs = zip(domains, sets, strict=True)
        return [old if len(new) == len(old) else domain_of(new) for old, new in pairs], entailed

    return function


def pattern(
    narrow: Callable[[Values, SetBounds, SetBounds], bool],
    keys: tuple[Sequence[int], Sequence[int], Sequence[int]],
    sets: Sets,
) -> bool:
    """Range or Roots itself. `keys` are the positions of X, and the possible elements of S and T.

    `sets` has the values of each X, then 0 or 1 or both for each of those elements.
    """
    remaining = iter(sets)
    xs, in_s, in_t = ({key: next(remaining) for key in group} for group in keys)
    s, t = (
        SetBounds({k for k in flags if 0 not in flags[k]}, {k for k in flags if 1 in flags[k]})
        for flags in (in_s, in_t)
    )
    entailed = narrow(xs, s, t)
    for flags, bounds in ((in_s, s), (in_t, t)):
        for key, flag in flags.items():
            flag &= {1} if key in bounds.lower else {0, 1} if key in bounds.upper else {0}
    return entailed


def all_different(xs: Sets) -> bool:
    """Range, with the roles turned round: the values, as variables, cover every position.

    Unlike a bound on the size of the image, this removes every value that is in no solution.
    """
    places: dict[int, set[int]] = {value: set() for value in _union(xs)}
    for i, values in enumerate(xs):
        for value in values:
            places[value].add(i)
    narrow_range(places, SetBounds(set(), set(places)), SetBounds.fixed(range(len(xs))))
    for i, values in enumerate(xs):
        values -= {value for value in values if i not in places[value]}
    return sum(map(len, xs)) == len(_union(xs))


def among(values: frozenset[int], relation: str, sets: Sets) -> bool:
    """How many variables take one of `values` is `<=`, `=` or `>=` the last variable."""
    *xs, number = sets
    s, t = SetBounds(set(), set(range(len(xs)))), SetBounds.fixed(values)
    narrow_roots(dict(enumerate(xs)), s, t)
    _narrow_size(s, relation, number)
    narrow_roots(dict(enumerate(xs)), s, t)
    return _surely(len(s.lower), len(s.upper), relation, number)


def n_values(relation: str, sets: Sets) -> bool:
    """How many distinct values the variables take is `<=`, `=` or `>=` the last variable."""
    *xs, number = sets
    t = _image(xs)
    if relation != "<=":
        number -= {n for n in number if n > _most_distinct(xs)}
    _narrow_size(t, relation, number)
    _image(xs, t)
    return _surely(max(len(fixed_values(xs)), bool(xs)), _most_distinct(xs), relation, number)


def uses(count: int, sets: Sets) -> bool:
    """The image of the variables after the first `count` lies within the image of those."""
    xs, ys = sets[:count], sets[count:]
    offered = _image(xs)
    used = _image(ys, SetBounds(set(), offered.upper))
    _image(xs, SetBounds(used.lower, offered.upper))
    return _union(ys) <= fixed_values(xs)


def disjoint(count: int, sets: Sets) -> bool:
    """The image of the first `count` variables shares nothing with that of the rest."""
    xs, ys = sets[:count], sets[count:]
    for ours, theirs in ((xs, ys), (ys, xs)):
        _image(ours, SetBounds(set(), _union(ours) - fixed_values(theirs)))
    return _union(xs).isdisjoint(_union(ys))


def _image(xs: Sets, t: SetBounds | None = None) -> SetBounds:
    t = t or SetBounds(set(), _union(xs))
    narrow_range(dict(enumerate(xs)), SetBounds.fixed(range(len(xs))), t)
    return t


def _narrow_size(s: SetBounds, relation: str, number: set[int]) -> None:
    least, most = len(s.lower), len(s.upper)
    capped, floored = relation != ">=", relation != "<="
    number -= {n for n in number if (capped and n < least) or (floored and n > most)}
    if not number:
        raise Inconsistent
    if capped and max(number) == least:
        s.upper = set(s.lower)
    elif floored and min(number) == most:
        s.lower = set(s.upper)


def _surely(least: int, most: int, relation: str, number: set[int]) -> bool:
    return (relation == ">=" or most <= min(number)) and (relation == "<=" or least >= max(number))


def _most_distinct(xs: Sets) -> int:
    return min(len(_union(xs)), len(fixed_values(xs)) + sum(len(values) > 1 for values in xs))


def _union(xs: Sets) -> set[int]:
    return set().union(*xs)
