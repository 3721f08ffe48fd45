"""A problem's constraints in the form that the paper takes them: ∀v ∈ I: c."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from intervals.contractors.box_consistency import projections
from intervals.contractors.quasi_zeros import Projections, Target
from intervals.jit import Floats2, Floats3
from intervals.model.clauses import Clause, clauses, single_clause
from intervals.model.constraints import Constraint, all_of
from intervals.model.expression import Variable
from intervals.model.graph import substitute_in, variables_of
from intervals.model.problem import Problem
from intervals.model.statements import Statement


class Requirement(NamedTuple):
    """∀v: c, where c holds at the points whose `margin` is in `holds`, and fails at the others.

    ∃v: c is ¬∀v: ¬c. So for `exists`, `holds` and `fails` are those of ¬c, and what is proved and
    what is refuted change places. The margin's columns are the problem's variables, then v. The
    true domain of v lies between `inner` and `outer`.
    """

    margin: Projections
    holds: Target
    fails: Target
    outer: Floats2
    inner: Floats2
    exists: bool


class Outcome(NamedTuple):
    """For each box, with NaN for none: the part that is not refuted, and what is not proved of it.

    The boxes have the columns of v too, which in `unproved` hold what is left to look at.
    """

    unrefuted: Floats3
    unproved: Floats3


def one_by_one(problem: Problem) -> list[Requirement]:
    """A requirement for each comparison, and for each condition under which it is defined."""
    found = (clause for statement in _statements(problem) for clause in clauses(statement))
    return [_requirement(clause, problem) for clause in found]


def joined(problem: Problem) -> list[Requirement]:
    """One requirement, ∀v: c1 ∧ ... ∧ cm, for all the constraints with the same domain of v.

    Strict comparisons go apart from the others, or equality could not refute them.
    """
    shared: dict[object, Variable] = {}
    groups: dict[tuple[tuple[Variable, ...], bool], list[Constraint]] = defaultdict(list)
    existential = []
    for statement in _statements(problem):
        if statement.exists:
            existential.append(statement)
            continue
        # A proof is over `outer` and a refutation within `inner`, so those are all that matter.
        seen: Counter[object] = Counter()
        names = {}
        for v in statement.quantified:
            seen[v.outer, v.inner] += 1
            names[v] = shared.setdefault((v.outer, v.inner, seen[v.outer, v.inner]), v.copy())
        groups[tuple(names.values()), single_clause(statement).strict].append(
            substitute_in(statement.body, names)
        )
    merged = [Statement(all_of(bodies), quantified) for (quantified, _), bodies in groups.items()]
    return [_requirement(single_clause(each), problem) for each in merged + existential]


def _statements(problem: Problem) -> Iterator[Statement]:
    return (statement for statements in problem.statements for statement in statements)


def _requirement(clause: Clause, problem: Problem) -> Requirement:
    columns = {v: column for column, v in enumerate(problem.variables + clause.quantified)}
    used = [*clause.quantified, *variables_of(clause.margin)] or [problem.variables[0]]
    true = Target(0.0, math.inf, clause.strict, complement=False)
    false = Target(-math.inf, 0.0, not clause.strict, complement=True)
    return Requirement(
        projections(clause.margin, columns, list(dict.fromkeys(used))),
        *((false, true) if clause.exists else (true, false)),
        np.array([v.outer for v in clause.quantified]).reshape(-1, 2),
        np.array([v.inner for v in clause.quantified]).reshape(-1, 2),
        clause.exists,
    )
