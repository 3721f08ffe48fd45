"""Merge branches that have the same discrete state and similar sets (set aggregation).

Otherwise each event that may or may not happen would double the work. A merged branch has the cells
of both since they split, and no run need visit any of those. Their order is lost, so merging cannot
be used for automata.
"""

import operator
from dataclasses import replace

import numpy as np

from intervals.agents.verification.branches import Branch
from intervals.agents.verification.clipping import Clipper
from intervals.agents.verification.taylor.integrator import Integrator


def merged(
    branches: list[Branch], integrator: Integrator, room: int, clipper: Clipper | None
) -> list[Branch]:
    """Branches at one stop, with the like ones joined; less like ones too, if they exceed `room`."""
    branches = _merged(branches, integrator, clipper, share=0.01)
    return _merged(branches, integrator, clipper, share=1.0) if len(branches) > room else branches


def _merged(
    branches: list[Branch], integrator: Integrator, clipper: Clipper | None, share: float
) -> list[Branch]:
    kept: list[Branch] = []
    for branch in branches:
        for index, other in enumerate(kept):
            alike = (other.held, other.stop) == (branch.held, branch.stop)
            alike &= not (other.halted or branch.halted)
            if alike and _is_near(other, branch, integrator.monomials, share):
                kept[index] = _joined(other, branch, integrator, clipper)
                break
        else:
            kept.append(branch)
    return kept


def _is_near(first: Branch, second: Branch, monomials: int, share: float) -> bool:
    """Whether joining blurs no exact value, and adds to their errors only a share of widths."""
    a, b = first.states.models, second.states.models
    sizes = np.abs(a) + np.abs(b)
    gap = np.abs(a[:, :monomials] - b[:, :monomials]).sum(axis=1)
    errors, widths = sizes[:, monomials:].sum(axis=1), sizes[:, 1:monomials].sum(axis=1)
    allowed = 2 * errors + share * widths + 1e-8 * (sizes[:, 0] + 1e-3 * sizes[:, 0].max())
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
