"""Prove a proposed point under the whole of each `forall`."""

from collections.abc import Sequence

import numpy as np

from intervals.jit import Floats2, Floats3
from intervals.model.constraints import forall
from intervals.model.expression import Variable
from intervals.model.graph import substitute_in
from intervals.model.problem import Problem
from intervals.search.minima.compiler import Compiled
from intervals.search.prover import Prover
from intervals.search.quantifiers.flatness import is_flat

KNOWN_INSTANTS = 8


class Judge:
    """The prover for a model's `forall` statements, which feeds its witnesses to the search."""

    def __init__(self, compiled: Compiled) -> None:
        # Unknowns that stand for `exists` variables occur in no `forall`.
        self.count = compiled.declared
        # Those hoisted out of nested statements may share a name, which a problem's may not.
        unknowns = _numbered(compiled.unknowns[: self.count])
        constraints = []
        for each in compiled.universal:
            own = _numbered(each.quantified)
            body = substitute_in(each.body, unknowns | own)
            constraints.append(forall([own[variable] for variable in each.quantified], body))
        self.prover = Prover(Problem(unknowns.values(), constraints))
        self.clauses = list(zip(compiled.owners, compiled.axes, strict=True))
        self.is_slow = not all(map(is_flat, compiled.universal))

    def __call__(self, box: Floats2, known: Floats3) -> bool:
        """Whether all of `box` is proved. If not, add the worst instant to those `known`."""
        decisions = self.prover.decide(box[None, : self.count])
        if decisions.proved[0]:
            return True
        for number, (owner, axes) in enumerate(self.clauses):
            if owner == decisions.constraint[0]:
                known[number] = np.roll(known[number], 1, axis=0)
                known[number, 0, : len(axes)] = decisions.witness[0, list(axes)]
        return False


def _numbered(variables: Sequence[Variable]) -> dict[Variable, Variable]:
    """Plain copies with distinct names. The witness for a `Share` is then that share itself."""
    twins = {variable: Variable.copy(variable) for variable in variables}
    for number, twin in enumerate(twins.values()):
        twin.name = f"{twin.name}#{number}"
    return twins
