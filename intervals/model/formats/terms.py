"""Build expressions for a reader: shared, counted, and with a lazy if-then-else.

Equal terms become one node (hash consing), so `is` compares them. A small file can describe a huge
formula, so all work is counted against a limit.
"""

import functools
import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from intervals.errors import UnsupportedError
from intervals.model.constraints import And, Comparison, Constraint, Not, Or, all_of, any_of
from intervals.model.expression import Expression, Variable, apply, as_expression
from intervals.model.folding import Rational
from intervals.model.formulas import domain_conditions
from intervals.model.graph import postorder
from intervals.model.operations import Op

MOST_STEPS = 2_000_000

TRUE, FALSE = all_of([]), any_of([])

_ALWAYS_WHOLE = (Op.FLOOR, Op.CEIL, Op.SIGN)
_KEEPING_WHOLE = (Op.ADD, Op.SUB, Op.MUL, Op.NEG, Op.ABS, Op.MIN, Op.MAX)


class Conditional(NamedTuple):
    condition: Constraint
    then: Expression
    otherwise: Expression


class Terms:
    """The terms of one file. `conditionals` says what each node that `choose` made stands for."""

    def __init__(self) -> None:
        self.conditionals: dict[Expression, Conditional] = {}
        self._nodes: dict[object, Expression] = {}
        self._comparisons: dict[tuple[int, str, int], Comparison] = {}
        self._tests: dict[Constraint, tuple[Expression, bool]] = {}
        self._total: set[Expression] = set()  # nodes known to be defined everywhere
        self._whole: dict[Expression, bool] = {}
        self._steps = 0
        self.zero, self.one = self.number(0), self.number(1)

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            raise UnsupportedError(f"written out, the model passes {MOST_STEPS:,} operations")

    def number(self, value: Rational) -> Expression:
        if value not in self._nodes:
            self._nodes[value] = as_expression(value)
        return self._nodes[value]

    def apply(self, op: Op, *args: Expression) -> Expression:
        self.spend(1)
        if (key := (op, *map(id, args))) not in self._nodes:
            # The key holds addresses, so the node must keep its arguments alive, even if folded.
            node = self._nodes[key, "kept"] = apply(op, *args)
            self._nodes[key] = node if node.exact is None else self.number(node.exact)
        return self._nodes[key]

    def folded(self, op: Op, args: Iterable[Expression]) -> Expression:
        """A binary operator over one or more terms, from the left."""
        return functools.reduce(functools.partial(self.apply, op), args)

    def is_whole(self, term: Expression) -> bool:
        """Whether its form shows that a term takes only whole values."""
        for node in postorder([term], known=self._whole):
            self._whole[node] = self._is_whole_node(node)
        return self._whole[term]

    def _is_whole_node(self, node: Expression) -> bool:
        if isinstance(node, Variable):
            return node.integer
        if node.bounds is not None:
            return isinstance(node.exact, int) or node.op in _ALWAYS_WHOLE
        args = [self._whole[arg] for arg in node.args]
        if node.op is Op.CHI:
            return all(args[1:])
        if node.op is Op.POWI:
            return args[0] and (node.args[1].exact or 0) >= 0
        return node.op in _ALWAYS_WHOLE or (node.op in _KEEPING_WHOLE and all(args))

    def compare(self, left: Expression, relation: str, right: Expression) -> Comparison:
        self.spend(1)
        key = (id(left), relation, id(right))
        return self._comparisons.setdefault(key, Comparison(left, relation, right))

    def every(self, parts: Sequence[Constraint]) -> Constraint:
        self.spend(sum(len(part.parts) if isinstance(part, And) else 1 for part in parts))
        return all_of(parts)

    def some(self, parts: Sequence[Constraint]) -> Constraint:
        self.spend(sum(len(part.parts) if isinstance(part, Or) else 1 for part in parts))
        return any_of(parts)

    def branch(self, condition: Constraint, then: Constraint, otherwise: Constraint) -> Constraint:
        """If-then-else between constraints."""
        return self.some([self.every([condition, then]), self.every([~condition, otherwise])])

    def distinct(self, args: Sequence[Expression]) -> Constraint:
        self.spend(len(args) ** 2 // 2)
        return all_of(self.compare(a, "!=", b) for a, b in itertools.combinations(args, 2))

    def choose(self, condition: Constraint, then: Expression, otherwise: Expression) -> Expression:
        """If-then-else. Unlike `chi`, it is defined wherever the branch that is taken is."""
        test, holds_above_zero = self._test(condition)
        low, high = (otherwise, then) if holds_above_zero else (then, otherwise)
        if test.exact is not None:
            return high if test.exact > 0 else low
        guarded = self._guarded(low, test, False), self._guarded(high, test, True)
        node = self.apply(Op.CHI, test, *guarded)
        if node.bounds is None:
            self.conditionals.setdefault(node, Conditional(condition, then, otherwise))
        return node

    def _test(self, condition: Constraint) -> tuple[Expression, bool]:
        """A term, and whether the condition holds where it is above zero, or where it is not."""
        if condition not in self._tests:
            self._tests[condition] = self._new_test(condition)
        return self._tests[condition]

    def _new_test(self, condition: Constraint) -> tuple[Expression, bool]:
        match condition:
            case Comparison(left, relation, right):
                if relation in (">=", "<"):
                    left, right = right, left
                excess = left if right is self.zero else self.apply(Op.SUB, left, right)
                excess = self.apply(Op.ABS, excess) if relation in ("=", "!=") else excess
                return excess, relation in ("<", ">", "!=")
            case Not(part):
                test, holds_above_zero = self._test(part)
                return test, not holds_above_zero
            case And(parts) | Or(parts):
                # As in C, a later part is looked at only if the earlier ones have not decided.
                is_and = isinstance(condition, And)
                test = self.one if is_and else self.zero
                for part in reversed(parts):
                    test = self.choose(part, *((test, self.zero) if is_and else (self.one, test)))
                return test, True
        raise UnsupportedError("a quantifier cannot decide between two numbers")

    def _guarded(self, branch: Expression, test: Expression, is_high: bool) -> Expression:
        """A term that equals `branch` where `test` takes that branch, and is defined elsewhere.

        Elsewhere, each partial operator gets an argument from within its domain instead of its own.
        """
        images: dict[Expression, Expression] = {}
        for node in postorder([branch], known=self._total):
            args = [images.get(arg, arg) for arg in node.args]
            if node.bounds is None and list(domain_conditions(node)):
                place, harmless = int(node.op is Op.DIV), self.number(int(node.op is not Op.ATANH))
                choices = (harmless, args[place]) if is_high else (args[place], harmless)
                args[place] = self.apply(Op.CHI, test, *choices)
            elif node.bounds is not None or not any(arg in images for arg in node.args):
                self._total.add(node)
                continue
            images[node] = self.apply(node.op, *args)
        return images.get(branch, branch)
