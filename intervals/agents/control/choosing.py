"""What the blocks that choose actions by search have in common."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from intervals.agents.nets.blocks import Block
from intervals.agents.nets.drafting import Site
from intervals.agents.nets.formulas import Condition, Formula, listed
from intervals.agents.nets.names import check_name
from intervals.agents.nets.reading import free_variables
from intervals.agents.nets.system import Procedure
from intervals.errors import ModelError, did_you_mean
from intervals.jit import Floats
from intervals.model.constraints import Constraint
from intervals.model.expression import Expression, Variable, as_expression
from intervals.model.graph import substitute_in

Solver = Callable[[Floats], Floats | None]
"""From the values of a block's inputs to its actions, or None if it finds none."""


@dataclass(frozen=True, eq=False)
class Chooser(Block):
    """At `every` tick, picks a value for each action in `choose`, within its range.

    The location `name` is 1 if the action is proved to meet `require`. If none was found it is 0,
    and the actions are those of `otherwise`, or else the values in their ranges nearest to zero.
    `let` names formulas, which may hold the actions, for use in the constraints.
    """

    name: str
    _: KW_ONLY
    every: Formula
    choose: Mapping[str, Sequence[Formula]]
    let: Mapping[str, Formula] = field(default_factory=dict)
    require: Condition | Sequence[Condition] = ()
    otherwise: Mapping[str, Formula] = field(default_factory=dict)

    @property
    def writes(self) -> tuple[str, ...]:
        return (self.name, *self.choose)

    def bounded(self, site: Site, ranges: Mapping[str, Sequence[Formula]]) -> list[Variable]:
        """Variables of the block's own, which from now on hide any locations of their names."""
        variables = [Variable(name, *site.pair(given)) for name, given in ranges.items()]
        site.names.update({variable.name: variable for variable in variables})
        return variables

    def actions(self, site: Site) -> list[Variable]:
        if not self.choose:
            raise ModelError(f"{self.name} needs something to 'choose'")
        return self.bounded(site, self.choose)

    def for_each_action(self, site: Site, given: Mapping[str, Formula]) -> list[Expression]:
        """Formulas in the net's locations, with the value nearest zero for any not given."""
        for name in given.keys() - self.choose.keys():
            hint = did_you_mean(name, self.choose)
            raise ModelError(f"{self.name} does not choose '{name}'", hint=hint)
        ranges = (Variable(name, *site.pair(each)) for name, each in self.choose.items())
        return [
            site.expression(given[v.name]) if v.name in given else as_expression(_at_rest(v))
            for v in ranges
        ]

    def requirements(self, site: Site) -> list[Constraint]:
        for name, formula in self.let.items():
            check_name(name)
            site.names[name] = site.expression(formula)
        return [site.constraint(each) for each in listed(self.require)]

    def install(
        self,
        site: Site,
        fallback: Sequence[Expression],
        inputs: Sequence[Expression],
        prepare: Callable[[], Solver],
        description: str,
    ) -> None:
        """Add the procedure that runs the solver, which `prepare` makes anew for each run."""

        def prepared() -> Callable[..., list[float]]:
            solve = prepare()

            def choose(*values: float) -> list[float]:
                given = np.array(values[len(fallback) :])
                chosen = solve(given) if np.isfinite(given).all() else None
                return [0.0, *values[: len(fallback)]] if chosen is None else [1.0, *chosen]

            return choose

        starts = [as_expression(0), *self.for_each_action(site, {})]
        targets = tuple(map(site.state, self.writes, starts))
        arguments = (*fallback, *inputs)
        site.draft.immediate.append(
            Procedure(site.clock(self.every), targets, arguments, prepared, description, site.place)
        )


def inputs_of(constraints: Iterable[Constraint], own: Iterable[Variable]) -> list[Variable]:
    """The variables in the constraints that a block must be given."""
    known = set(own)
    return list(dict.fromkeys(v for c in constraints for v in free_variables(c) if v not in known))


def renamed(
    inputs: Sequence[Variable], constraints: Iterable[Constraint]
) -> tuple[list[Variable], list[Constraint]]:
    """The constraints over twins of the inputs, whose names can clash with no action's."""
    twins = {variable: Variable(f"input {variable.name}") for variable in inputs}
    return list(twins.values()), [substitute_in(constraint, twins) for constraint in constraints]


def _at_rest(action: Variable) -> float:
    return min(max(0.0, action.inner[0]), action.inner[1])
