"""Rates that jump, as a differential inclusion (Filippov), and slopes along its solutions.

At a jump a run may have the rates of either side or, as it slides, a convex mix of the two. So each
`sign` and `chi` becomes a `BRANCH`, which is anything between its sides where its test is 0. A
function's slope is linear in the rates, so a bound that holds for both sides holds for each mix.

The derivative of `abs`, `min` and `max` is a `BRANCH` too, and nodes that are built alike are taken
to be equal, so they cancel. That is sound if the rates are affine in their jumps: a mix is then the
rates at one value of each, and any value serves for a kink on which the run stays. But with
x' = -sign(x) and y' = sign(x)^2, the slope of |x| + y is 1 while x slides at 0, not -b^2 + b^2.
"""

from collections.abc import Iterable, Set

from intervals.agents.verification.dependence import CHOICES, jumps_in
from intervals.agents.verification.induction.obligations import UnprovedError
from intervals.agents.verification.linear.affine import AffineForms
from intervals.arithmetic import Interval
from intervals.model.derivatives import MINUS_ONE, ONE, ZERO
from intervals.model.expression import Expression, Variable, apply, as_expression
from intervals.model.graph import postorder, substitute, variables_of
from intervals.model.operations import Op


def convexified(rates: list[Expression], moving: Set[Variable]) -> list[Expression]:
    """The rates with a `BRANCH` for each jump that the `moving` variables can cross.

    Like terms cancel, so a sign must not look like a `chi`: the two differ at zero.
    """
    images: dict[Expression, Expression] = {}
    has_choice = any(node.op in CHOICES for node in postorder(rates))
    for node in postorder(rates):
        args = [images.get(argument, argument) for argument in node.args]
        jumps = node.op in (Op.CHI, Op.SIGN) and not moving.isdisjoint(variables_of(args[0]))
        if jumps and node.op is Op.SIGN and has_choice:
            above, below = (apply(Op.BRANCH, x, ZERO, ONE) for x in (args[0], -args[0]))
            images[node] = above - below
        elif jumps:
            images[node] = apply(Op.BRANCH, args[0], *(args[1:] or (MINUS_ONE, ONE)))
        elif node.bounds is None and args:
            images[node] = apply(node.op, *args)
    found = [images.get(rate, rate) for rate in rates]
    for node in (node for node in jumps_in(found, moving) if node.op is not Op.BRANCH):
        raise UnprovedError(f"a rate holds {node!r}, which these proofs do not cover")
    return found


def is_affine_in_jumps(rates: Iterable[Expression]) -> bool:
    """Whether convexified rates are affine in their `BRANCH` nodes, and none lies in another."""
    rates = list(rates)
    jumps = [node for node in postorder(rates) if node.op is Op.BRANCH]
    if any(node.op is Op.BRANCH for node in postorder(x for each in jumps for x in each.args)):
        return False
    values = {node: Variable("jump") for node in jumps}
    forms = map(AffineForms(set(values.values())).of, substitute(rates, values))  # type: ignore[arg-type]
    return all(form is not None and not form.tests for form in forms)


def with_own_kinks(slope: Expression, rates: Iterable[Expression]) -> Expression:
    """The same slope, in which no kink of the function is built like a jump of the `rates`."""
    positive = as_expression(Interval(1, 2))  # it keeps a test's sign, and equals no other node
    images: dict[Expression, Expression] = {}
    for node in postorder([slope], known=set(postorder(rates))):
        args = [images.get(argument, argument) for argument in node.args]
        if node.op is Op.BRANCH:
            images[node] = apply(Op.BRANCH, positive * args[0], *args[1:])
        elif node.bounds is None and args:
            images[node] = apply(node.op, *args)
    return images.get(slope, slope)
