"""Bound the solutions of a problem whose domain is unbounded, where that can be proved.

Contraction does it when each variable occurs plainly. It cannot for x^2 - x*y + y^2 <= 1, since
far out every box gives inf - inf. So polynomials get a second argument. Let d_i be the highest
power of u_i alone, and D a common multiple of those. Every point u other than 0 is
u_i = v_i / r^(D / d_i) for some r > 0 and some v on the surface of the unit cube. If no term has a
weighted degree above D, then r^D * p(u) is a polynomial in v and r. Where that is negative for all
r up to r0, a bounded question, p >= 0 has no solution with any |u_i| >= r0^(-D / d_i).
"""

import math
from collections.abc import Iterator

import numpy as np

from intervals.arithmetic import Interval, basic
from intervals.arithmetic.sets import Bounds
from intervals.contractors.forall.compiler import compile_problem
from intervals.contractors.forall.decide import decide
from intervals.engine.function import Function
from intervals.jit import Floats2, Floats3
from intervals.model.clauses import Clause
from intervals.model.expression import Expression, Variable, as_expression
from intervals.model.graph import postorder
from intervals.model.operations import Op
from intervals.model.problem import Problem

Polynomial = dict[tuple[int, ...], Bounds]  # exponents, and the range of their coefficient

_MOST_VARIABLES = 8
_MOST_TERMS = 200
_MOST_DEGREE = 24
_ROUNDS = 4
_RADII = 0.25 ** np.arange(0, 24, 2)


def bounded(problem: Problem, region: Floats2) -> Floats3:
    """No box or one, that holds every solution in `region`."""
    roots = region[None]
    if np.isfinite(roots).all():
        return roots
    compiled = compile_problem(problem)
    for _ in range(_ROUNDS):
        roots = decide(compiled.program, roots).kept
        roots = roots[~np.isnan(roots[:, 0, 0])]
        if np.isfinite(roots).all():
            break
        for clause in compiled.clauses:
            if not clause.disjunctive and (roots[..., 0] <= roots[..., 1]).all():
                _bound_by(clause, problem.variables, roots[0])
        roots = roots[(roots[..., 0] <= roots[..., 1]).all(axis=1)]
    return roots


def _bound_by(clause: Clause, variables: tuple[Variable, ...], box: Floats2) -> None:
    nodes = postorder([clause.margin])
    used = set(nodes)
    axes = [k for k, v in enumerate(variables) if v in used and np.isinf(box[k]).any()]
    if not 0 < len(axes) <= _MOST_VARIABLES:
        return
    inputs = [*box.tolist(), *(variable.outer for variable in clause.quantified)]
    ranges = Function(variables + clause.quantified, nodes).enclose(inputs).bounds.tolist()
    polynomial = _expand(nodes, ranges, [variables[axis] for axis in axes])
    for axis, radius in zip(axes, _radii(polynomial, box[axes]), strict=False):
        box[axis] = max(box[axis, 0], -radius), min(box[axis, 1], radius)


def _expand(nodes: list[Expression], ranges: list[Bounds], far: list[Variable]) -> Polynomial:
    """The last node as a polynomial in `far`. Whatever else it holds goes into the coefficients."""
    constant = (0,) * len(far)
    known: dict[Expression, Polynomial] = {
        variable: {tuple(int(other is variable) for other in far): (1.0, 1.0)} for variable in far
    }
    for node, (lo, hi) in zip(nodes, ranges, strict=True):
        if node not in known:
            result = None if node.bounds else _combine(node, [known[arg] for arg in node.args])
            usable = result and 0 < max(map(sum, result)) <= _MOST_DEGREE
            small = result and usable and len(result) <= _MOST_TERMS
            known[node] = result if result and small else {constant: (lo, hi)}
    return known[nodes[-1]]


def _combine(node: Expression, args: list[Polynomial]) -> Polynomial | None:
    if node.op in (Op.ADD, Op.SUB, Op.NEG):
        *kept, last = args
        sign = 1.0 if node.op is Op.ADD else -1.0
        signed = {power: basic.scale(value, sign) for power, value in last.items()}
        return _collect(term for part in (*kept, signed) for term in part.items())
    if node.op is Op.MUL:
        return _product(*args)
    if node.op is Op.DIV and not any(map(any, args[1])):
        (divisor,) = args[1].values()
        return {power: basic.div(value, divisor) for power, value in args[0].items()}
    exponent = node.args[1].exact if node.op is Op.POWI else None
    if isinstance(exponent, int) and 0 < exponent <= _MOST_DEGREE:
        result = args[0]
        for _ in range(exponent - 1):
            if len(result) > _MOST_TERMS:
                return None
            result = _product(result, args[0])
        return result
    return None


def _product(first: Polynomial, second: Polynomial) -> Polynomial:
    return _collect(
        (tuple(map(sum, zip(p, q, strict=True))), basic.mul(a, b))
        for p, a in first.items()
        for q, b in second.items()
    )


def _collect(terms: Iterator[tuple[tuple[int, ...], Bounds]]) -> Polynomial:
    total: Polynomial = {}
    for power, value in terms:
        total[power] = basic.add(total.get(power, (0.0, 0.0)), value)
    return {power: value for power, value in total.items() if value != (0.0, 0.0)}


def _radii(polynomial: Polynomial, box: Floats2) -> list[float]:
    """A bound of each |u_i| wherever the polynomial is not negative; none if that is not proved."""
    size = len(box)
    degrees = [max((p[i] for p in polynomial if p[i] == sum(p)), default=0) for i in range(size)]
    if not all(degrees) or not all(value[1] >= value[0] for value in polynomial.values()):
        return []
    common = math.lcm(*degrees)
    weights = [common // degree for degree in degrees]
    directions, r = [Variable(f"v{i}") for i in range(size)], Variable("r")
    total = as_expression(0)
    for power, value in polynomial.items():
        spare = common - int(np.dot(power, weights))
        if spare < 0:
            return []
        factors = (base**n for base, n in zip([*directions, r], [*power, spare], strict=True) if n)
        total += math.prod(factors, start=as_expression(Interval.from_bounds(value)))
    program = compile_problem(Problem([*directions, r], [total >= 0])).program
    faces = _faces(box)
    for radius in _RADII.tolist():
        faces[:, size] = 0.0, radius
        if np.isnan(decide(program, faces, splits=min(5 * size, 14)).kept).all():
            return [basic.powi((radius, radius), -weight)[1] for weight in weights]
    return []


def _faces(box: Floats2) -> Floats3:
    """The faces of the unit cube that face the box, each with a spare row for r."""
    cube = np.stack([-1.0 * (box[:, 0] < 0), 1.0 * (box[:, 1] > 0)], axis=1)
    faces = []
    for axis, side in np.argwhere(cube != 0).tolist():
        faces.append(np.vstack([cube, [0.0, 0.0]]))
        faces[-1][axis] = cube[axis, side]
    return np.array(faces)
