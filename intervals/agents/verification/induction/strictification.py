"""Make a strict Liapunov function from an energy, whose slope is zero wherever the velocity is.

LaSalle's principle shows that such a run settles, but gives no time by which it does. So small
cross terms are added: products of two rates, which vanish at rest. A linear programme picks their
weights so that the sum falls at a sample of states. This only proposes a function, and the usual
rules then check it.

Source: Malisoff and Mazenc, "Constructions of Strict Lyapunov Functions" (2009).
"""

import itertools
import math

import numpy as np

from intervals.agents.logic.formulas import Formula, atoms, difference
from intervals.agents.verification.dependence import jumps_in
from intervals.agents.verification.induction.regions import Values
from intervals.agents.verification.induction.rules import Rules
from intervals.engine.function import Function
from intervals.jit import Bools, Floats2
from intervals.model.constraints import And, Comparison, Or
from intervals.model.derivatives import ZERO
from intervals.model.expression import Expression, Variable, apply
from intervals.model.graph import postorder, sides, substitute, variables_of
from intervals.symbolic.cancellation import cancelled

_MOST_STATES = 8
_SAMPLES = 3000
_MOST_CHANGE = 0.4  # of the energy above its least, so that the level sets stay much the same


def strictified(rules: Rules, energy: Expression, lowest: float, top: float) -> Expression | None:
    """A function near `energy` that seems to fall wherever that is between two levels."""
    net = rules.net
    flowing = [x for x in variables_of(energy) if x in net.flows and x is not net.system.time]
    if not 1 < len(flowing) <= _MOST_STATES:
        return None
    rates = [_smooth_part(rules, net.flows[x]) for x in flowing]
    products = [a * b for a, b in itertools.combinations_with_replacement(rates, 2)]
    tables = [_sampled(rules, [energy, *products], mode) for mode in net.modes]
    if not (found := [each for each in tables if each is not None and len(each)]):
        return None
    table = np.concatenate(found)
    values, slopes = np.split(table, 2, axis=1)
    floor = min(values[:, 0].min(), lowest)
    height = values[:, :1] - floor
    kept = (height[:, 0] > 0.3 * (lowest - floor)) & (values[:, 0] <= top + 0.02 * (top - floor))
    if kept.sum() < 10 * len(products):
        return None
    weights = _best_weights(values[kept] / height[kept], slopes[kept] / height[kept])
    if weights is None:
        return None
    terms = (f"{weight:.3g}" * x for weight, x in zip(weights, products, strict=True) if weight)
    return sum(terms, energy)


def _smooth_part(rules: Rules, rate: Expression) -> Expression:
    """A rate without its jumps, such as dry friction, and with each disturbance at its middle."""
    images: dict[Expression, Expression] = dict.fromkeys(jumps_in([rate], rules.net.moving), ZERO)
    images |= {each.variable: (each.lo + each.hi) / 2 for each in rules.net.system.disturbances}
    for node in postorder([rate], known=images):
        if any(argument in images for argument in node.args):
            images[node] = apply(node.op, *(images.get(x, x) for x in node.args))
    return cancelled(images.get(rate, rate))


def _sampled(rules: Rules, functions: list[Expression], mode: Values) -> Floats2 | None:
    """A row for each of some states of the invariant: the functions, and then their slopes.

    Half are moved towards the energy's minimum, at log-uniform distances, so that small
    oscillations are sampled as well as large ones.
    """
    region = rules.among(rules.flowing, mode)
    outputs = [*substitute(functions, mode), *(rules.net.slope(each, mode) for each in functions)]
    variables = variables_of(*outputs, *sides(region))
    box = np.array([rules.checker.domains.get(v, v).outer for v in variables]).reshape(-1, 2)
    if not np.isfinite(box).all():
        return None
    function, rng = Function(variables, outputs), np.random.default_rng(0)
    points = rng.uniform(box[:, 0], box[:, 1], (_SAMPLES, len(box)))
    flows = np.array([v in rules.net.flows for v in variables])
    centre = points[np.nanargmin(function(points)[:, 0])]
    for reach in np.geomspace(0.5, 1e-4, 30):
        near = np.where(flows, centre + reach * (points[:200] - box.mean(axis=1)), centre)
        near = np.vstack([centre, near.clip(box[:, 0], box[:, 1])])
        centre = near[np.nanargmin(function(near)[:, 0])]
    shares = np.where(flows, np.exp(rng.uniform(math.log(1e-3), 0, (_SAMPLES, 1))), 1)
    points = np.vstack([centre, points, centre + shares * (points - centre)])
    table: Floats2 = function(points)[_holds(region, variables, points)]
    finite: Floats2 = table[np.isfinite(table).all(axis=1)]
    return finite


def _holds(region: Formula, variables: list[Variable], points: Floats2) -> Bools:
    comparisons = atoms(region)
    margins = Function(variables, [*map(difference, comparisons), ZERO])(points).T

    def holds(part: Formula) -> Bools:
        if isinstance(part, Comparison):
            return np.asarray(margins[comparisons.index(part)] >= 0)
        assert isinstance(part, And | Or)
        parts = np.array([*map(holds, part.parts)], bool).reshape(-1, len(points))
        return np.asarray(parts.all(axis=0) if isinstance(part, And) else parts.any(axis=0))

    return holds(region)


def _best_weights(values: Floats2, slopes: Floats2) -> list[float] | None:
    """Maximise the least rate of decay, with the cross terms kept small. Column 0 is the energy."""
    from scipy.optimize import linprog

    sizes = np.abs(values[:, 1:]).max(axis=0).clip(1e-300)
    speed = np.abs(slopes[:, 0]).max()
    if not speed:
        return None
    crosses, ones = values[:, 1:] / sizes, np.ones((len(values), 1))
    left = np.block(
        [[slopes[:, 1:] / sizes / speed, ones], [crosses, 0 * ones], [-crosses, 0 * ones]]
    )
    right = np.concatenate([-slopes[:, 0] / speed, np.full(2 * len(values), _MOST_CHANGE)])
    found = linprog([0] * len(sizes) + [-1], left, right, bounds=(-10, 10))
    if not found.success or found.x[-1] <= 1e-6:
        return None
    weights: list[float] = np.where(np.abs(found.x[:-1]) > 1e-4, found.x[:-1] / sizes, 0).tolist()
    return weights
