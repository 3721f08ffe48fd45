"""Pass an action on if it is proved safe until the next tick; if not, the nearest one that is.

Safety is a `forall` problem in the actions, with the present state as further variables that each
tick fixes. The wished action is tried first. If it fails, the actions are paved, and the point of
an inner box that is nearest to the wish is taken.

The proof holds every input at the value that was read. So once the net is flat, each input of the
model and of `keep` must be one that the model moves, the time, or proved to stand still.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cache, partial

import numpy as np

from intervals.agents.control.choosing import Choice, Chooser, inputs_of, ranged_variables, twins_of
from intervals.agents.control.motion import Motion, for_all
from intervals.agents.control.steadiness import reset_integrators, steady_variables
from intervals.agents.nets.drafting import Site
from intervals.agents.nets.formulas import Condition, Formula, as_list
from intervals.agents.nets.system import ActionContract, System
from intervals.errors import ModelError
from intervals.jit import Floats
from intervals.model.constraints import Constraint, all_of
from intervals.model.expression import Expression, Variable, as_expression
from intervals.model.graph import sides, substitute, substitute_in, variables_of
from intervals.model.problem import Problem
from intervals.runtime.controls import Budget, positive_number
from intervals.search.pave.pave import pave
from intervals.search.prover import Prover


@dataclass(frozen=True, eq=False)
class SafetyFilter(Chooser):
    """Chooses the action nearest to `wish` that is proved to `keep` its constraints all through
    the next tick, for all `disturbances` within their ranges.

    `model` maps the locations that move to their rates. Any other that it or `keep` reads must be
    a disturbance, or be proved to stand still over the tick. To be safe for good, keep a set that
    can always be kept: a stopping distance, say, not only a gap. `precision` is the share of each
    action's range to which the nearest one is found. A search that reaches `time_limit` seconds
    finds none.

    >>> guard = SafetyFilter(
    ...     "safe", every=0.1, choose={"u": (-1, 1)}, wish={"u": "pushed"},
    ...     model={"x": "u + w"}, disturbances={"w": (-0.2, 0.2)}, keep="x <= 1")
    """

    _: KW_ONLY
    wish: Mapping[str, Formula] = field(default_factory=dict)
    model: Mapping[str, Formula] = field(default_factory=dict)
    disturbances: Mapping[str, Sequence[Formula]] = field(default_factory=dict)
    keep: Condition | Sequence[Condition] = ()
    precision: float = 0.01
    time_limit: float = 1.0

    turn = 3

    def build(self, site: Site) -> None:
        choice, disturbances = Choice(self, site), ranged_variables(site, self.disturbances)
        for name in self.disturbances.keys() & self.choose.keys():
            raise ModelError(f"'{name}' is both an action and a disturbance")
        wish, required = choice.for_each_action(self.wish), choice.requirements(disturbances)
        rates, kept = self._rates(site), [site.constraint(each) for each in as_list(self.keep)]
        if not required and not kept:
            raise ModelError(f"the filter {self.name} needs something to 'keep' or to 'require'")
        roots = [*rates.values(), *sides(all_of([*required, *kept]))]
        known = _written_out(site, roots, list(rates), [*choice.actions, *disturbances])
        rates = dict(zip(rates, substitute(rates.values(), known), strict=True))
        period = as_expression(site.clock(self.every).period)
        motion = Motion(rates, disturbances, site.draft.time, period)
        required = [for_all(disturbances, substitute_in(each, known)) for each in required]
        kept = [substitute_in(each, known) for each in kept]
        constraints = [*required, *map(motion.throughout, kept)]
        own = {*choice.actions, *disturbances, *motion.box_variables}
        read = dict.fromkeys([*inputs_of(constraints, own), *motion.variables])
        inputs = [variable for variable in read if variable not in own]
        held = [v for v in (*motion.variables, *inputs_of(kept, own)) if v not in own]
        limits = [positive_number(key, getattr(self, key)) for key in ("precision", "time_limit")]
        search = cache(lambda: _Search(choice.actions, inputs, constraints, motion, *limits))
        contract = ActionContract(
            tuple(choice.actions),
            tuple(inputs),
            tuple(required),
            tuple(kept),
            rates,
            tuple(disturbances),
        )
        site.draft.checks.append(partial(self._check_motion, site, held, contract))
        choice.install(contract, search, "safety filter", wish)

    def _check_motion(
        self, site: Site, read: list[Variable], contract: ActionContract, system: System
    ) -> None:
        """Refuse whatever may change within a tick in a way that the proof does not follow."""
        block = next((each for each in system.procedures if each.contract is contract), None)
        if block is None:  # `Net.cut` has made disturbances of all that the filter writes
            return
        modelled = list(contract.model)
        followed = {system.time, *modelled, *steady_variables(system, block)}
        for variable in (each for each in read if each not in followed):
            raise ModelError(
                f"the filter {self.name} depends on '{variable.name}', which may change in a tick",
                site.place,
                "Give it a rate in 'model', or a range in 'disturbances'.",
            )
        sources = variables_of(*(system.locations[each.name] for each in modelled))
        for variable in filter(reset_integrators(system).__contains__, sources):
            raise ModelError(
                f"the filter {self.name} cannot follow the resets of '{variable.name}'",
                site.place,
                "If they do no harm, model a sample of it on the filter's clock.",
            )

    def _rates(self, site: Site) -> dict[Variable, Expression]:
        rates = {}
        for name, formula in self.model.items():
            moving = site.meaning(name)
            if not site.is_location(moving):
                raise ModelError(f"the model gives rates to locations, and '{name}' is none")
            rates[moving] = site.expression(formula)
        return rates


def _written_out(
    site: Site, roots: list[Expression], states: list[Variable], own: list[Variable]
) -> dict[Variable, Expression]:
    """The computed locations in `roots`, in terms of the states and the filter's `own` variables.

    A location that is named like an action or a disturbance means that one inside them too, and
    under any other name that a port gives it.
    """
    hidden = {found: v for v in own if (found := site.location(v.name)) is not None}
    known = site.definitions(roots, keep=[*states, *hidden])
    return {**hidden, **dict(zip(known, substitute(known.values(), hidden), strict=True))}


class _Search:
    """The compiled problem. It keeps nothing from tick to tick, so runs may share it.

    Its unknowns are the actions in `_units` that make their ranges about equally wide, as a paving
    has one precision for all. The units are powers of two, so that converting is exact.
    """

    def __init__(
        self,
        actions: list[Variable],
        inputs: list[Variable],
        constraints: list[Constraint],
        motion: Motion,
        precision: float,
        time_limit: float,
    ) -> None:
        self._inputs, self._motion, self._time_limit = inputs, motion, time_limit
        self._ranges = np.array([action.inner for action in actions])
        self._widths = np.maximum(self._ranges[:, 1] - self._ranges[:, 0], 1e-100)
        self._units = np.ldexp(1.0, np.frexp(self._widths / self._widths.max())[1] - 1)
        self._eps = precision * float(self._widths.max())
        unknowns = [Variable(action.name) for action in actions]
        twins = twins_of([*inputs, *motion.box_variables])
        images: dict[Variable, Expression] = {**twins}
        for action, unknown, unit in zip(actions, unknowns, self._units.tolist(), strict=True):
            images[action] = unknown if unit == 1 else unit * unknown
        constraints = [substitute_in(each, images) for each in constraints]
        self._prover = Prover(Problem([*unknowns, *twins.values()], constraints))

    def __call__(self, values: Floats) -> Floats | None:
        count, units, budget = len(self._ranges), self._units, Budget(time_limit=self._time_limit)
        wish: Floats = np.clip(values[:count], self._ranges[:, 0], self._ranges[:, 1])
        reach = self._motion.reach(dict(zip(self._inputs, values[count:].tolist(), strict=True)))
        if reach is None:
            return None
        fixed = np.concatenate([values[count:], reach.ravel()])
        if self._prover.decide(np.concatenate([wish / units, fixed])[None]).proved[0]:
            return wish
        box = np.concatenate([self._ranges / units[:, None], np.column_stack([fixed, fixed])])
        paving = pave(self._prover.problem, self._eps, within=box, **budget.remaining())
        inner = paving.inner[:, :count] * units[:, None]
        if paving.stopped or not len(inner):
            return None
        nearest = np.clip(wish, inner[:, :, 0], inner[:, :, 1])
        best: Floats = nearest[np.argmin((((nearest - wish) / self._widths) ** 2).sum(axis=1))]
        return best
