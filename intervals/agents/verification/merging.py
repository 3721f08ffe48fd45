"""Merge branches that have the same discrete state and similar sets (set aggregation).

Otherwise each event that may or may not happen would double the work. A merged branch has the cells
of both since they split, and no run need visit any of those. Their order is lost, so merging cannot
be used for automata.
"""

import operator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from intervals.agents.verification.branches import Branch
from intervals.agents.verification.clipping import Clipper
from intervals.agents.verification.taylor.integrator import Integrator


class _Leeway(NamedTuple):
    """How far apart two sets may lie: multiples of their errors and their polynomials' widths."""

    errors: float
    widths: float


def merged(
    branches: list[Branch], integrator: Integrator, room: int, clipper: Clipper | None
) -> list[Branch]:
    """Join the similar branches at a sync point; less similar ones too, if over `room` are left.

    Under noise there is a `clipper`. Then no split of the ranges would make the branches fewer, so
    ever less similar ones are joined.
    """
    branches = _merged(branches, integrator, clipper, _Leeway(2, 0.01))
    if len(branches) > room:
        branches = _merged(branches, integrator, clipper, _Leeway(2, 1))
    for factor in (4, 16, 256) if clipper else ():
        if len(branches) > 2 * room:
            branches = _merged(branches, integrator, clipper, _Leeway(2 * factor, factor))
    return branches


def _merged(
    branches: list[Branch], integrator: Integrator, clipper: Clipper | None, leeway: _Leeway
) -> list[Branch]:
    kept: list[Branch] = []
    for branch in branches:
        for index, other in enumerate(kept):
            alike = (other.held, other.stop) == (branch.held, branch.stop)
            alike &= not (other.halted or branch.halted)
            if alike and _is_near(other, branch, integrator.monomials, leeway):
                kept[index] = _joined(other, branch, integrator, clipper)
                break
        else:
            kept.append(branch)
    return kept


def _is_near(first: Branch, second: Branch, monomials: int, leeway: _Leeway) -> bool:
    """Whether the hull of two branches is nearly as tight as they are.

    In each variable, their polynomials may differ by the `leeway`.
    A variable that is exact in both, such as a mode, must be equal.
    """
    a, b = first.states.models, second.states.models
    sizes = np.abs(a) + np.abs(b)
    gap = np.abs(a[:, :monomials] - b[:, :monomials]).sum(axis=1)
    errors, widths = sizes[:, monomials:].sum(axis=1), sizes[:, 1:monomials].sum(axis=1)
    allowed = leeway.errors * errors + leeway.widths * widths
    allowed += 1e-8 * (sizes[:, 0] + 1e-3 * sizes[:, 0].max())
    return bool((gap <= np.where(errors + widths > 0, allowed, 0)).all())


def _joined(
    first: Branch, second: Branch, integrator: Integrator, clipper: Clipper | None
) -> Branch:
    hull = integrator.hull(first.states, second.states)
    return replace(
        first,
        states=hull if clipper is None else clipper.within_box(hull),
        signs=tuple(map(operator.or_, first.signs, second.signs)),
        left_at_zero=first.left_at_zero | second.left_at_zero,
        history=first.history.joined(second.history),
    )
