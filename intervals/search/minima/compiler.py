"""Bring an objective and statements to the rows of a `Model`."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from intervals.arithmetic.sets import Bounds
from intervals.contractors.curve_builder import curves_of
from intervals.contractors.curves import Curves
from intervals.contractors.system_builder import difference
from intervals.engine.tape import TapeBuilder
from intervals.errors import UnsupportedError
from intervals.jit import Bools, Floats2, Ints2
from intervals.model.clauses import Clause, clauses, conditions, margin
from intervals.model.constraints import And, Comparison, Constraint, all_of
from intervals.model.derivatives import sparse_gradient
from intervals.model.expression import Expression, Variable
from intervals.model.graph import (
    comparisons,
    map_comparisons,
    postorder,
    substitute,
    substitute_in,
    variables_of,
)
from intervals.model.spacing import is_whole, spaced
from intervals.model.statements import Statement
from intervals.search.minima.separation import separate
from intervals.search.minima.structures import (
    CHOICE,
    EQUATION,
    FIRST,
    IMPLIED,
    INSTANCE,
    KIND,
    LINEAR,
    REWRITTEN,
    STRICT,
    TIGHT,
    Model,
    Stops,
    Universals,
)
from intervals.symbolic.powers import as_powers, logarithmic_margin
from intervals.symbolic.redundancy import implied
from intervals.symbolic.rewriting import tightened

MOST_UNKNOWNS = 1000  # the linear algebra is dense
MOST_ENTRIES = 5_000_000  # unknowns times rows

_MOST_COPIES = 10
_INSTANCE_NODES = 20_000  # past this many in all, each `forall` gets fewer instances


class _Row(NamedTuple):
    value: Expression
    kind: int


class _Universal(NamedTuple):
    clause: Clause
    statement: int
    kind: int


@dataclass(frozen=True, eq=False)
class Compiled:
    """A model, with what the Python side of a search needs to know of it.

    `unknowns` are the problem's `declared` variables, then those of each `exists`. `start` is
    the first box. `owners[k]` is the `forall` statement that clause k comes from, and `axes[k]`
    says where the clause's quantified variables stand among the statement's.
    """

    model: Model
    curves: Curves
    unknowns: tuple[Variable, ...]
    declared: int
    start: Floats2
    universal: tuple[Statement, ...]
    owners: tuple[int, ...]
    axes: tuple[tuple[int, ...], ...]


def compile_model(
    variables: Sequence[Variable], objective: Expression, statements: Iterable[Statement]
) -> Compiled:
    """The model that minimises `objective` under `statements`."""
    parts = _Parts(variables)
    for condition in conditions(objective):
        parts.add(Statement(condition))
    objective = tightened(objective, 1)
    whole = any(variable.integer for variable in variables)
    for statement in statements:
        parts.add(_on_integers(statement) if whole else statement)
    return _compiled(parts, objective, len(variables))


def compile_rows(
    variables: Sequence[Variable],
    objective: Expression,
    equations: Iterable[Expression],
    margins: Iterable[Expression],
) -> Compiled:
    """A model for a search in floats. Its rows are as given: no conditions, and no rewriting."""
    parts = _Parts(variables)
    parts.rows += [_Row(each, EQUATION | TIGHT) for each in equations]
    parts.rows += [_Row(each, 0) for each in margins]
    return _compiled(parts, objective, len(variables))


def _compiled(parts: "_Parts", objective: Expression, declared: int) -> Compiled:
    universals = parts.instantiate()
    unknowns, bound = parts.unknowns, Variable("objective")
    rows = [_Row(bound - objective, 0), *parts.rows]
    if len(unknowns) > MOST_UNKNOWNS or len(unknowns) * len(rows) > MOST_ENTRIES:
        raise UnsupportedError(
            f"this search takes at most {MOST_UNKNOWNS:,} variables, and at most {MOST_ENTRIES:,} "
            f"variables times constraints; here are {len(unknowns):,} and {len(rows) - 1:,}"
        )
    builder = TapeBuilder([*unknowns, bound, parts.tolerance, *parts.instants])
    model = _write(builder, unknowns, objective, rows, universals)
    domains = [*(v.outer for v in unknowns), bound.outer, (0.0, 0.0), *parts.first_instants]
    return Compiled(
        model,
        curves_of(model.tape, model.stops.choices),
        tuple(unknowns),
        declared,
        np.array(domains),
        tuple(parts.universal),
        tuple(each.statement for each in parts.clauses),
        tuple(parts.axes(each) for each in parts.clauses),
    )


class _Parts:
    """Gathers the unknowns, the rows and the `forall` clauses of some statements."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.unknowns = list(variables)
        self.tolerance = Variable("tolerance")
        self.rows: list[_Row] = []
        self.universal: list[Statement] = []
        self.clauses: list[_Universal] = []
        self.instants: list[Variable] = []
        self.first_instants: list[Bounds] = []

    def add(self, statement: Statement) -> None:
        if statement.quantified and not statement.exists:
            self._add_universal(statement)
            return
        twins = {variable: variable.copy() for variable in statement.quantified}
        self.unknowns.extend(twins.values())
        body = substitute_in(statement.body, twins) if twins else statement.body
        for part in body.parts if isinstance(body, And) else (body,):
            if isinstance(part, Comparison) and part.relation == "=":
                self.rows.append(_Row(as_powers(difference(part)), EQUATION | TIGHT))
                part = all_of(conditions(part.left, part.right))
            elif isinstance(part, Comparison) and (log := logarithmic_margin(part)) is not None:
                strict = STRICT * (part.relation in ("<", ">"))
                self.rows += [_Row(log, IMPLIED | strict), _Row(margin(part), REWRITTEN | strict)]
                continue  # its variables are positive, so it is defined everywhere
            tight = _tightness(part)
            for clause in clauses(Statement(tolerant(part, self.tolerance) if tight else part)):
                self._add_clause(clause, _kind(clause) | tight)

    def instantiate(self) -> Universals:
        """Add the instances of each `forall` clause to the rows."""
        builder = TapeBuilder(self.unknowns)
        size = sum(len(postorder([each.clause.margin])) for each in self.clauses)
        most = max(2, min(_MOST_COPIES, _INSTANCE_NODES // max(size, 1)))
        widest = max((len(each.clause.quantified) for each in self.clauses), default=0)
        table, ranges = [], np.zeros((len(self.clauses), widest, 2))
        for number, (clause, _, kind) in enumerate(self.clauses):
            with builder.aside():
                builder.bind(clause.quantified)
                start, stop, (slot,) = builder.add([clause.margin])
            axes = len(clause.quantified)
            copies = min(most, max(2, len(variables_of(clause.margin)) - axes + 1))
            column = len(self.unknowns) + 2 + len(self.instants)
            table.append((start, stop, slot, axes, column, 1 + len(self.rows), copies))
            ranges[number, :axes] = [variable.inner for variable in clause.quantified]
            for copy in range(copies):
                self._add_instance(clause, kind, copy / (copies - 1))
        return Universals(builder.finish(), np.array(table, np.int64).reshape(-1, 7), ranges)

    def axes(self, universal: _Universal) -> tuple[int, ...]:
        quantified = self.universal[universal.statement].quantified
        return tuple(quantified.index(variable) for variable in universal.clause.quantified)

    def _add_clause(self, clause: Clause, kind: int) -> None:
        """A margin that is rewritten also stays as written, which may be exact at a round point."""
        if not clause.disjunctive and (tight := tightened(clause.margin, -1)) is not clause.margin:
            self.rows.append(_Row(tight, kind | IMPLIED))
            kind |= REWRITTEN
        self.rows.append(_Row(clause.margin, kind))

    def _add_universal(self, statement: Statement) -> None:
        tight, before = _tightness(statement.body), len(self.clauses)
        for clause in clauses(statement):
            if clause.quantified:
                self.clauses.append(_Universal(clause, len(self.universal), _kind(clause) | tight))
            else:
                self.rows.append(_Row(clause.margin, _kind(clause) | tight))
        if len(self.clauses) > before:
            self.universal.append(statement)

    def _add_instance(self, clause: Clause, kind: int, fraction: float) -> None:
        twins = {variable: variable.copy() for variable in clause.quantified}
        self.instants.extend(twins.values())
        self.first_instants.extend(_first_instant(variable, fraction) for variable in twins)
        self.rows.append(_Row(substitute([clause.margin], twins)[0], kind | INSTANCE))


def closed(comparison: Comparison) -> Comparison:
    """Between whole numbers `a < b` is `a + 1 <= b`, which intervals can refute at a = b."""
    relation = comparison.relation
    if relation not in ("<", ">", "!=") or not is_whole(gap := comparison.left - comparison.right):
        return comparison
    return {"<": -gap, ">": gap, "!=": abs(gap)}[relation] >= 1


def _on_integers(statement: Statement) -> Statement:
    """The same, in comparisons that intervals can decide at each integer point."""
    return replace(statement, body=map_comparisons(spaced(statement).body, closed))


def tolerant(body: Constraint, tolerance: Variable | float) -> Constraint:
    """A statement's body, with each equation to be met only within the tolerance."""
    return map_comparisons(
        body, lambda each: abs(difference(each)) <= tolerance if each.relation == "=" else each
    )


def instant_near(variable: Variable, value: float) -> Bounds:
    """An interval that surely holds a value of the true domain: one float, if it has any."""
    lo, hi = variable.inner
    value = min(max(value, lo), hi)
    return (value, value) if lo <= hi else variable.outer


def _first_instant(variable: Variable, fraction: float) -> Bounds:
    lo, hi = variable.inner
    return instant_near(variable, lo + fraction * (hi - lo) if hi - lo < math.inf else fraction)


def _tightness(body: Constraint) -> int:
    return TIGHT * any(part.relation == "=" for part in comparisons(body))


def _kind(clause: Clause) -> int:
    return STRICT * clause.strict | CHOICE * clause.disjunctive


def _write(
    builder: TapeBuilder,
    unknowns: Sequence[Variable],
    objective: Expression,
    rows: Sequence[_Row],
    universals: Universals,
) -> Model:
    table = np.zeros((len(rows), 4), np.int64)
    stops, stop = [], 0
    for part in (EQUATION, 0, CHOICE):
        for number, (value, kind) in enumerate(rows):
            if kind & (EQUATION | CHOICE) == part:
                _, stop, (slot,) = builder.add([value])
                table[number, :FIRST] = slot, kind
        stops.append(stop)
    (objective_slot,) = builder.add([objective]).slots
    partials, nonlinear = _write_slopes(
        builder, unknowns, [objective, *(r.value for r in rows[1:])], table
    )
    return Model(
        tape=builder.finish(),
        stops=Stops(*stops),
        objective=objective_slot,
        rows=table,
        partials=partials,
        integer=np.array([variable.integer for variable in unknowns], np.bool_),
        nonlinear=nonlinear,
        universals=universals,
        separable=separate(unknowns, objective),
    )


def _write_slopes(
    builder: TapeBuilder, unknowns: Sequence[Variable], values: list[Expression], table: Ints2
) -> tuple[Ints2, Bools]:
    """Complete the rows' `table`. Return the partials, and which unknowns enter nonlinearly."""
    position = {variable: j for j, variable in enumerate(unknowns)}
    known, nonlinear = set(unknowns), np.zeros(len(unknowns), np.bool_)
    columns: list[int] = []
    slopes: list[Expression] = []
    linear_equations = {}
    for number, value in enumerate(values):
        gradient = {} if table[number, KIND] & REWRITTEN else sparse_gradient(value, known)
        table[number, FIRST:] = len(columns), len(columns) + len(gradient)
        if all(slope.bounds for slope in gradient.values()):
            table[number, KIND] |= LINEAR
            if table[number, KIND] & EQUATION:
                linear_equations[number] = value, gradient
        columns.extend(position[variable] for variable in gradient)
        slopes.extend(gradient.values())
    for number in implied(linear_equations):
        table[number, KIND] |= IMPLIED
    nonlinear[[j for j, slope in zip(columns, slopes, strict=True) if slope.bounds is None]] = True
    return np.array([columns, builder.add_slopes(slopes).slots], np.int64).T.copy(), nonlinear
