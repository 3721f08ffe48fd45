"""Judge given points and boxes against a problem's constraints."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from intervals.contractors.bisection import centre
from intervals.contractors.forall.compiler import CompiledProblem
from intervals.contractors.forall.decide import Outcome, decide
from intervals.errors import ModelError
from intervals.jit import Bools, Floats2, Floats3, Ints
from intervals.model.constraints import Constraint
from intervals.model.dependent import Share
from intervals.model.problem import Problem, checked_problem
from intervals.runtime.controls import Budget, Controls, whole_number
from intervals.search.blame import Blame, Trees, Values, in_domain, named
from intervals.search.exactness import ExactCheck
from intervals.search.given import as_boxes, as_part
from intervals.search.growth import grow_box
from intervals.search.verdict import TrueIfProved, Verdict

Where = ArrayLike | Mapping[Any, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Decisions:
    """For each box: `proved` if it holds only solutions, `refuted` if it holds none.

    For the others and the refuted, `constraint` is the index of the constraint that fails or fares
    worst (else -1), and `witness` holds the values of its `forall` variables at which it does.
    """

    _compiled: CompiledProblem
    _outcome: Outcome
    _blamed: dict[int, Blame]  # the boxes at which a statement that is not compiled is at fault
    _names: tuple[str, ...]
    _boxes: Floats3

    @property
    def proved(self) -> Bools:
        """Whether each box holds only solutions."""
        return self._outcome.proved

    @property
    def kept(self) -> Floats3:
        """A box around the solutions that each may hold; NaN if it is refuted."""
        return self._outcome.kept

    @cached_property
    def refuted(self) -> Bools:
        """Whether each box holds no solution."""
        empty: Bools = np.isnan(self._outcome.kept[:, 0, 0])
        return empty

    @cached_property
    def constraint(self) -> Ints:
        """An index into the problem's constraints, or -1 for a box that is proved."""
        indices: Ints = np.array([*self._compiled.origins, -1])[self._outcome.clause]
        indices[list(self._blamed)] = [blame.constraint for blame in self._blamed.values()]
        return indices

    @cached_property
    def witness(self) -> Floats2:
        """Columns follow the order in which the variables are quantified; spare ones are NaN.

        A value in a range that depends on other variables is that for the middle of the box.
        """
        most = max((len(each.quantified) for each in self._compiled.statements), default=0)
        most = max([most, *(len(blame.witness) for blame in self._blamed.values())])
        values = np.full((len(self.proved), most), np.nan)
        for row in np.flatnonzero(self.constraint >= 0).tolist():
            found = list(self._named_witness(row).values())
            values[row, : len(found)] = found
        return values

    def __repr__(self) -> str:
        proved, refuted = int(self.proved.sum()), int(self.refuted.sum())
        undecided = len(self.proved) - proved - refuted
        return f"<Decisions: {proved:,} proved, {refuted:,} refuted, {undecided:,} undecided>"

    def _named_witness(self, row: int) -> dict[str, float]:
        witness, middle = self._witness(row), {}
        if any(isinstance(variable, Share) for variable, _ in witness):
            middle = dict(zip(self._names, map(centre, self._boxes[row].tolist()), strict=True))
        return named(witness, middle)

    def _witness(self, row: int) -> Values:
        if row in self._blamed:
            return self._blamed[row].witness
        number = self._outcome.clause[row]
        if number < 0 or self._compiled.clauses[number].exists:  # no one value refutes `exists`
            return []
        used = self._compiled.clauses[number].quantified
        slices = dict(zip(used, self._outcome.slice[row].tolist(), strict=False))
        quantified = self._compiled.statements[number].quantified
        return [(v, in_domain(v, centre(slices.get(v, v.outer)))) for v in quantified]


@dataclass(frozen=True, eq=False)
class Check(TrueIfProved):
    """Whether a point is a solution, or a box all solutions or none.

    If not proved, `constraint` is the one that fails or is open (None if only the domain is at
    fault), and `witness` the values of its `forall` variables at which it fares worst. A name that
    is quantified again gains a prime, as in `t'`. Where a `!=` fails, the values are only within
    rounding of those at which it does. Under nested quantifiers, only outer ones have a value.
    """

    verdict: Verdict
    constraint: Constraint | None
    witness: dict[str, float]

    def __repr__(self) -> str:
        where = ", ".join(f"{name} = {x!r}".removesuffix(".0") for name, x in self.witness.items())
        cause = "" if self else f": {'the domain' if self.constraint is None else self.constraint}"
        return f"<{self.verdict}{cause}{' at ' + where if where else ''}>"


class Prover:
    """A problem compiled once, to be asked about many boxes."""

    def __init__(self, problem: Problem) -> None:
        self.problem = checked_problem(problem)
        self._trees = Trees(problem)
        self._compiled = self._trees.compiled
        widths = np.array([v.outer[1] - v.outer[0] for v in problem.variables])
        self._scale = np.where((widths > 0) & np.isfinite(widths), widths, 1.0)

    def decide(self, boxes: ArrayLike, *, splits: int = 0) -> Decisions:
        """Judge boxes of shape (count, variables, 2), or points of shape (count, variables).

        Only the constraints count, not the variables' domains. A box that stays open is halved
        up to `splits` times.
        """
        batch = as_boxes(boxes, len(self._scale), batch=True)
        splits = whole_number("splits", splits, least=0)
        outcome = decide(self._compiled.program, batch, splits, self._scale)
        blamed = self._trees.judge(outcome, splits, self._scale)
        decisions = Decisions(self._compiled, outcome, blamed, self.problem.names, batch.copy())
        rows = np.flatnonzero(~outcome.proved & ~np.isnan(outcome.kept[:, 0, 0]))
        is_point = (batch[rows, :, 0] == batch[rows, :, 1]).all(axis=1)
        if is_point.any():
            self._settle(self._at_points, batch, rows[is_point], decisions)
        if not is_point.all() and self._compiled.program.integer.any():
            self._settle(self._at_integers, batch, rows[~is_point], decisions)
        return decisions

    def check(self, where: Where, *, splits: int = 8) -> Check:
        """Judge one point or box, against the domains too; see `check`."""
        box = self._rounded(self._box(where))
        outer, inner = self.problem.domain, self.problem.inner_domain
        is_point = box[:, 0] == box[:, 1]
        if ((box[:, 0] > box[:, 1]) | (box[:, 0] > outer[:, 1]) | (box[:, 1] < outer[:, 0])).any():
            return Check(Verdict.REFUTED, None, {})
        decisions = self.decide(box[None], splits=0 if is_point.all() else splits)
        if decisions.proved[0]:
            inside = ((inner[:, 0] <= box[:, 0]) & (box[:, 1] <= inner[:, 1])).all()
            return Check(Verdict.PROVED if inside else Verdict.UNDECIDED, None, {})
        index, witness = decisions.constraint[0], decisions._named_witness(0)
        return Check(
            Verdict.REFUTED if decisions.refuted[0] else Verdict.UNDECIDED,
            self.problem.constraints[index] if index >= 0 else None,
            {name: value for name, value in witness.items() if not np.isnan(value)},
        )

    def grow(self, where: Where, *, splits: int = 6, **controls: Unpack[Controls]) -> Floats2:
        """A large inner box around a proved point or box; see `grow`."""
        check = self.check(where)
        if not check:
            raise ModelError(f"only a proved solution can be grown, and this one is {check!r}")
        box = grow_box(
            lambda boxes: self.decide(boxes, splits=splits).proved,
            self._box(where),
            self.problem.inner_domain,
            Budget(**controls),
        )
        return self._rounded(box)

    @cached_property
    def _at_points(self) -> ExactCheck:
        return ExactCheck(self.problem, reals=True)

    @cached_property
    def _at_integers(self) -> ExactCheck:
        return ExactCheck(self.problem)

    def _settle(self, exactly: ExactCheck, boxes: Floats3, rows: Ints, found: Decisions) -> None:
        outcome = found._outcome
        proved, refuted = (rows[marks] for marks in exactly(boxes[rows]))
        for row in proved.tolist():
            found._blamed.pop(row, None)
        outcome.proved[proved], outcome.clause[proved] = True, -1
        outcome.kept[proved], outcome.kept[refuted] = boxes[proved], np.nan
        for row in refuted.tolist():
            if (statement := exactly.broken(boxes[row])) is not None:
                outcome.clause[row] = self._compiled.statements.index(statement)
                found._blamed.pop(row, None)

    def _rounded(self, box: Floats2) -> Floats2:
        integer = self._compiled.program.integer
        box[integer, 0], box[integer, 1] = np.ceil(box[integer, 0]), np.floor(box[integer, 1])
        return box

    def _box(self, where: Where) -> Floats2:
        names = self.problem.names
        if not isinstance(where, Mapping):
            return as_boxes(where, len(names))
        box = as_part(where, names, np.tile([-np.inf, np.inf], (len(names), 1)))
        given = {getattr(key, "name", key) for key in where}
        if missing := [name for name in names if name not in given]:
            raise ModelError(f"no value is given for {missing[0]}")
        return box


def check(problem: Problem, where: Where) -> Check:
    """Prove or refute that a point is a solution, or that a box holds only solutions.

    `where` lists a value or a pair of bounds for each variable, in order or by name.

    >>> import intervals as iv
    >>> x, t = iv.Variable("x", 0, 4), iv.Variable("t", 0, 1)
    >>> check(iv.Problem([x], [iv.forall(t, x >= t)]), {"x": 0.25})
    <refuted: forall t in [0, 1]: x >= t at t = 1>
    """
    return Prover(problem).check(where)


def grow(problem: Problem, where: Where, **controls: Unpack[Controls]) -> Floats2:
    """Grow a proved point into an inner box, of shape (variables, 2), that is nearly maximal.

    A time limit or a stop leaves a smaller box, which is still proved.
    """
    return Prover(problem).grow(where, **controls)
