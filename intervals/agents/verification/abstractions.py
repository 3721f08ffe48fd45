"""Simpler systems whose runs include those of a net, so that a proof about them is one about it."""

from collections.abc import Iterable
from dataclasses import replace

from intervals.agents.logic.automata import Automaton
from intervals.agents.logic.formulas import atoms
from intervals.agents.logic.specs import Specification
from intervals.agents.nets.system import Action, Draw, Event, Input, Procedure, System, targets_of
from intervals.agents.verification.dependence import closure, jumps_in
from intervals.agents.verification.linear.affine import AffineForms
from intervals.agents.verification.plant import draws
from intervals.model.clauses import conditions
from intervals.model.constraints import Constraint
from intervals.model.expression import Expression, Variable
from intervals.model.graph import variables_of


def cone_of_influence(system: System, specs: Iterable[Specification]) -> set[Variable]:
    """The variables that some specs depend on, directly or through the net."""
    sources: dict[Variable, list[Variable]] = {}

    def reads(target: Variable, *expressions: Expression) -> None:
        sources.setdefault(target, []).extend(variables_of(*expressions))

    for state in system.states:
        reads(state.variable, state.start, *([] if state.rate is None else [state.rate]))
    for event in system.events:
        reads(event.target, *read_by(event))
    for lag in system.lags:
        reads(lag.variable, lag.source, lag.start)
    for action in (*system.calls, *(each for stage in system.stages for each in stage)):
        for target in targets_of(action):
            reads(target, *targets_of(action), *read_by(action))
    formulas = [f for s in specs for f in (s.conditions if isinstance(s, Automaton) else [s])]
    return closure([system.time, *variables_of(*_sides(*formulas))], sources)


def sliced(system: System, kept: set[Variable]) -> System:
    """The part of a system in a cone of influence. All its `unknowns` stay, to keep their order.

    Nothing that is left out writes to the cone, so the cone's runs are the same, except that one
    may go on where a run of the whole has stopped.
    """

    def is_kept(action: Action) -> bool:
        return targets_of(action)[0] in kept

    return replace(
        system,
        locations={n: x for n, x in system.locations.items() if kept.issuperset(variables_of(x))},
        states=tuple(each for each in system.states if each.variable in kept),
        events=tuple(each for each in system.events if each.target in kept),
        stages=tuple(tuple(filter(is_kept, stage)) for stage in system.stages),
        lags=tuple(each for each in system.lags if each.variable in kept),
        calls=tuple(filter(is_kept, system.calls)),
        disturbances=tuple(each for each in system.disturbances if each.variable in kept),
    )


def may_stop_outside(system: System, kept: set[Variable]) -> bool:
    """Whether what lies outside a cone might end a run.

    It cannot if it has no events and no code, all its values are defined, and its rates are
    continuous and piecewise affine in its own states, so that none of them blows up.
    """
    rates = {s.variable: s.rate for s in system.states if s.variable not in kept}
    actions = [a for stage in system.stages for a in stage if targets_of(a)[0] not in kept]
    if any(event.target not in kept for event in system.events):
        return True
    if any(each.targets[0] not in kept for each in system.procedures):
        return True
    flowing = {variable: rate for variable, rate in rates.items() if rate is not None}
    starts = [state.start for state in system.states if state.variable in rates]
    values = [*flowing.values(), *starts, *(x for action in actions for x in read_by(action))]
    forms = AffineForms(flowing.keys())
    return (
        any(True for _ in conditions(*values))
        or any(True for _ in jumps_in(flowing.values(), flowing.keys()))
        or any(forms.of(rate) is None for rate in flowing.values())
    )


def noise_as_disturbance(system: System) -> System:
    """Let each bounded noise change at any moment, which does away with its clock."""
    bounded = [draw for draw in draws(system) if not draw.normal]
    targets = {draw.target for draw in bounded}  # each starts in the middle of its range
    inputs = (Input(draw.target, draw.first, draw.second, draw.place) for draw in bounded)
    return replace(
        system,
        states=tuple(state for state in system.states if state.variable not in targets),
        stages=tuple(tuple(a for a in stage if a not in bounded) for stage in system.stages),
        disturbances=(*system.disturbances, *inputs),
    )


def read_by(action: Action | Event) -> list[Expression]:
    """All that an action or an event evaluates."""
    if isinstance(action, Procedure):
        return list(action.arguments)
    if isinstance(action, Draw):
        return []
    return [action.value, *([] if action.condition is None else _sides(action.condition))]


def _sides(*formulas: Constraint) -> list[Expression]:
    return [side for atom in atoms(*formulas) for side in (atom.left, atom.right)]
