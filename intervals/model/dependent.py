"""Quantifiers over a range that depends on other variables, such as `forall t in [0, x]`.

The variable is replaced by lo + s (hi - lo), with s in [0, 1]. So the domain is fixed, and its ends
stay exactly on the range's ends. A range with hi < lo is empty: `forall` holds there, and `exists`
does not. Where an end is undefined, neither holds. Their negations hold there only if the body
would make them hold for any range.
"""

import math
from collections.abc import Iterable, Mapping

from intervals.errors import ModelError, UnsupportedError
from intervals.model.clauses import conditions
from intervals.model.constraints import Constraint, Quantified, all_of, as_constraint
from intervals.model.exact import ExactPoint
from intervals.model.expression import Expression, Operand, Variable, as_expression
from intervals.model.graph import substitute_in, variables_of
from intervals.model.logic import conjuncts


class Share(Variable):
    """The s that stands for a variable of the same name, whose value is `meaning`."""

    __slots__ = ("meaning",)
    meaning: Expression

    def copy(self) -> Variable:
        twin = Share(self.name)
        twin.outer, twin.inner, twin.ends, twin.meaning = (
            self.outer,
            self.inner,
            self.ends,
            self.meaning,
        )
        return twin


def forall_between(
    variable: Variable, lo: Operand, hi: Operand, body: Constraint | Iterable[Constraint]
) -> Constraint:
    """`body` holds at every value from `lo` to `hi`, which may be expressions or infinite.

    Give the variable no bounds of its own.

    >>> import intervals as iv
    >>> x, t = iv.Variable("x", 0, 3), iv.Variable("t")
    >>> print(forall_between(t, 0, x, t * (3 - t) <= 2))
    forall t in [0, x]: t*(3 - t) <= 2
    """
    return between(variable, lo, hi, as_constraint(body), exists=False)


def exists_between(
    variable: Variable, lo: Operand, hi: Operand, body: Constraint | Iterable[Constraint]
) -> Constraint:
    """`body` holds at some value from `lo` to `hi`; see `forall_between`."""
    return between(variable, lo, hi, as_constraint(body), exists=True)


def between(t: Variable, lo: Operand, hi: Operand, body: Constraint, exists: bool) -> Constraint:
    """Either quantifier, labelled with its text."""
    first, last = _end(lo, -math.inf), _end(hi, math.inf)
    ends = [end for end in (first, last) if end is not None]
    _check(t, ends)
    if first is None or last is None:
        share = Share(t.name, 0 if ends else -math.inf, math.inf)
        share.meaning = share if not ends else ends[0] + (-share if first is None else share)
    else:
        share = Share(t.name, 0, 1)
        share.meaning = share * last if first.exact == 0 else first + share * (last - first)
    parts = conjuncts(substitute_in(body, {t: share.meaning}))
    parts += [0 * end <= 1 for end in ends if list(conditions(end))]  # it need only be defined
    if first is not None and last is not None:
        parts = [first <= last, *parts] if exists else [(last < first) | part for part in parts]
    shown = f"[{'-oo' if first is None else repr(first)}, {'oo' if last is None else repr(last)}]"
    label = f"{'exists' if exists else 'forall'} {t.name} in {shown}: {body}"
    return Quantified((share,), all_of(parts), exists, label=label)


def meant(variable: Variable, values: Mapping[str, float]) -> float:
    """For a report: the value of a quantified variable as the user knows it; NaN if unknown.

    `values` has the other variables by name, and the value of the `Share` under its own name.
    """
    if not isinstance(variable, Share):
        return values[variable.name]
    known = {v: values.get(v.name, math.nan) for v in variables_of(variable.meaning)}
    if not all(map(math.isfinite, known.values())):
        return math.nan
    found = ExactPoint({v: (x, x) for v, x in known.items()}).enclosure(variable.meaning)
    return math.nan if found is None else 0.5 * found[0] + 0.5 * found[1]


def _end(value: Operand, infinity: float) -> Expression | None:
    return None if isinstance(value, float) and value == infinity else as_expression(value)


def _check(t: object, ends: list[Expression]) -> None:
    if not isinstance(t, Variable):
        raise ModelError(f"expected a Variable, not {t!r}")
    if t.integer:
        raise UnsupportedError(
            f"the range of the integer {t.name} cannot depend on a variable",
            hint=f"Give it a fixed range, and a condition in the body: {t.name} > n or ...",
        )
    if t.outer != (-math.inf, math.inf):
        raise ModelError(f"{t.name} has bounds of its own", hint=f"Use Variable({t.name!r}).")
    if any(variable is t for variable in variables_of(*ends)):
        raise ModelError(f"the range of {t.name} depends on {t.name} itself")
