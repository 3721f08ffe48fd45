"""`and`, `or` and `not` over propagators."""

from collections.abc import Iterable

from intervals.finite.domains import Domain, Propagator, Status


class Compound(Propagator):
    def __init__(self, parts: Iterable[Propagator]) -> None:
        self.parts = tuple(parts)
        self.scope = tuple(dict.fromkeys(v for part in self.parts for v in part.scope))


class Conjunction(Compound):
    def narrow(self, domains: list[Domain]) -> Status:
        result = Status.ENTAILED
        for part in self.parts:
            if (status := part.narrow(domains)) is Status.FAILED:
                return status
            result = status if status is Status.OPEN else result
        return result


class Disjunction(Compound):
    """It narrows once a single part is left that may hold."""

    def narrow(self, domains: list[Domain]) -> Status:
        possible = []
        for part in self.parts:
            if (status := part.attempt(domains)[0]) is Status.ENTAILED:
                return status
            possible += [part] * (status is Status.OPEN)
        if len(possible) == 1:
            return possible[0].narrow(domains)
        return Status.OPEN if possible else Status.FAILED


class Negation(Compound):
    """Of one part, which must be true or false at every point."""

    def narrow(self, domains: list[Domain]) -> Status:
        opposite = {Status.FAILED: Status.ENTAILED, Status.ENTAILED: Status.FAILED}
        return opposite.get(self.parts[0].attempt(domains)[0], Status.OPEN)
