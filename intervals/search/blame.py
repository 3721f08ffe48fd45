"""Judge the statements that need a tree of nodes, and say which constraint is at fault."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from intervals.contractors.bisection import centre
from intervals.contractors.forall.compiler import (
    CompiledProblem,
    compile_problem,
    compile_statements,
)
from intervals.contractors.forall.decide import Outcome
from intervals.jit import Floats
from intervals.model.dependent import meant
from intervals.model.expression import Variable
from intervals.model.problem import Problem
from intervals.model.statements import Statement, free_variables
from intervals.search.quantifiers.flatness import is_flat
from intervals.search.quantifiers.judging import judge
from intervals.search.quantifiers.nodes import Meter, Node

Values = list[tuple[Variable, float]]


class Blame(NamedTuple):
    """The index of a constraint that fails or is open on a box, and the values where it does."""

    constraint: int
    witness: Values


class Trees:
    """A problem's statements that are not flat. The others are `compiled`.

    A plain `forall` is always compiled, since the kernels prove it well. If it has a `!=`, it also
    gets a tree, whose existence test can refute it.
    """

    def __init__(self, problem: Problem) -> None:
        self._trees = {
            each: (origin, _tree(problem, each))
            for origin, group in enumerate(problem.statements)
            for each in group
            if each.quantified and not is_flat(each)
        }
        self._alone = {each for each in self._trees if each.exists or each.nested}
        self.compiled: CompiledProblem
        if self._alone:
            rest = [[s for s in group if s not in self._alone] for group in problem.statements]
            self.compiled = compile_statements(problem.variables, rest)
        else:
            self.compiled = compile_problem(problem)

    def judge(self, outcome: Outcome, splits: int, scale: Floats) -> dict[int, Blame]:
        """Add to the `outcome` of the compiled statements. Return the boxes that a tree faults."""
        blamed = {}
        for statement, (origin, tree) in self._trees.items():
            is_alone = statement in self._alone
            rows = np.flatnonzero(~np.isnan(outcome.kept[:, 0, 0]) & (is_alone | ~outcome.proved))
            found = judge(
                tree, outcome.kept[rows], Meter(), splits=splits, scale=scale, explain=True
            )
            at_fault = np.isnan(found.kept[:, 0, 0]) | (outcome.proved[rows] & ~found.proved)
            for k, row in zip(
                np.flatnonzero(at_fault).tolist(), rows[at_fault].tolist(), strict=True
            ):
                witness, clause = (
                    _ordered(statement, found.witnesses.get(k, {})),
                    outcome.clause[row],
                )
                if witness or clause < 0 or self.compiled.statements[clause] is not statement:
                    blamed[row] = Blame(origin, witness)
                else:  # the kernels' worst value is all that there is to show
                    blamed.pop(row, None)
            outcome.proved[rows] &= found.proved
            outcome.kept[rows] = found.kept
        return blamed


def in_domain(variable: Variable, value: float) -> float:
    return min(max(value, variable.inner[0]), variable.inner[1])


def named(witness: Values, point: dict[str, float]) -> dict[str, float]:
    """The witness as the user knows it, at the `point` of the problem's variables."""
    values, found = point | {variable.name: value for variable, value in witness}, {}
    for variable, value in witness:
        name = variable.name
        while name in found:
            name += "'"
        found[name] = values[variable.name] = meant(variable, values | {variable.name: value})
    return found


def _tree(problem: Problem, statement: Statement) -> Node:
    from intervals.search.quantifiers.builder import build  # slow to import, and seldom needed

    return build(problem.variables, [statement])


def _ordered(statement: Statement, found: Mapping[Variable, float]) -> Values:
    """What a tree found for its copies of a `forall`'s variables: in their order, or nothing."""
    if statement.nested:
        return list(found.items())
    values, used = (
        {v.name: value for v, value in found.items()},
        set(free_variables(statement.body)),
    )
    names = [variable.name for variable in statement.quantified if variable in used]
    if statement.exists or sorted(names) != sorted(values):
        return []
    return [(v, in_domain(v, values.get(v.name, centre(v.outer)))) for v in statement.quantified]
