"""The best valuations found so far, and the result that they end in."""

import functools
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from intervals.finite.domains import REMEMBERED
from intervals.finite.indicators import Errors, as_exact
from intervals.finite.multiboxes import Ints3
from intervals.finite.solutions import Solutions
from intervals.search.comparators import Ranking


@dataclass(frozen=True, eq=False, repr=False)
class Optima(Solutions):
    """The best solutions. If `stopped`, they are only the best found, and better may be `pending`.

    `errors[k]` has the error of each preference on box k, exactly; of an irrational one, an upper
    bound. Where irrational errors are too close to be compared, the solutions are `undecided`.
    """

    errors: tuple[tuple[Any, ...], ...] = field(default=(), kw_only=True)


class Candidate(NamedTuple):
    """Boxes whose points share errors from `least` to `most`. They are solutions if `proved`."""

    boxes: Ints3
    least: Errors
    most: Errors
    proved: bool


class Front:
    """The candidates that nothing found is sure to beat. `bar` has the best errors sure to be had.

    Errors are kept in arrays of this `kind`: floats where those are exact, and else objects.
    """

    def __init__(self, ranking: Ranking, kind: type) -> None:
        self.ranking, self.kind = ranking, kind
        self.candidates: list[Candidate] = []
        self.bar: Errors = np.empty((0, len(ranking.levels)), kind)
        self.nbytes = 0
        self._marks: set[tuple[Any, ...]] = set()
        self._standing = functools.lru_cache(REMEMBERED)(self._compare)

    def add(self, candidate: Candidate) -> bool:
        """Keep a candidate, and say whether it raised the bar."""
        self.candidates.append(candidate)
        self.nbytes += candidate.boxes.nbytes
        most = candidate.most
        if not candidate.proved or any(self.standing(most)):
            return False
        self.bar = np.vstack([self.bar[~self.ranking.better(most, self.bar)], most])
        self._marks = set(map(self.mark, self.bar))
        self._standing.cache_clear()
        self.candidates = [each for each in self.candidates if not self.beats(each.least)]
        return True

    def standing(self, errors: Errors) -> tuple[bool, bool]:
        """Whether these errors tie with a solution already found, and whether they lose to one."""
        return self._standing(tuple(errors.tolist()))

    def beats(self, errors: Errors) -> Any:
        """Whether a solution already found is better than these errors, or than each row."""
        return self.ranking.better(self.bar, errors[..., None, :]).any(axis=-1)

    def mark(self, errors: Errors) -> tuple[Any, ...]:
        """The criteria, strongest first. Equal marks tie, and a better one sorts earlier."""
        return tuple(value for level in self.ranking.criteria(errors.tolist()) for value in level)

    def row(self, errors: Any) -> Errors:
        row: Errors = np.asarray(errors, self.kind)
        return as_exact(row) if self.kind is object else row

    def sorted_out(self) -> tuple[list[Candidate], list[Candidate]]:
        """The candidates that are solutions which no other can beat, and the rest."""
        doubtful = [c for c in self.candidates if not c.proved or (c.least != c.most).any()]
        if not doubtful:
            return list(self.candidates), []
        rivals: Errors = np.array([each.least for each in doubtful], self.kind)
        places = {id(each): k for k, each in enumerate(doubtful)}
        groups: tuple[list[Candidate], list[Candidate]] = [], []
        for candidate in self.candidates:
            threats = np.append(self.ranking.better(rivals, candidate.most), False)
            threats[places.get(id(candidate), -1)] = False
            unsure = not candidate.proved or threats.any() or self.beats(candidate.most)
            groups[bool(unsure)].append(candidate)
        return groups

    def _compare(self, errors: tuple[Any, ...]) -> tuple[bool, bool]:
        row = self.row(errors)
        return self.mark(row) in self._marks, bool(self.beats(row))
