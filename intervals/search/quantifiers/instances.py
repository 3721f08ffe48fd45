"""Weaken quantified statements to plain ones, and find where a `forall` is nearest to failing."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from intervals.jit import Floats, Floats2
from intervals.model.constraints import Constraint, Quantified
from intervals.model.expression import Variable
from intervals.model.graph import substitute_in
from intervals.model.statements import Statement, hoisted, statements
from intervals.search.quantifiers.block import Block, consequences
from intervals.search.quantifiers.matrices import exact
from intervals.search.quantifiers.nodes import Meter, intersection
from intervals.search.quantifiers.splitting import points_in, scales_at
from intervals.search.quantifiers.witnesses import WitnessSearch

_SAMPLES, _ZOOMS = 48, 6  # of w
_STARTS, _RESTARTS = 12, 4  # for u


class Weakened(NamedTuple):
    """Wherever the original holds, some values of `hidden` meet these plain `statements`."""

    hidden: list[Variable]
    statements: list[Statement]


def weakened(given: Sequence[Statement]) -> Weakened:
    """Hoist each `exists`, sample each plain `forall`, and drop what is still quantified."""
    hidden, rest = hoisted(given)
    implied = consequences(each for each in rest if each.quantified)
    return Weakened(hidden, [*(each for each in rest if not each.quantified), *implied])


def leading_forall(statement: Statement) -> tuple[list[Variable], Constraint]:
    """The variables of the `forall`s at a statement's front, and what follows them.

    A domain that holds no float has no instance, and ends the front.
    """
    variables: list[Variable] = []
    body = statement.constraint
    while isinstance(body, Quantified) and not body.exists:
        if any(variable.inner[0] > variable.inner[1] for variable in body.variables):
            break
        variables, body = [*variables, *body.variables], body.body
    return list(dict.fromkeys(variables)), body


class Universal:
    """`forall w: body`, for the `unknowns` x. The body may have an `exists u` of its own."""

    def __init__(self, unknowns: Sequence[Variable], w: list[Variable], body: Constraint) -> None:
        self.w, self.body = w, weakened(statements(body))
        self.domain = np.array([variable.inner for variable in w])
        variables = [*unknowns, *w, *self.body.hidden]
        domain = np.array([variable.outer for variable in variables])
        block = Block((*unknowns, *w), (*self.body.hidden,), (*self.body.statements,), (), domain)
        self.search, self.hidden_domain = WitnessSearch(block), np.sort(block.inner_domain)

    def instance(self, w: Floats) -> Weakened:
        """What the statement says at one value of w, with a u of its own."""
        # Only a value of the true domain gives a consequence of the `forall`.
        values = dict(zip(self.w, w.clip(*self.domain.T).tolist(), strict=True))
        twins = {variable: variable.copy() for variable in self.body.hidden}
        bodies = (substitute_in(each.body, {**values, **twins}) for each in self.body.statements)
        return Weakened(list(twins.values()), list(map(Statement, bodies)))

    def among(self, witness: Mapping[Variable, float]) -> Floats | None:
        """The value of w in a tree's witness, which is keyed by copies; None if it has none."""
        named = {variable.name: value for variable, value in witness.items()}
        middles = points_in(self.domain, 0.5)
        w = np.array([named.get(v.name, x) for v, x in zip(self.w, middles, strict=True)])
        return w if np.isfinite(w).all() and any(v.name in named for v in self.w) else None

    def worst(self, x: Floats) -> tuple[Floats, float]:
        """In floats, the w at which the best u leaves the least room; and that room.

        It samples the domain, and then ever smaller boxes around the worst sample.
        """
        rng, size = np.random.default_rng(0), len(self.w)
        corners = itertools.islice(itertools.product((0.0, 1.0), repeat=size), _SAMPLES)
        shares = np.vstack([rng.random((_SAMPLES, size)), *corners])
        samples, reach = points_in(self.domain, shares), min(2 * _SAMPLES ** (-1 / size), 0.4)
        u = points_in(self.hidden_domain, 0.5)
        for zoom in range(1, _ZOOMS + 1):
            w, u, room = self._worst_of(x, samples, u, rng)
            radii = reach**zoom * scales_at(self.domain, w)
            with np.errstate(over="ignore"):
                box = intersection(np.stack([w - radii, w + radii], axis=1), self.domain)
            samples = np.vstack([w, points_in(box, shares)])
        return w, room

    def _worst_of(
        self, x: Floats, samples: Floats2, start: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats, float]:
        """The worst of some values of w, with its best u and the room that this leaves.

        A local search may miss the best u, and so make a sample look bad. So the worst one is
        searched from many starts, and if that finds a better u, the others try it too.
        """
        starts = np.broadcast_to(start, (len(samples), len(start)))
        found, rooms = self._searched(x, samples, starts)
        for _ in range(_RESTARTS if len(start) else 0):
            row = rooms.argmin()
            starts = points_in(self.hidden_domain, rng.random((_STARTS, len(start))))
            others, more = self._searched(x, samples[[row] * _STARTS], starts)
            if more.max() <= rooms[row] + 1e-7:
                break
            starts = np.broadcast_to(others[more.argmax()], found.shape)
            others, more = self._searched(x, samples, starts)
            found, rooms = np.where((more > rooms)[:, None], others, found), np.maximum(more, rooms)
        row = rooms.argmin()
        return samples[row], found[row], float(rooms[row])

    def _searched(self, x: Floats, samples: Floats2, starts: Floats2) -> tuple[Floats2, Floats]:
        """For each w, the u that a local search finds from its start, and the room there."""
        fixed = np.hstack([np.tile(x, (len(samples), 1)), samples])
        within = np.hstack([exact(fixed), np.broadcast_to(self.hidden_domain, (*starts.shape, 2))])
        points, rooms = self.search.improve(np.hstack([fixed, starts]), within, Meter())
        return points[:, fixed.shape[1] :], rooms
