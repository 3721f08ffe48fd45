"""Build the finite graph of which every run of a net is a path.

A *look* is one evaluation of all the events' conditions, and fires those that have turned true. A
node is a stage of a tube (see `tubes`), the held values, and which conditions held at the last
look. Its edges are the passing of time to the next stage, and the outcomes of one look. A look may
come at any moment, and a condition that the signs leave open may go either way. But time cannot
pass where a condition surely differs from its last look, so an event that surely comes must fire.
"""

import itertools
from collections.abc import Iterator
from enum import Enum, auto
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from intervals.agents.verification.conditions import value
from intervals.agents.verification.fixpoint.regions import Held, Region, Regions
from intervals.agents.verification.fixpoint.tubes import NoFixpointError, Tube, Tubes
from intervals.agents.verification.inputs import AllInputs
from intervals.agents.verification.plant import Plant, Write
from intervals.agents.verification.reachability import make_integrator
from intervals.agents.verification.taylor.boxes import BoxFunction
from intervals.agents.verification.taylor.integrator import Integrator
from intervals.agents.verification.taylor.programs import make_program
from intervals.arithmetic.sets import Bounds
from intervals.jit import Floats2
from intervals.model.graph import variables_of
from intervals.runtime.controls import Budget

_MOST_NODES = 200_000
_MOST_OPEN = 12  # conditions that may go either way at one look


class Move(Enum):
    WAIT = auto()  # to the end of the stage
    QUIET = auto()  # a look that fires nothing
    INPUT = auto()  # a round in which a condition on the inputs alone turns true
    EVENT = auto()  # any other round


class Node(NamedTuple):
    """In `conditions`, None stands for one that reads only inputs, and so may fire at any look.

    A node `rests` if the last look fired nothing. Only then can it be seen, and can time pass.
    """

    tube: Tube
    stage: int
    held: Held
    conditions: tuple[bool | None, ...]
    rests: bool


class Edge(NamedTuple):
    """If it `leaves` its stage, a run may have spent the stage's whole length there."""

    target: Node
    move: Move
    leaves: bool


class Explorer:
    """Explores a plant that has no clocks, and whose flow and events do not read the time."""

    def __init__(self, plant: Plant, span: Fraction, level: int, budget: Budget) -> None:
        self.plant, self.regions, self._budget = plant, Regions(plant, _first_box(plant)), budget
        read = {plant.rows[each] for each in variables_of(*plant.rates.values())}
        if read.isdisjoint(plant.inputs):
            integrator = Integrator(make_program(plant.variables, plant.variables, plant.rates), 0)
        else:
            integrator = make_integrator(plant, 0, AllInputs(plant), level)
        self._tubes = Tubes(self.regions, integrator, span, level)
        self._values = BoxFunction(plant.variables, plant.written)
        self._places = {row: place for place, row in enumerate(self.regions.held)}
        writes = sorted(write for trigger in plant.triggers for write in trigger.writes)
        self._last_writes = set({write.row: write for write in writes}.values())
        self._edges: dict[Node, list[Edge]] = {}
        self._written = cache(self._evaluate_writes)
        self._conditions = cache(self._evaluate_conditions)
        self._entered: dict[tuple[Region, Held, tuple[tuple[int, Bounds], ...]], Tube] = {}

    def explore(self) -> tuple[Node, dict[Node, list[Edge]]]:
        """The first node, and each node's edges. A pass is repeated if it merged any entries."""
        while True:
            replaced, first = self._tubes.replaced, self._first()
            graph: dict[Node, list[Edge]] = {}
            waiting, seen = [first], {first}
            for node in waiting:
                if (stopped := self._budget.reason()) is not None:
                    raise NoFixpointError(f"stopped at the {stopped}")
                if len(waiting) > _MOST_NODES:
                    raise NoFixpointError(f"it has over {_MOST_NODES:,} discrete states")
                if not node.tube.is_replaced:
                    graph[node] = self._edges_of(node)
                    new = [edge.target for edge in graph[node] if edge.target not in seen]
                    seen.update(new)
                    waiting += dict.fromkeys(new)
            if self._tubes.replaced == replaced:
                return first, graph

    def region_of(self, node: Node) -> Region | None:
        """Where the runs at a node are. At rest, each condition has the value last seen."""
        region = node.tube.stage(node.stage).region
        return self._at_rest(node, region) if node.rests else region

    def _at_rest(self, node: Node, part: Region) -> Region | None:
        """Where, in a `part` of its stage, the conditions may have the values that a node saw."""
        region: Region | None = part
        values = self._conditions(node.tube.stage(node.stage).region.signs, node.held)
        for trigger, holds, known in zip(self.plant.triggers, node.conditions, values, strict=True):
            if holds is not None and known is None:
                region = region and self.regions.narrowed(
                    region, node.tube.stage(node.stage).region, node.held, trigger.condition, holds
                )
            elif holds is not None and known != holds:
                return None  # stages share their ends, so it changed in one that left it open
        return region

    def _first(self) -> Node:
        plant, box = self.plant, self.regions.first
        held = tuple((lo, hi) for lo, hi in box[self.regions.held].tolist())
        tube = self._tubes.entered(box, held)
        signs = self.regions.signs(tube.stage(0).region.signs, held)
        on_states = plant.reading([*self.regions.flowing, *self.regions.held])
        on_inputs = plant.reading(plant.inputs) - on_states
        conditions = tuple(
            None if t.functions <= on_inputs and value(t.condition, signs) is None else False
            for t in plant.triggers
        )
        return Node(tube, 0, held, conditions, rests=False)

    def _edges_of(self, node: Node) -> list[Edge]:
        known = self._edges.get(node)
        if known is None or any(edge.target.tube.is_replaced for edge in known):
            known = self._edges[node] = list(self._successors(node))
        return known

    def _successors(self, node: Node) -> Iterator[Edge]:
        if (region := self.region_of(node)) is None:
            return
        if node.rests and (later := self._after_stage(node)) is not None:
            yield Edge(later, Move.WAIT, True)
        for conditions, fired in self._looks(node, region):
            if not fired and node.rests and conditions == node.conditions:
                continue
            if not fired:
                target = Node(node.tube, node.stage, node.held, conditions, rests=True)
                yield Edge(target, Move.QUIET, False)
            elif (there := self._on_guards(node, region, conditions, fired)) is not None:
                yield self._fire(node, there, conditions, fired)

    def _after_stage(self, node: Node) -> Node | None:
        """Where a run is that rests through its stage. None that is past a guard starts a tube."""
        if (end := node.tube.stage(node.stage).end) is None:
            return node._replace(stage=node.stage + 1)
        if (end := self._at_rest(node, end)) is None:
            return None
        return node._replace(tube=self._enter(end, node.held, {}), stage=0)

    def _looks(
        self, node: Node, region: Region
    ) -> Iterator[tuple[tuple[bool | None, ...], list[int]]]:
        """Each way in which a look may go: the conditions' values, and the triggers that fire."""
        # Use the whole stage's signs: `region` ends at the guards, and may lack those beyond them.
        known = self._conditions(node.tube.stage(node.stage).region.signs, node.held)
        conditions, fired, undecided = list(node.conditions), [], []
        for number, (was, holds) in enumerate(zip(node.conditions, known, strict=True)):
            if was is None:
                writes = self.plant.triggers[number].writes
                undecided += [] if self._changes_nothing(node, region, writes) else [number]
            elif holds is None:
                undecided.append(number)
            else:
                conditions[number] = holds
                fired += [number] if holds and not was else []
        if len(undecided) > _MOST_OPEN:
            raise NoFixpointError("too many events may or may not happen at once")
        for values in itertools.product((False, True), repeat=len(undecided)):
            also = []
            for number, holds in zip(undecided, values, strict=True):
                conditions[number] = None if node.conditions[number] is None else holds
                also += [number] if holds and not node.conditions[number] else []
            yield tuple(conditions), fired + also

    def _changes_nothing(self, node: Node, region: Region, writes: list[Write]) -> bool:
        """Whether some writes leave exact values as they are, and can override no other write."""
        values = self._written(region, node.held)
        return all(
            write in self._last_writes
            and write.row in self._places
            and self._stays(node, write.row, values[write.value])
            for write in writes
        )

    def _stays(self, node: Node, row: int, new: Bounds | None) -> bool:
        """Equal bounds do not show it: within a range, the old and the new value may differ."""
        return self.plant.held_values.stays(row, node.held[self._places[row]], new)

    def _on_guards(
        self, node: Node, region: Region, conditions: tuple[bool | None, ...], fired: list[int]
    ) -> Region | None:
        """The part of a region in which a look can find these values of the conditions.

        One that fires after time has passed was false just before, so the run is on its boundary.
        """
        wanted = [(number, holds) for number, holds in enumerate(conditions) if holds is not None]
        wanted += [(n, False) for n in fired if node.rests and conditions[n] is not None]
        whole = node.tube.stage(node.stage).region
        known = self._conditions(whole.signs, node.held)
        found: Region | None = region
        for number, holds in (each for each in wanted if known[each[0]] is None):
            condition = self.plant.triggers[number].condition
            found = found and self.regions.narrowed(found, whole, node.held, condition, holds)
        return found

    def _evaluate_conditions(self, signs: tuple[int, ...], held: Held) -> list[bool | None]:
        all_signs = self.regions.signs(signs, held)
        return [value(trigger.condition, all_signs) for trigger in self.plant.triggers]

    def _evaluate_writes(self, region: Region, held: Held) -> list[Bounds | None]:
        bounds, undefined = self._values(self.regions.box_with(region, held))
        unknown = undefined | ~np.isfinite(bounds).all(axis=1)
        return [
            None if no else (lo, hi) for (lo, hi), no in zip(bounds.tolist(), unknown, strict=True)
        ]

    def _fire(
        self, node: Node, region: Region, conditions: tuple[bool | None, ...], fired: list[int]
    ) -> Edge:
        writes = sorted(
            (w for number in fired for w in self.plant.triggers[number].writes), reverse=True
        )
        values, new = self._written(region, node.held), {}
        for write in writes:  # the first listed wins, so it comes last
            if (bounds := values[write.value]) is None:
                name = self.plant.variables[write.row].name
                raise NoFixpointError(f"the new value of {name} may be undefined")
            new[write.row] = bounds
        held = tuple(
            new.get(row, old) for row, old in zip(self.regions.held, node.held, strict=True)
        )
        move = Move.INPUT if any(node.conditions[n] is None for n in fired) else Move.EVENT
        resets = {row: bounds for row, bounds in new.items() if row not in self._places}
        mode = (self.regions.held[place] for place in self.regions.mode)
        keeps_mode = all(self._stays(node, row, new[row]) for row in mode if row in new)
        if keeps_mode and not resets:
            return Edge(Node(node.tube, node.stage, held, conditions, rests=False), move, False)
        return Edge(Node(self._enter(region, held, resets), 0, held, conditions, False), move, True)

    def _enter(self, region: Region, held: Held, resets: dict[int, Bounds]) -> Tube:
        key = (region, tuple(held[place] for place in self.regions.mode), tuple(resets.items()))
        if key not in self._entered or self._entered[key].is_replaced:
            box = self.regions.box_with(region, held)
            for row, bounds in resets.items():
                box[row] = bounds
            self._entered[key] = self._tubes.entered(box, held)
        return self._entered[key]


def _first_box(plant: Plant) -> Floats2:
    unknowns = plant.system.unknowns
    ranges = np.array([each.outer for each in unknowns]).reshape(-1, 2)
    box, undefined = BoxFunction(unknowns, plant.initial)(ranges)
    if undefined.any() or not np.isfinite(box).all():
        raise NoFixpointError("a start may be undefined")
    for row, bounds in plant.inputs.items():
        box[row] = bounds
    return box
