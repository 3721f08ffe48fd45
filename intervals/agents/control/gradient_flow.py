"""A controller that solves its constraints by running down the gradient of their violation.

The energy E is half the sum of the squared violations, taking the least over the parts of an `or`.
Along x' = -gain dE/dx it never rises while the constraints stand still, so it is a Liapunov
function for the set of solutions (Zhang and Mackworth, Constraint Programming in Constraint Nets).
Like any descent, the flow can come to rest at a local minimum that is no solution.
"""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import NamedTuple

from intervals.agents.nets.blocks import Block
from intervals.agents.nets.drafting import Site
from intervals.agents.nets.formulas import Condition, Formula, Ranged, as_list
from intervals.errors import ModelError
from intervals.model.constraints import And, Comparison, Constraint, Or, all_of
from intervals.model.derivatives import ZERO, gradient
from intervals.model.expression import Expression, Variable
from intervals.model.functions import chi, maximum, minimum, sqrt
from intervals.model.graph import sides, substitute_in
from intervals.model.statements import statements
from intervals.model.vectors import Vector


class _Descent(NamedTuple):
    energy: Expression
    downhill: list[Expression]


@dataclass(frozen=True, eq=False)
class GradientFlow(Block):
    """Moves towards the solutions of `satisfy`, and writes their energy to the location `name`.

    `vary` maps states of the controller's own to their starts. `drive` maps outputs to locations
    of a body, and each output is the velocity at which its location should move. `limit` bounds
    the length of the whole velocity. The result is plain equations, so it can be verified.

    >>> seek = GradientFlow("miss", "(x - 3)^2 + y^2 <= 1", drive={"vx": "x", "vy": "y"}, limit=2)
    """

    name: str
    satisfy: Condition | Sequence[Condition]
    _: KW_ONLY
    vary: Mapping[str, Ranged] = field(default_factory=dict)
    drive: Mapping[str, Formula] = field(default_factory=dict)
    gain: Formula = 1
    limit: Formula | None = None

    turn = 2

    @property
    def writes(self) -> tuple[str, ...]:
        return (self.name, *self.vary, *self.drive)

    def build(self, site: Site) -> None:
        own = [site.state(name, start) for name, start in self.vary.items()]
        moved = [*own, *(_location(site, formula) for formula in self.drive.values())]
        if not moved:
            raise ModelError(f"the flow {self.name} needs something to 'vary' or to 'drive'")
        wanted = all_of(site.condition(each) for each in as_list(self.satisfy))
        wanted = substitute_in(wanted, site.definitions(sides(wanted), keep=moved))
        energy, downhill = _descent(all_of(each.body for each in statements(wanted)), moved)
        for variable, slope in zip(moved, downhill, strict=True):
            if slope is ZERO:
                raise ModelError(f"no constraint of the flow {self.name} has {variable.name} in it")
        gain = site.expression(self.gain)
        velocity = [gain * slope for slope in downhill]
        if self.limit is not None:
            limit = site.expression(self.limit)
            share = limit / sqrt(maximum(Vector([v**2 for v in velocity]).sum(), limit**2))
            velocity = [share * each for each in velocity]
        site.draft.computed[site.variable(self.name)] = energy
        for variable, rate in zip(own, velocity, strict=False):
            site.draft.states[variable] = replace(site.draft.states[variable], rate=rate)
        for name, rate in zip(self.drive, velocity[len(own) :], strict=True):
            site.draft.computed[site.variable(name)] = rate


def _location(site: Site, formula: Formula) -> Variable:
    found = site.expression(formula)
    if not site.is_location(found):
        raise ModelError(f"a flow drives a location, and '{formula}' is none", site.where(formula))
    return found


def _descent(body: Constraint, moved: list[Variable]) -> _Descent:
    if isinstance(body, And | Or):
        parts = [_descent(part, moved) for part in body.parts]
        join = _both if isinstance(body, And) else _nearer
        return functools.reduce(join, parts) if parts else _Descent(ZERO, [ZERO] * len(moved))
    assert isinstance(body, Comparison)
    if body.relation == "!=":
        raise ModelError("a flow cannot satisfy '!=', which has no slope to follow")
    margin = body.right - body.left if "<" in body.relation else body.left - body.right
    shortfall = -margin if body.relation == "=" else maximum(-margin, 0)
    slopes = [ZERO if slope is ZERO else shortfall * slope for slope in gradient(margin, moved)]
    return _Descent(shortfall**2 / 2, slopes)


def _both(a: _Descent, b: _Descent) -> _Descent:
    pairs = zip(a.downhill, b.downhill, strict=True)
    sums = [q if p is ZERO else p if q is ZERO else p + q for p, q in pairs]
    return _Descent(a.energy + b.energy, sums)


def _nearer(a: _Descent, b: _Descent) -> _Descent:
    lead, pairs = a.energy - b.energy, zip(a.downhill, b.downhill, strict=True)
    return _Descent(
        minimum(a.energy, b.energy), [p if p is q else chi(lead, p, q) for p, q in pairs]
    )
