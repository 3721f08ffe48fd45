"""Bring SMT-LIB's formulas to negation normal form, with `ite` and division taken apart.

A comparison that holds `ite(c, a, b)` becomes `(c and ...a...) or (not c and ...b...)`, because
intervals decide smooth cases better than a jump. Past a few such splits, the rest stay as jumps,
which means the same. A divisor that is known not to be zero needs no split: what is known comes
from the domains, and from the comparisons beside it in an `and` or an `or`.

An `exists` that is under no `forall` is dropped, and its variables join the problem's
(Skolemisation). The unknowns for division by zero get Ackermann's congruence constraints.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from intervals.errors import UnsupportedError
from intervals.model.constraints import (
    OPPOSITE,
    And,
    Comparison,
    Constraint,
    Not,
    Or,
    Quantified,
    any_of,
)
from intervals.model.expression import Expression, Variable
from intervals.model.formats.signs import range_of
from intervals.model.formats.smtlib.domains import quantified
from intervals.model.formats.smtlib.theories import Theories
from intervals.model.graph import postorder, substitute, variables_of
from intervals.model.logic import complement

_MOST_SPLITS = 4  # one within another, in one comparison
MOST_BY_ZERO = 100


class Context(NamedTuple):
    """What surrounds a part of a formula.

    `facts` are the comparisons beside it. Where one of them is false, the part cannot change the
    formula's truth, so it may be rewritten as if they all held. `bound` has the variables of the
    quantifiers around it, and `splits` is how many more times a comparison may be split into cases.
    """

    facts: tuple[Comparison, ...] = ()
    bound: frozenset[Variable] = frozenset()
    splits: int = _MOST_SPLITS


class Cases:
    """Rewrites one problem's formulas. `added` gathers the variables that the problem gains."""

    def __init__(self, theories: Theories) -> None:
        self._terms, self._by_zero = theories.terms, theories.by_zero
        self._quotients = theories.quotients
        self.added: dict[Variable, None] = {}

    def facts(self, parts: list[tuple[Constraint, bool]]) -> tuple[Comparison, ...]:
        """The plain comparisons in a conjunction of parts, each of which is negated or not.

        They hold no conditional, so they are never rewritten, and no fact can justify itself.
        """
        if not self._terms.conditionals:
            return ()
        leaves = (leaf for part, negated in parts for leaf in self._flat(part, negated, True))
        return tuple(
            _signed(part, negated)
            for part, negated in leaves
            if isinstance(part, Comparison) and not self._outermost(part.left, part.right)
        )

    def rewritten(self, formula: Constraint, context: Context, negated: bool = False) -> Constraint:
        """The formula or its negation, in negation normal form."""
        self._terms.spend(10)
        while isinstance(formula, Not):
            formula, negated = formula.part, not negated
        match formula:
            case Comparison():
                return self._comparison(_signed(formula, negated), context, {})
            case And() | Or():
                is_and = isinstance(formula, And) != negated
                parts = list(self._flat(formula, negated, is_and))
                # A part of an `and` matters only where the others hold; of an `or`, where not.
                facts = self.facts([(part, flipped == is_and) for part, flipped in parts])
                inner = context._replace(facts=context.facts + facts)
                join = self._terms.every if is_and else self._terms.some
                return join([self.rewritten(part, inner, flipped) for part, flipped in parts])
            case Quantified(variables, body, exists):
                if exists != negated and not context.bound:
                    self.added.update(dict.fromkeys(variables))
                    return self.rewritten(body, context, negated)
                # The same variables may also have joined the problem, in another use of a `let`.
                own = frozenset(variables)
                kept = (f for f in context.facts if own.isdisjoint(variables_of(f.left, f.right)))
                inner = Context(tuple(kept), context.bound | own, context.splits)
                body = self.rewritten(body, inner, negated)
                return quantified(variables, body, exists != negated)
        raise UnsupportedError(f"unknown kind of formula: {type(formula).__name__}")

    def objective(self, term: Expression, context: Context) -> Expression:
        """The term, without the cases that cannot arise."""
        (term,), _ = self._settled([term], context, {})
        self._note_unknowns([term], context)
        return term

    def congruence(self, context: Context) -> Iterator[Constraint]:
        """That dividing equal numbers by zero gives equal results."""
        done: list[Variable] = []
        while waiting := [v for v in self.added if v in self._by_zero][len(done) :]:
            if len(done) >= MOST_BY_ZERO:
                raise UnsupportedError(
                    f"more than {MOST_BY_ZERO} different numbers may be divided by zero",
                    hint="Assert that the divisors are not zero.",
                )
            unknown, (function, numerator) = waiting[0], self._by_zero[waiting[0]]
            for other in done:
                if self._by_zero[other].function == function:
                    same = Comparison(numerator, "=", self._by_zero[other].numerator)
                    yield any_of([complement(self.rewritten(same, context)), unknown == other])
            done.append(unknown)

    def _flat(self, part: Constraint, negated: bool, is_and: bool) -> Iterator[tuple[Any, bool]]:
        """The parts of an `and`, or of an `or`, through any `not` and any nesting of the same."""
        waiting = [(part, negated)]
        while waiting:
            self._terms.spend(1)
            part, negated = waiting.pop()
            if isinstance(part, Not):
                waiting.append((part.part, not negated))
            elif isinstance(part, And | Or) and (isinstance(part, And) != negated) == is_and:
                waiting += zip(reversed(part.parts), itertools.repeat(negated))
            else:
                yield part, negated

    def _comparison(
        self, comparison: Comparison, context: Context, assumed: Mapping[Constraint, bool]
    ) -> Constraint:
        pair, undecided = self._settled([comparison.left, comparison.right], context, assumed)
        comparison = Comparison(pair[0], comparison.relation, pair[1])
        if not undecided or not context.splits:
            self._note_unknowns(pair, context)
            return comparison
        condition = self._terms.conditionals[undecided[0]].condition
        inner, cases = context._replace(splits=context.splits - 1), []
        for truth in (False, True):
            facts = inner.facts + self.facts([(condition, not truth)])
            rest = self._comparison(
                comparison, inner._replace(facts=facts), {**assumed, condition: truth}
            )
            cases.append(self._terms.every([self.rewritten(condition, inner, not truth), rest]))
        return self._terms.some(cases)

    def _settled(
        self, roots: list[Expression], context: Context, assumed: Mapping[Constraint, bool]
    ) -> tuple[list[Expression], list[Expression]]:
        """The terms with each decided conditional replaced, and the outermost that are left."""
        while outermost := self._outermost(*roots):
            images: dict[Any, Expression] = {}
            for node in outermost:
                condition, then, otherwise = self._terms.conditionals[node]
                truth = assumed.get(condition)
                if truth is None and node in self._quotients and self._is_false(condition, context):
                    truth = False
                images[node] = node if truth is None else then if truth else otherwise
            if all(image is node for node, image in images.items()):
                break
            roots = substitute(roots, images)
        return roots, outermost

    def _is_false(self, condition: Constraint, context: Context) -> bool:
        """Whether a quotient's `b = 0` is false wherever `b`, and so the quotient, is defined."""
        assert isinstance(condition, Comparison)
        self._terms.spend(len(context.facts) // 10 + len(postorder([condition.left])))
        return range_of(condition.left, context.facts).nonzero

    def _outermost(self, *roots: Expression) -> list[Expression]:
        conditionals = self._terms.conditionals
        above = postorder(roots, known=conditionals) if conditionals else []
        self._terms.spend(len(above))
        found = [*roots, *(arg for node in above if node.bounds is None for arg in node.args)]
        return [node for node in dict.fromkeys(found) if node in conditionals]

    def _note_unknowns(self, roots: list[Expression], context: Context) -> None:
        waiting = variables_of(*roots) if self._by_zero else []
        for unknown in (each for each in waiting if each in self._by_zero):
            used = variables_of(self._by_zero[unknown].numerator)
            if not context.bound.isdisjoint(self._with_numerators(used)):
                raise UnsupportedError(
                    "a term with a quantified variable is divided by one that may be zero, where "
                    "SMT-LIB leaves the result open",
                    hint="Rule that out beside it, as in (=> (distinct y 0) (> (/ x y) 1)).",
                )
            self.added[unknown] = None

    def _with_numerators(self, variables: list[Variable]) -> set[Variable]:
        """These, and the variables on which the unknowns among them depend."""
        found: set[Variable] = set()
        while variables:
            if (variable := variables.pop()) not in found and variable in self._by_zero:
                variables += variables_of(self._by_zero[variable].numerator)
            found.add(variable)
        return found


def _signed(comparison: Comparison, negated: bool) -> Comparison:
    relation = OPPOSITE[comparison.relation] if negated else comparison.relation
    return Comparison(comparison.left, relation, comparison.right)
