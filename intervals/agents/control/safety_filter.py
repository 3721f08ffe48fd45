"""Pass an action on if it is proved safe until the next tick; if not, the nearest one that is.

Safety is a `forall` problem in the actions, with the present state as further variables that each
tick fixes. The wished action is tried first. If it fails, the actions are paved, and the point of
an inner box that is nearest to the wish is taken.

The motion over a tick comes from the mean-value theorem. For x' = f(x, u, w) and s in [0, dt],
each x_i(s) is x_i(0) + s f_i(x(r), u, w(r)) at some r in [0, s] of its own. That is used again for
each x_j(r), and the states inside those are only known to be in a box B. B holds the whole motion
because x(0) + [0, dt] f(B, U, W) lies inside it (Picard's operator, as Moore uses it). Every r,
every w(r) and every state in B is a quantified variable of its own, so the disturbances may vary
in any way within their ranges.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cache

import numpy as np

from intervals.agents.control.choosing import Chooser, inputs_of, renamed
from intervals.agents.nets.drafting import Site
from intervals.agents.nets.formulas import Condition, Formula, listed
from intervals.agents.nets.reading import free_variables
from intervals.engine.function import Function
from intervals.errors import ModelError
from intervals.jit import Floats, Floats2
from intervals.model.constraints import Constraint, all_of, forall
from intervals.model.expression import Expression, Variable, as_expression
from intervals.model.graph import sides, substitute, substitute_in, variables_of
from intervals.model.problem import Problem
from intervals.search.controls import positive_number
from intervals.search.pave.pave import pave
from intervals.search.prover import Prover

_EXPANSIONS = 2
_PICARD_TRIES = 12


@dataclass(frozen=True, eq=False)
class SafetyFilter(Chooser):
    """Chooses the action nearest to `wish` that is proved to `keep` its constraints all through
    the next tick, for all `disturbances` within their ranges.

    `model` maps the locations that move to their rates; the others are taken to stand still. To
    be safe for good, keep a set that can always be kept: a stopping distance, say, not only a gap.
    `precision` is the share of an action's range to which the nearest one is found.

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

    turn = 2

    def build(self, site: Site) -> None:
        fallback, wish = (self.for_each_action(site, each) for each in (self.otherwise, self.wish))
        actions, disturbances = self.actions(site), self.bounded(site, self.disturbances)
        constraints = [_for_all(disturbances, each) for each in self.requirements(site)]
        rates, kept = self._rates(site), [site.constraint(each) for each in listed(self.keep)]
        # A transliteration of something that moves does not stand still, so it is written out.
        known = site.definitions([*rates.values(), *sides(all_of(kept))], keep=list(rates))
        rates = dict(zip(rates, substitute(rates.values(), known), strict=True))
        motion = _Motion(rates, disturbances, site.draft.time, self._period(site))
        constraints += [motion.throughout(substitute_in(each, known)) for each in kept]
        if not constraints:
            raise ModelError(f"the filter {self.name} needs something to 'keep' or to 'require'")
        own = {*actions, *disturbances, *motion.box_variables}
        inputs = [*inputs_of(constraints, own), *(v for v in motion.variables if v not in own)]
        inputs = list(dict.fromkeys(inputs))
        precision = positive_number("precision", self.precision)
        made = cache(lambda: _Search(actions, inputs, constraints, motion, precision))
        self.install(site, fallback, [*wish, *inputs], made, f"the safety filter {self.name}")

    def _period(self, site: Site) -> Expression:
        return as_expression(site.clock(self.every).period)

    def _rates(self, site: Site) -> dict[Variable, Expression]:
        rates = {}
        for name, formula in self.model.items():
            moving = site.meaning(name)
            if not isinstance(moving, Variable) or name in site.names or name == "t":
                raise ModelError(f"the model gives rates to locations, and '{name}' is none")
            rates[moving] = site.expression(formula)
        return rates


def _for_all(variables: Sequence[Variable], constraint: Constraint) -> Constraint:
    used = set(free_variables(constraint))
    bound = [variable for variable in variables if variable in used]
    return forall(bound, constraint) if bound else constraint


class _Motion:
    """Encloses where the modelled states can be during one tick."""

    def __init__(
        self,
        rates: dict[Variable, Expression],
        disturbances: list[Variable],
        time: Variable,
        period: Expression,
    ) -> None:
        self._rates, self._disturbances = rates, disturbances
        self._time, self._period = time, period
        self._ends = {x: (Variable(f"{x.name} low"), Variable(f"{x.name} high")) for x in rates}
        self.box_variables = [end for pair in self._ends.values() for end in pair]
        self.variables = variables_of(*rates, *rates.values())
        self._bound: list[Variable] = []

    def throughout(self, constraint: Constraint) -> Constraint:
        """The constraint at every moment of the tick, in terms of the state at its start."""
        self._bound = []
        elapsed = self._any("s", 0, self._period)
        images = self._after(free_variables(constraint), elapsed, _EXPANSIONS)
        return _for_all(self._bound, substitute_in(constraint, images))

    def _any(self, name: str, lo: Expression | float, hi: Expression | float) -> Variable:
        self._bound.append(Variable(f"{name} {len(self._bound)}", lo, hi))
        return self._bound[-1]

    def _after(
        self, variables: list[Variable], elapsed: Expression, expansions: int
    ) -> dict[Variable, Expression]:
        images: dict[Variable, Expression] = {}
        for v in variables:
            if v is self._time:
                images[v] = v + elapsed
            elif v in self._disturbances:
                images[v] = self._any(v.name, *v.outer)
            elif v in self._rates and expansions == 0:
                low, high = self._ends[v]
                images[v] = low + (high - low) * self._any(v.name, 0, 1)
            elif v in self._rates:
                rate, sooner = self._rates[v], elapsed * self._any("share", 0, 1)
                inner = self._after(variables_of(rate), sooner, expansions - 1)
                images[v] = v + elapsed * substitute([rate], inner)[0]
        return images

    def picard(self) -> tuple[Function, list[int]]:
        """x(0) + s f(B), over `variables`, then x(0) and s; and where the states are among them."""
        starts, s = [Variable(f"{x.name} start") for x in self._rates], Variable("s")
        moved = substitute(self._rates.values(), {self._time: self._time + s})
        images = [start + s * rate for start, rate in zip(starts, moved, strict=True)]
        places = [self.variables.index(x) for x in self._rates]
        return Function([*self.variables, *starts, s], images), places

    @property
    def span(self) -> tuple[float, float]:
        assert self._period.bounds is not None
        return 0.0, self._period.bounds[1]


class _Search:
    """The compiled problem. It keeps nothing from tick to tick, so runs may share it."""

    def __init__(
        self,
        actions: list[Variable],
        inputs: list[Variable],
        constraints: list[Constraint],
        motion: _Motion,
        precision: float,
    ) -> None:
        self._inputs, self._motion = inputs, motion
        self._picard, self._states = motion.picard()
        self._ranges = np.array([action.inner for action in actions])
        self._widths = np.maximum(self._ranges[:, 1] - self._ranges[:, 0], 1e-300)
        self._eps = precision * float(self._widths.max())
        given, constraints = renamed([*inputs, *motion.box_variables], constraints)
        self._prover = Prover(Problem([*actions, *given], constraints))

    def __call__(self, values: Floats) -> Floats | None:
        count = len(self._ranges)
        wish: Floats = np.clip(values[:count], self._ranges[:, 0], self._ranges[:, 1])
        state = values[count:]
        reach = self._reach(state)
        if reach is None:
            return None
        fixed = np.concatenate([state, reach.ravel()])
        if self._prover.decide(np.concatenate([wish, fixed])[None]).proved[0]:
            return wish
        box = np.concatenate([self._ranges, np.column_stack([fixed, fixed])])
        inner = pave(self._prover.problem, self._eps, within=box).inner[:, :count]
        if not len(inner):
            return None
        nearest = np.clip(wish, inner[:, :, 0], inner[:, :, 1])
        best: Floats = nearest[np.argmin((((nearest - wish) / self._widths) ** 2).sum(axis=1))]
        return best

    def _reach(self, state: Floats) -> Floats2 | None:
        """A box proved to hold the modelled states all through the tick, if one is found."""
        if not np.isfinite(state).all():
            return None
        known = dict(zip(self._inputs, state.tolist(), strict=True))
        box = np.array([(known[v],) * 2 if v in known else v.outer for v in self._motion.variables])
        if not self._states:
            return np.empty((0, 2))
        start = box[self._states]
        for _ in range(_PICARD_TRIES):
            image = self._picard.enclose(np.concatenate([box, start, [self._motion.span]]))
            lo, hi = image.bounds.T
            if not (image.defined and np.isfinite(image.bounds).all()):
                return None
            # Strictly inside, so no motion can reach the edge of the box, let alone leave it.
            if np.all((box[self._states, 0] < lo) & (hi < box[self._states, 1])):
                return image.bounds
            slack = 0.1 * (hi - lo) + 1e-12 * (1 + np.abs(lo))
            box[self._states] = np.column_stack([lo - slack, hi + slack])
        return None
