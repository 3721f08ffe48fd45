"""Check invariance and bounded response on the graph of a net, for all time.

`always p` holds if p holds at every node at which a run can be seen. `always (p -> eventually[0, d]
q)` holds if no path from a node where p may hold takes as long as d to reach q: a longest-path
problem, on the graph with its strongly connected components collapsed.
"""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from intervals.agents.logic.automata import Automaton
from intervals.agents.logic.formulas import (
    Always,
    Eventually,
    Formula,
    grouped,
    is_temporal,
    normal_form,
    rational_bounds,
)
from intervals.agents.logic.specs import Specification
from intervals.agents.nets.system import System
from intervals.agents.verification.abstractions import noise_as_disturbance
from intervals.agents.verification.conditions import Condition, value_by_cases
from intervals.agents.verification.fixpoint.graph import Edge, Explorer, Move, Node
from intervals.agents.verification.fixpoint.tubes import NoFixpointError
from intervals.agents.verification.plant import Plant, obstacle
from intervals.agents.verification.results import ALL_TIME, CAVEAT, Answer, rounded_up
from intervals.arithmetic.rounding import add_up
from intervals.model.constraints import And, Or
from intervals.model.graph import variables_of
from intervals.runtime.controls import Budget
from intervals.search.verdict import Verdict

_LEVELS = 3

Graph = Mapping[Node, list[Edge]]


class Requirement(NamedTuple):
    """`always (excuse or eventually[0, deadline] goal)`.

    With no goal it is `always excuse`, and with no excuse just the `eventually`, from the start.
    """

    excuse: Condition | None
    goal: Condition | None = None
    deadline: Fraction = Fraction(0)


def prove_by_fixpoint(
    system: System, specs: Mapping[str, Specification], span: Fraction, budget: Budget
) -> dict[str, Answer]:
    """The answers for those specs that the graph proves. `span` sets the scale of time."""
    system = replace(noise_as_disturbance(system), locations={})
    if obstacle(system) or any(system.stages) or not system.events:
        return {}
    answers: dict[str, Answer] = {}
    for level in range(_LEVELS):
        plant = Plant(system)
        found = {n: _requirements(s, plant) for n, s in specs.items() if n not in answers}
        wanted = {name: each for name, each in found.items() if each is not None}
        plant.finish()
        read = variables_of(*plant.rates.values(), *plant.written, *plant.watch.functions)
        if not wanted or system.time in set(read):
            break
        try:
            checker = _Checker(Explorer(plant, span, level, budget))
        except NoFixpointError:
            break
        answers |= {n: a for n, each in wanted.items() if (a := checker.answer(each)) is not None}
    return answers


def _requirements(spec: Specification, plant: Plant) -> list[Requirement] | None:
    """None for a spec of another shape. The window of an `always` is widened to all time."""
    if isinstance(spec, Automaton):
        return None
    found = []
    waiting = [(grouped(normal_form(spec)), False)]
    for formula, is_always in waiting:
        parts = formula.parts if isinstance(formula, Or) else (formula,)
        present = [part for part in parts if not is_temporal(part)]
        later = [part for part in parts if is_temporal(part)]
        if is_always and not later:
            found.append(Requirement(plant.watch.condition(formula)))
        elif isinstance(formula, And | Always) and later and not _starts_later(formula):
            waiting += [(part, is_always or isinstance(formula, Always)) for part in formula.parts]
        elif len(later) == 1 and (wait := _bounded_wait(later[0])) and (is_always or not present):
            excuse = plant.watch.condition(Or(tuple(present))) if is_always else None
            found.append(Requirement(excuse, plant.watch.condition(wait[0]), wait[1]))
        else:
            return None
    return found


def _starts_later(formula: Formula) -> bool:
    return isinstance(formula, Always) and not formula.window.is_immediate


def _bounded_wait(formula: Formula) -> tuple[Formula, Fraction] | None:
    if not isinstance(formula, Eventually) or is_temporal(formula.parts[0]):
        return None
    window = formula.window
    if not window.is_immediate or window.stop is None:
        return None
    return formula.parts[0], rational_bounds(window.stop)[0]


class _Checker:
    def __init__(self, explorer: Explorer) -> None:
        self._first, self._graph = explorer.explore()
        seen = [n for n in self._graph if n.rests or n == self._first]
        self._signs = {
            node: tuple(explorer.regions.signs(region.signs, node.held))
            for node in seen
            if (region := explorer.region_of(node)) is not None
        }
        self._time_goes_on = _time_goes_on(self._graph)

    def answer(self, requirements: list[Requirement]) -> Answer | None:
        waits = []
        for excuse, goal, deadline in requirements:
            asking = {self._first} if excuse is None else self._signs.keys() - self._where(excuse)
            if goal is not None:
                met = self._where(goal) - {self._first}
                waits.append(_longest_wait(self._graph, asking - met, met))
            if asking if goal is None else not waits[-1] < deadline:
                return None
        reason = ALL_TIME
        reason += f"; the wait is at most {rounded_up(max(waits)):g}" if waits else ""
        reason += "" if self._time_goes_on else f" ({CAVEAT})"
        return Answer(Verdict.PROVED, reason, time_bound=max(waits, default=None))

    def _where(self, condition: Condition) -> set[Node]:
        """The nodes at which a run can be seen and a condition surely holds."""
        holds = {signs: value_by_cases(condition, signs) for signs in set(self._signs.values())}
        return {node for node, signs in self._signs.items() if holds[signs]}


def _longest_wait(graph: Graph, asking: Iterable[Node], met: set[Node]) -> float:
    """The longest time from one of `asking` until the goal is seen to hold.

    A node in `met` may be left in the same instant, and then nobody sees it. So the goal counts
    only once it has held through a whole stage. The search is over pairs of a node and a flag,
    which says that the goal has held ever since the present stage began.
    """
    starts = [(node, False) for node in asking]
    edges: dict[Hashable, list[tuple[Hashable, float]]] = {}
    waiting, seen = list(starts), set(starts)
    for state in waiting:
        node, has_held = state
        has_held = has_held and (not node.rests or node in met)
        length = node.tube.stage(node.stage).length
        edges[state] = []
        for target, move, leaves in graph[node]:
            if move is Move.WAIT and has_held and length > 0:
                continue
            after = (target, move is Move.WAIT or (has_held and not leaves))
            edges[state].append((after, length if leaves else 0.0))
            if after not in seen:
                seen.add(after)
                waiting.append(after)
    component = _components({state: [each for each, _ in out] for state, out in edges.items()})
    onward: dict[int, dict[int, float]] = {each: {} for each in component.values()}
    for source, out in edges.items():
        table = onward[component[source]]
        for later, length in out:
            if component[later] != component[source]:
                table[component[later]] = max(length, table.get(component[later], 0.0))
            elif length > 0:
                return math.inf
    longest: dict[int, float] = {}
    for each in TopologicalSorter(onward).static_order():
        longest[each] = max((add_up(w, longest[k]) for k, w in onward[each].items()), default=0.0)
    return max((longest[component[state]] for state in starts), default=0.0)


def _time_goes_on(graph: Graph) -> bool:
    """Whether every cycle with an event in it also takes time, or needs the inputs to change."""
    instant = {
        node: [
            edge
            for edge in edges
            if edge.move is not Move.INPUT and (edge.move is not Move.WAIT or node.stage == 0)
        ]
        for node, edges in graph.items()
    }
    component = _components({node: [e.target for e in edges] for node, edges in instant.items()})
    return not any(
        edge.move is Move.EVENT and component[edge.target] == component[node]
        for node, edges in instant.items()
        for edge in edges
    )


def _components(targets: Mapping[Hashable, list[Hashable]]) -> dict[Hashable, int]:
    """The number of each vertex's strongly connected component."""
    from scipy.sparse import coo_array  # slow to import, and seldom needed
    from scipy.sparse.csgraph import connected_components

    number = {vertex: k for k, vertex in enumerate(targets)}
    pairs = [(number[vertex], number[each]) for vertex, out in targets.items() for each in out]
    rows, columns = np.array(pairs, np.int32).reshape(-1, 2).T
    size = max(len(number), 1)
    matrix = coo_array((np.ones(len(rows)), (rows, columns)), shape=(size, size))
    labels = connected_components(matrix, connection="strong")[1]
    return dict(zip(targets, labels.tolist(), strict=False))
