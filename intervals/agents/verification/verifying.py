"""`verify` and `flowpipe`."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Unpack

from intervals.agents.logic.automata import Automaton
from intervals.agents.logic.formulas import rational_bounds
from intervals.agents.logic.moments import PHASES, Timeline
from intervals.agents.logic.monitoring import column_scope
from intervals.agents.logic.specs import Specification, Written, read_spec, specifications
from intervals.agents.nets.net import Net
from intervals.agents.verification.attempts import Question
from intervals.agents.verification.automaton_goals import AutomatonGoal
from intervals.agents.verification.bounded import BoundedSearch
from intervals.agents.verification.goals import FormulaGoal, Goal
from intervals.agents.verification.hunting import Hunter
from intervals.agents.verification.plant import Plant, obstacle, unbounded_noise
from intervals.agents.verification.results import Answer, Flowpipe, Verification
from intervals.errors import ModelError, UnsupportedError, did_you_mean
from intervals.model.expression import Expression, Operand
from intervals.search.controls import Budget, Controls, whole_number
from intervals.search.driver import run
from intervals.search.verdict import Verdict

MOST_PIECES = 4000

Chosen = Written | Mapping[str, Written] | list[str] | None


def verify(
    net: Net,
    spec: Chosen = None,
    *,
    until: Operand | None = None,
    max_pieces: int = MOST_PIECES,
    **controls: Unpack[Controls],
) -> Verification:
    """Prove or refute a net's specs for all of its starts, parameters and bounded noise."""
    budget = Budget(**controls)
    specs = _chosen(_checked(net), spec, net.system.scope)
    if not specs:
        raise ModelError("there is nothing to verify", net.place, "Give the net a [spec] table.")
    if (why := obstacle(net.system)) is not None:
        return Verification(dict.fromkeys(specs, Answer(Verdict.UNDECIDED, why)), None, 0, 0.0)
    columns = _chosen(net, spec, column_scope(net))
    return run(_search(net, specs, columns, until, max_pieces, budget), budget)


def flowpipe(
    net: Net,
    until: Operand | None = None,
    *,
    max_pieces: int = MOST_PIECES,
    **controls: Unpack[Controls],
) -> Flowpipe:
    """Enclose all the runs of a net. If they cannot be followed to the end, `stopped` says why."""
    if why := obstacle(_checked(net).system) or unbounded_noise(net.system):
        raise UnsupportedError(f"this net has no flowpipe: {why}", net.place)
    budget = Budget(**controls)
    pipe = run(_search(net, {}, {}, until, max_pieces, budget), budget).flowpipe
    assert pipe is not None
    return pipe


def _search(
    net: Net,
    specs: Mapping[str, Specification],
    columns: Mapping[str, Specification],
    until: Operand | None,
    max_pieces: int,
    budget: Budget,
) -> BoundedSearch:
    plant, horizon = Plant(net.system), rational_bounds(net.horizon(until))[1]
    goals: dict[str, Goal] = {
        name: AutomatonGoal(spec, plant.watch)
        if isinstance(spec, Automaton)
        else FormulaGoal(spec, plant.watch)
        for name, spec in specs.items()
    }
    plant.finish()
    overrun = max((goal.overrun for goal in goals.values()), default=Fraction(0))
    timeline = Timeline.covering(float(horizon + overrun))
    last = timeline.after(horizon)
    end = (last + timeline.after(overrun)) // PHASES * timeline.tick
    may_merge = not any(isinstance(spec, Automaton) for spec in specs.values())
    question = Question(plant, goals, timeline, last, end, may_merge)
    hunter = Hunter(net, {name: columns[name] for name in specs}, end, budget)
    return BoundedSearch(question, float(horizon), hunter, whole_number("max_pieces", max_pieces))


def _checked(net: Net) -> Net:
    if not isinstance(net, Net):
        raise ModelError(f"expected a Net, not {net!r}", hint="Read a file with load_net.")
    return net


def _chosen(net: Net, spec: Chosen, scope: Mapping[str, Expression]) -> dict[str, Specification]:
    if isinstance(spec, Mapping):
        return {name: read_spec(each, scope) for name, each in spec.items()}
    own = specifications(net, scope)
    if spec is None:
        return own
    if isinstance(spec, str) and (spec in own or spec.isidentifier()):
        spec = [spec]
    if not isinstance(spec, list | tuple):
        return {"spec": read_spec(spec, scope)}
    for name in (name for name in spec if name not in own):
        raise ModelError(f"the net has no spec '{name}'", net.place, did_you_mean(str(name), own))
    return {name: own[name] for name in spec}
