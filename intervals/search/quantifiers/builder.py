"""Build the tree of nodes for a constraint.

A flat statement stays with the `forall` kernels; see `flatness`. For the others,
`forall` becomes the negation of `exists`, and `exists` is moved inwards as far as it goes
(miniscoping): over `or`, and past the conjuncts that do not use its variables.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from intervals.contractors.forall.decide import KERNELS as FORALL_KERNELS
from intervals.engine.batches import enclose_boxes, evaluate_points
from intervals.errors import UnsupportedError
from intervals.model.clauses import Clause, clauses, single_clause
from intervals.model.constraints import AtLeast, Constraint, Or, Quantified, all_of
from intervals.model.elimination import eliminated
from intervals.model.expression import Variable
from intervals.model.graph import substitute_in
from intervals.model.logic import cases, complement
from intervals.model.problem import Problem
from intervals.model.statements import Statement, free_variables, hoisted, statements
from intervals.model.tails import tamed
from intervals.search.quantifiers.batch_kernels import descend_each, narrow_each
from intervals.search.quantifiers.block import Block, consequences
from intervals.search.quantifiers.counting import Counting
from intervals.search.quantifiers.exists import Exists
from intervals.search.quantifiers.flatness import is_flat
from intervals.search.quantifiers.matrices import accumulate
from intervals.search.quantifiers.nodes import Conjunction, Flat, Negation, Node

KERNELS = (*FORALL_KERNELS, narrow_each, descend_each, accumulate, enclose_boxes, evaluate_points)

_MOST_CASES = 16
_LEAST_SLICES = 8


def build(
    variables: Sequence[Variable], given: Iterable[Statement], most_slices: int = 512
) -> Node:
    """The node for the conjunction of some statements, on boxes of `variables`.

    A box keeps about `most_slices` for an `exists`, and each of those fewer for one inside it.
    """
    return _Builder(tuple(variables), {}, most_slices).conjunction(list(given))


_trees: WeakKeyDictionary[Problem, Node] = WeakKeyDictionary()


def tree_of(problem: Problem) -> Node:
    """The node for all of a problem's constraints, built once for as long as the problem lives."""
    if problem not in _trees:
        _trees[problem] = build(problem.variables, itertools.chain(*problem.statements))
    return _trees[problem]


@dataclass(frozen=True)
class _Builder:
    """`domains` has the declared domain of each of the variables that is an unbounded copy."""

    variables: tuple[Variable, ...]
    domains: dict[Variable, tuple[float, float]]
    most_slices: int
    dual: bool = False

    def conjunction(self, given: Sequence[Statement]) -> Node:
        flat = dict.fromkeys(each for each in given if is_flat(each, self.dual))
        parts = [self._node(each.constraint) for each in given if each not in flat]
        parts[:0] = [Flat(self.variables, list(flat))] if flat or not parts else []
        return parts[0] if len(parts) == 1 else Conjunction(parts)

    def _node(self, constraint: Constraint) -> Node:
        match constraint:
            case Or(parts):
                return self._counting(1, parts)
            case AtLeast(count, parts):
                return self._counting(count, parts)
            case Quantified(exists=False):
                opposite = replace(self, dual=not self.dual)
                return Negation(opposite.conjunction(statements(complement(constraint))))
            case Quantified(variables, body):
                if (simpler := eliminated(constraint)) is not constraint:
                    return self.conjunction(statements(simpler))
                return self._existential(variables, body)
        raise UnsupportedError(f"no node decides {constraint!r}")

    def _counting(self, count: int, parts: Sequence[Constraint]) -> Node:
        flat: list[list[Clause]] = []
        nodes = []
        for part in parts:
            own = statements(part)
            if not all(is_flat(each, self.dual) for each in own):
                nodes.append(self.conjunction(own))
            elif any(each.quantified for each in own):
                flat.append([clause for each in own for clause in clauses(each)])
            else:
                flat.append([single_clause(Statement(all_of(each.body for each in own)))])
        return Counting(self.variables, count, flat, nodes)

    def _existential(self, variables: Sequence[Variable], body: Constraint) -> Node:
        if isinstance(body, Or):
            return self._counting(1, [_exists(variables, part) for part in body.parts])
        more, parts = hoisted(statements(body))
        hidden = [*variables, *more]
        groups = _connected(hidden, parts)
        if len(groups) != 1 or not set(hidden) & set(free_variables(groups[0])):
            return self.conjunction([s for g in groups for s in statements(_exists(hidden, g))])
        nodes = [self._block(hidden, case) for case in cases(groups[0], _MOST_CASES)]
        return nodes[0] if len(nodes) == 1 else Counting(self.variables, 1, [], nodes)

    def _block(self, quantified: Sequence[Variable], body: Constraint) -> Node:
        more, parts = hoisted(statements(body))
        body = all_of(each.constraint for each in parts)
        used = set(free_variables(body))
        bound = dict.fromkeys(v for v in (*quantified, *more) if v in used)
        if not bound:
            return self.conjunction(parts)
        axes = [k for k, v in enumerate(self.variables) if v in used and v not in bound]
        outer = {self.variables[k]: Variable(self.variables[k].name) for k in axes}
        hidden = {variable: variable.copy() for variable in bound}
        twins = outer | hidden
        domains = {twin: self.domains.get(v, v.outer) for v, twin in twins.items()}
        fewer = max(self.most_slices // 12, _LEAST_SLICES)
        below = replace(self, variables=tuple(twins.values()), domains=domains, most_slices=fewer)
        body = substitute_in(body, twins)
        parts = statements(body)
        plain = [each for each in parts if not each.quantified and is_flat(each)]
        rest = [each for each in parts if each.quantified or not is_flat(each)]
        block = Block(
            tuple(outer.values()),
            tuple(hidden.values()),
            tuple(plain),
            consequences(rest),
            np.array(list(domains.values())),
        )
        plain, rest = (
            [replace(each, body=tamed(each.body, block.hidden)) for each in group]
            for group in (plain, rest)
        )
        child = below.conjunction(rest) if rest else None
        return Exists(axes, block, body, Flat(block.variables, plain), child, self.most_slices)


def _exists(variables: Sequence[Variable], body: Constraint) -> Constraint:
    """`body` for some values of those of the variables that it uses."""
    used = set(free_variables(body))
    bound = tuple(variable for variable in dict.fromkeys(variables) if variable in used)
    return Quantified(bound, body, exists=True) if bound else body


def _connected(variables: Sequence[Variable], parts: Sequence[Statement]) -> list[Constraint]:
    """The conjunctions of the parts that are linked by sharing some of the variables."""
    bound = set(variables)
    groups: list[tuple[set[Variable], list[Constraint]]] = []
    for part in parts:
        used, members = bound.intersection(free_variables(part.constraint)), [part.constraint]
        for other in [group for group in groups if not used.isdisjoint(group[0])]:
            used, members = used | other[0], other[1] + members
            groups = [group for group in groups if group is not other]
        groups.append((used, members))
    return [all_of(members) for _, members in groups]
