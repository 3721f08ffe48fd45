"""Timed forall-automata.

A run of the automaton reads the net's trace: it starts in a state whose entry condition holds, and
at every later moment takes a transition whose condition holds. The trace is accepted if *every*
run can always go on, meets the time bounds, and either returns to recurrent states for ever or
ends up among the stable ones.

Source: Manna and Pnueli's forall-automata, with the time bounds of Zhang and Mackworth.
"""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

from intervals.agents.logic.formulas import Formula, duration, is_temporal
from intervals.agents.nets.formulas import check_mappings
from intervals.errors import ModelError, Place, UnsupportedError, did_you_mean
from intervals.model.constraints import Constraint, any_of, as_constraint
from intervals.model.expression import Expression, Operand

KINDS = ("recurrent", "stable", "bad")
MOST_STATES = 200


@dataclass(frozen=True, eq=False)
class State:
    """`to` maps each next state, this one included, to the condition for going there.

    A run may start here if `entry` holds, and may stay for at most `within` at a stretch.
    """

    kind: str
    to: Mapping[str, Constraint]
    _: KW_ONLY
    entry: Constraint | None = None
    within: Operand | None = None
    place: Place | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        check_mappings(self)
        if self.kind not in KINDS:
            message = f"a state is recurrent, stable or bad, not {self.kind!r}"
            raise ModelError(message, self.place, did_you_mean(str(self.kind), KINDS))
        if self.within is not None:
            duration(self.within, "'within'")
        for condition in (self.start, *self.to.values()):
            if is_temporal(as_constraint(condition)):
                raise ModelError("an automaton's condition has no temporal operator", self.place)

    @property
    def start(self) -> Constraint:
        return any_of([]) if self.entry is None else self.entry

    @property
    def limit(self) -> Expression | None:
        return None if self.within is None else duration(self.within, "'within'")


@dataclass(frozen=True, eq=False)
class Automaton:
    """States by name. Between visits to recurrent states, bad ones may take `bad_time` in all.

    >>> from intervals.model.expression import Variable
    >>> near = abs(Variable("T") - 24) <= 1
    >>> moves = {"far": ~near, "near": near}
    >>> away, there = State("bad", moves, entry=~near), State("stable", moves, entry=near)
    >>> settles = Automaton({"far": away, "near": there}, bad_time=6)
    """

    states: Mapping[str, State]
    _: KW_ONLY
    bad_time: Operand | None = None
    place: Place | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        check_mappings(self)
        if not all(isinstance(state, State) for state in self.states.values()):
            raise ModelError("each state of an automaton must be a State", self.place)
        if len(self.states) > MOST_STATES:
            raise UnsupportedError(f"an automaton has at most {MOST_STATES} states", self.place)
        if all(state.entry is None for state in self.states.values()):
            raise ModelError("no state of the automaton has an 'entry' condition", self.place)
        for state in self.states.values():
            for name in state.to.keys() - self.states.keys():
                hint = did_you_mean(name, self.states)
                raise ModelError(f"the automaton has no state '{name}'", state.place, hint)
        if self.bad_time is not None:
            duration(self.bad_time, "'bad_time'")

    @property
    def limit(self) -> Expression | None:
        return None if self.bad_time is None else duration(self.bad_time, "'bad_time'")

    @property
    def conditions(self) -> list[Constraint]:
        return [each for s in self.states.values() for each in (s.start, *s.to.values())]

    @cached_property
    def hopeless(self) -> frozenset[str]:
        """The states from which only bad states can be reached."""
        kinds = {name: {self.states[q].kind for q in self.after(name)} for name in self.states}
        return frozenset(name for name in self.states if kinds[name] == {"bad"})

    def after(self, name: str) -> set[str]:
        """A state and all that can follow it."""
        return {name} | reachable({q: set(state.to) for q, state in self.states.items()}, name)

    def map(self, change: Callable[[Formula], Formula]) -> "Automaton":
        """The same automaton with each condition changed."""
        states = {
            name: replace(
                state,
                to={target: change(condition) for target, condition in state.to.items()},
                entry=None if state.entry is None else change(state.entry),
            )
            for name, state in self.states.items()
        }
        return replace(self, states=states)


def reachable(moves: Mapping[str, set[str]], source: str) -> set[str]:
    """The states that one move or more lead to."""
    found: set[str] = set()
    waiting = [source]
    while waiting:
        new = moves.get(waiting.pop(), set()) - found
        found |= new
        waiting += new
    return found
