"""State one of our problems in Codac 2, and pave it there."""

import operator
import time

import codac
import numpy as np

import intervals as iv
from intervals.model.constraints import Comparison
from intervals.model.graph import postorder
from intervals.model.operations import Op
from intervals.model.statements import Statement

_FUNCTIONS = {
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
    Op.DIV: operator.truediv,
    Op.NEG: operator.neg,
    Op.SQRT: codac.sqrt,
    Op.EXP: codac.exp,
    Op.SIN: codac.sin,
    Op.COS: codac.cos,
    Op.ABS: codac.abs,
}


def pave(problem: iv.Problem, eps: float) -> tuple[float, float]:
    """The seconds that Codac's `pave` takes, set-up aside, and the volume it leaves undecided."""
    parts = [_separator(problem, each, eps) for group in problem.statements for each in group]
    separator = parts[0]
    for part in parts[1:]:
        separator = separator & part
    started = time.process_time()
    paving = codac.pave(codac.IntervalVector(problem.domain.tolist()), separator, eps)
    seconds = time.process_time() - started
    return seconds, float(np.sum([box.volume() for box in paving.boxes(codac.PavingInOut.bound)]))


def _separator(problem: iv.Problem, statement: Statement, eps: float) -> object:
    """`forall t: f >= 0` is the complement of the projection of `f <= 0`."""
    body = statement.body
    assert isinstance(body, Comparison)
    variables = problem.variables + statement.quantified
    vector = codac.VectorVar(len(variables))
    values = {variable: vector[k] for k, variable in enumerate(variables)}
    margin = body.left - body.right if body.relation[0] == ">" else body.right - body.left
    for node in postorder([margin], known=values):
        if node.bounds is not None:
            values[node] = codac.Interval(*node.bounds)
        elif node.op is Op.POWI:
            base, exponent = values[node.args[0]], node.args[1].exact
            values[node] = codac.sqr(base) if exponent == 2 else codac.pow(base, exponent)
        else:
            values[node] = _FUNCTIONS[node.op](*(values[arg] for arg in node.args))
    function = codac.AnalyticFunction([vector], values[margin])
    violated = codac.SepInverse(function, codac.Interval(-codac.oo, 0))
    domain = codac.IntervalVector([list(variable.outer) for variable in statement.quantified])
    kept = list(range(len(problem.variables)))
    return codac.SepNot(codac.SepProj(violated, kept, domain, eps))
