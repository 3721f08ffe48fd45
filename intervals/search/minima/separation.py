"""Write an objective as a sum of functions of one unknown each, and a rest."""

import functools
import operator
from collections.abc import Iterator, Sequence

import numpy as np

from intervals.engine.tape import TapeBuilder
from intervals.model.derivatives import ONE, ZERO, derivative
from intervals.model.expression import Expression, Variable
from intervals.model.graph import postorder
from intervals.model.operations import Op
from intervals.search.minima.structures import Separable

_LEAST_PARTS = 3  # with fewer, splitting does as well


def separate(unknowns: Sequence[Variable], objective: Expression) -> Separable:
    """The parts of the objective; none, unless several are worth slicing."""
    order = postorder([objective])
    owners, repeats = _owners(order)
    groups: dict[Expression | None, list[tuple[Expression, Expression]]] = {}
    for factor, term in _terms(objective, owners, most=4 * len(order)):
        groups.setdefault(owners.get(term), []).append((factor, term))
    rest = groups.pop(None, [])
    # Where an unknown occurs once, plain evaluation is exact already.
    if sum(len(terms) > 1 or terms[0][1] in repeats for terms in groups.values()) < _LEAST_PARTS:
        groups, rest = {}, []
    builder, table, stop = TapeBuilder(unknowns), [], 0
    for j, unknown in enumerate(unknowns):
        if unknown in groups:
            part = _sum(groups[unknown])
            (slot,) = builder.add([part]).slots
            _, stop, (slope,) = builder.add_slopes([derivative(part, unknown)])
            table.append((j, slot, slope))
    (rest_slot,) = builder.add([_sum(rest)]).slots
    return Separable(builder.finish(), np.array(table, np.int64).reshape(-1, 3), stop, rest_slot)


def _owners(order: Sequence[Expression]) -> tuple[dict[Expression, Expression], set[Expression]]:
    """For each node that depends on one variable, that variable; and the nodes where it recurs."""
    owners: dict[Expression, Expression] = {}
    repeats: set[Expression] = set()
    for node in order:
        varying = [argument for argument in node.args if argument.bounds is None]
        owner = node if isinstance(node, Variable) else owners.get(varying[0]) if varying else None
        if owner is not None and all(owners.get(argument) is owner for argument in varying):
            owners[node] = owner
            if len(varying) > 1 or not repeats.isdisjoint(varying):
                repeats.add(node)
    return owners, repeats


def _terms(
    objective: Expression, owners: dict[Expression, Expression], most: int
) -> Iterator[tuple[Expression, Expression]]:
    """Constant factors and terms. Sums that are shared could unfold without end, hence `most`."""
    stack = [(ONE, objective)]
    while stack:
        factor, node = stack.pop()
        most -= 1
        op = None if node in owners or node.bounds or most < 0 else node.op
        if op is Op.ADD or op is Op.SUB:
            stack += [(factor, node.args[0]), (factor if op is Op.ADD else -factor, node.args[1])]
        elif op is Op.NEG:
            stack.append((-factor, node.args[0]))
        elif op is Op.MUL and any(argument.bounds for argument in node.args):
            constant, other = node.args if node.args[0].bounds else node.args[::-1]
            stack.append((factor * constant, other))
        elif op is Op.DIV and (ONE / node.args[1]).bounds:
            stack.append((factor / node.args[1], node.args[0]))
        else:
            yield factor, node


def _sum(terms: list[tuple[Expression, Expression]]) -> Expression:
    scaled = [term if factor is ONE else factor * term for factor, term in terms]
    return functools.reduce(operator.add, scaled) if scaled else ZERO
