"""Range and Roots, the two patterns behind the counting constraints.

Variables X are a function from their positions to values. Range says that the set T is the image
of the set S, and Roots that S is the preimage of T (Bessiere, Hebrard, Hnich, Kiziltan and Walsh,
"Range and Roots", 2009). The functions here narrow their arguments in place.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from intervals.finite.domains import Inconsistent

Values = Mapping[int, set[int]]


@dataclass
class SetBounds:
    """A set holds all of `lower`, and nothing outside `upper`."""

    lower: set[int]
    upper: set[int]

    @classmethod
    def fixed(cls, elements: Iterable[int]) -> "SetBounds":
        return cls(set(elements), set(elements))

    @property
    def doubt(self) -> int:
        return len(self.upper) - len(self.lower)

    def check(self) -> None:
        if not self.lower <= self.upper:
            raise Inconsistent


def narrow_range(xs: Values, s: SetBounds, t: SetBounds) -> bool:
    """Make Range hybrid consistent in one pass, and say whether it is entailed.

    Each value that T must hold needs a position of its own: a maximum flow, which in a network of
    unit capacities is a matching. A position that some such flow leaves out is spare, and may take
    any value. Any other is in S, and keeps the values that some flow sends it.
    """
    t.check()
    offers = {i: usable for i in s.upper if (usable := xs[i] & t.upper)}
    s.upper = set(offers)
    s.check()
    takers: dict[int, list[int]] = {value: [] for value in t.lower}
    for i, usable in offers.items():
        for value in usable & t.lower:
            takers[value].append(i)
    served = _matching(takers)
    spare = _spare(offers, served)
    needed = {i: value for i, value in served.items() if i not in spare}
    for i, values in _exchangeable(offers, needed).items():
        offers[i] = values
    s.lower |= needed.keys()
    t.upper = t.lower.union(*(offers[i] for i in spare))
    for i in s.lower:
        xs[i].intersection_update(offers[i])
    taken = fixed_values(xs[i] for i in s.lower)
    t.lower |= taken
    return not s.doubt and taken == t.upper


def _matching(takers: Mapping[int, list[int]]) -> dict[int, int]:
    """The value that each position serves, such that all are served. Paths are found by breadth."""
    served: dict[int, int] = {}
    server: dict[int, int] = {}
    for start in takers:
        reached_from: dict[int, int] = {}
        end, values = None, [start]
        for value in values:
            fresh = [i for i in takers[value] if i not in reached_from]
            reached_from.update(dict.fromkeys(fresh, value))
            if (end := next((i for i in fresh if i not in served), None)) is not None:
                break
            values.extend(served[i] for i in fresh)
        if end is None:
            raise Inconsistent
        while end is not None:
            value = served[end] = reached_from[end]
            server[value], end = end, server.get(value)
    return served


def _spare(offers: Values, served: Mapping[int, int]) -> set[int]:
    """The positions that serve nothing, or whose value a spare position could serve."""
    server = {value: i for i, value in served.items()}
    spare = [i for i in offers if i not in served]
    for i in spare:
        spare.extend(server.pop(value) for value in offers[i] if value in server)
    return set(spare)


def _exchangeable(offers: Values, needed: Mapping[int, int]) -> dict[int, set[int]]:
    """The values that each needed position can get by an exchange: a cycle of the residual graph.

    Which values lead to which is closed by Warshall's method, with an integer for each row.
    """
    bit = {value: 1 << k for k, value in enumerate(needed.values())}
    reach = {value: sum(bit.get(v, 0) for v in offers[i]) for i, value in needed.items()}
    for middle, onward in reach.items():
        if onward != bit[middle]:
            for value, row in reach.items():
                if row & bit[middle]:
                    reach[value] = row | onward
    return {i: {v for v in offers[i] if reach.get(v, 0) & bit[own]} for i, own in needed.items()}


def narrow_roots(xs: Values, s: SetBounds, t: SetBounds) -> bool:
    """Propagate "i is in S if and only if X_i is in T" for each i, and say whether all hold.

    That is hybrid consistency on Roots where T or X is fixed. In general that would be NP-hard.
    """
    doubt = None
    while doubt != t.doubt:
        doubt = t.doubt
        for i, values in xs.items():
            if i in s.lower or values <= t.lower:
                s.lower.add(i)
                values &= t.upper
                t.lower |= values if len(values) == 1 else set()
            if i not in s.upper or values.isdisjoint(t.upper):
                s.upper.discard(i)
                values -= t.lower
                t.upper -= values if len(values) == 1 else set()
            if not values:
                raise Inconsistent
        s.check()
        t.check()
    return all(x <= t.lower if i in s.upper else x.isdisjoint(t.upper) for i, x in xs.items())


def fixed_values(domains: Iterable[set[int]]) -> set[int]:
    return {value for values in domains if len(values) == 1 for value in values}
