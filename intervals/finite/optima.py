"""The best valuations found so far, and the result that they end in."""

import functools
from collections.abc import Container, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from intervals.finite.distances import Errors, as_exact
from intervals.finite.domains import REMEMBERED
from intervals.finite.multiboxes import Ints3
from intervals.finite.solutions import Solutions
from intervals.search.comparators import Ranking
from intervals.search.verdict import Verdict


@dataclass(frozen=True, eq=False, repr=False)
class Optima(Solutions):
    """The best solutions. If `stopped`, they are only the best found, and better may be `pending`.

    `errors[k]` has the error of each preference on box k, exactly; of an irrational one, an upper
    bound. Where irrational errors are too close to be compared, the solutions are `undecided`.
    """

    errors: tuple[tuple[Any, ...], ...] = field(default=(), kw_only=True)


class Settled(NamedTuple):
    """Errors from `least` to `most` that no further branching would narrow.

    `causes` has each error or, if it is known only by bounds, the values of its variables. Errors
    with equal causes are equal.
    """

    least: Errors
    most: Errors
    causes: tuple[Hashable, ...]


class Candidate(NamedTuple):
    """Boxes whose points share their errors. They are solutions if `proved`."""

    boxes: Ints3
    errors: Settled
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
        most = candidate.errors.most
        if not candidate.proved or any(self.standing(most)):
            return False
        self.bar = np.vstack([self.bar[~self.ranking.better(most, self.bar)], most])
        self._marks = set(map(self.mark, self.bar))
        self._standing.cache_clear()
        self.candidates = [each for each in self.candidates if not self.beats(each.errors.least)]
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

    def sorted_out(self, keeps_ties: bool) -> tuple[list[Candidate], list[Candidate]]:
        """The candidates that are solutions which no other can beat, and those left in doubt."""
        if all(c.proved and (c.errors.least == c.errors.most).all() for c in self.candidates):
            return list(self.candidates), []
        distinct = {c.errors.causes: c.errors for c in self.candidates}
        attained = {c.errors.causes for c in self.candidates if c.proved}
        verdicts = dict(zip(distinct, self._judged([*distinct.values()], attained), strict=True))
        sure: list[Candidate] = []
        unsure: list[Candidate] = []
        for candidate in self.candidates:
            verdict = verdicts[candidate.errors.causes]
            if candidate.proved and verdict is Verdict.PROVED:
                sure.append(candidate)
            elif verdict is not Verdict.REFUTED:
                unsure.append(candidate)
        return sure if keeps_ties else list({c.errors.causes: c for c in sure}.values()), unsure

    def _judged(self, rivals: list[Settled], attained: Container[object]) -> Iterator[Verdict]:
        """Whether each is unbeaten by the rest, of which only the `attained` surely exist.

        Where two have the same causes for a whole level, they tie there whatever the true errors.
        So the same numbers may stand for both. At other levels, each is taken at its far bound.
        """
        least: Errors = np.array([each.least for each in rivals], self.kind)
        most: Errors = np.array([each.most for each in rivals], self.kind)
        exists = np.array([each.causes in attained for each in rivals])
        labels = np.empty(least.shape, np.int64)
        for group in self.ranking.groups.values():
            numbers: dict[object, int] = {}
            for row, each in enumerate(rivals):
                causes = tuple(each.causes[k] for k in group)
                labels[row, group] = numbers.setdefault(causes, len(numbers))
        for own, label in zip(rivals, labels, strict=True):
            same = labels == label
            if not self.ranking.better(np.where(same, own.most, least), own.most).any():
                yield Verdict.PROVED
            elif self.ranking.better(np.where(same, own.least, most), own.least)[exists].any():
                yield Verdict.REFUTED
            else:
                yield Verdict.UNDECIDED

    def _compare(self, errors: tuple[Any, ...]) -> tuple[bool, bool]:
        row = self.row(errors)
        return self.mark(row) in self._marks, bool(self.beats(row))
