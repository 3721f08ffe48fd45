"""Join bundles that parted over the order of two events and came to much the same place.

Otherwise each coincidence of events would double the work. A joined bundle has the cells of both
since they parted, and no run need visit any of those. Their order is lost, so this does not serve
for automata.
"""

import operator
from dataclasses import replace

import numpy as np

from intervals.agents.verification.bundles import Bundle, Cells, History, extended
from intervals.agents.verification.taylor.integrator import Integrator


def merged(bundles: list[Bundle], integrator: Integrator, room: int) -> list[Bundle]:
    """Bundles at one stop, with the like ones joined; less like ones too, if they exceed `room`."""
    bundles = _merged(bundles, integrator, share=0.01)
    return _merged(bundles, integrator, share=1.0) if len(bundles) > room else bundles


def _merged(bundles: list[Bundle], integrator: Integrator, share: float) -> list[Bundle]:
    kept: list[Bundle] = []
    for bundle in bundles:
        for index, other in enumerate(kept):
            alike = (other.held, other.stop) == (bundle.held, bundle.stop)
            alike &= not (other.halted or bundle.halted)
            if alike and _is_near(other, bundle, integrator.monomials, share):
                kept[index] = _joined(other, bundle, integrator)
                break
        else:
            kept.append(bundle)
    return kept


def _is_near(first: Bundle, second: Bundle, monomials: int, share: float) -> bool:
    """Whether joining blurs no exact value, and adds to their errors only a share of widths."""
    a, b = first.states.models, second.states.models
    sizes = np.abs(a) + np.abs(b)
    gap = np.abs(a[:, :monomials] - b[:, :monomials]).sum(axis=1)
    errors, widths = sizes[:, monomials:].sum(axis=1), sizes[:, 1:monomials].sum(axis=1)
    allowed = 2 * errors + share * widths + 1e-8 * (sizes[:, 0] + 1e-3 * sizes[:, 0].max())
    return bool((gap <= np.where(errors + widths > 0, allowed, 0)).all())


def _joined(first: Bundle, second: Bundle, integrator: Integrator) -> Bundle:
    return replace(
        first,
        states=integrator.hull(first.states, second.states),
        signs=tuple(map(operator.or_, first.signs, second.signs)),
        left_at_zero=first.left_at_zero | second.left_at_zero,
        history=_both(first.history, second.history),
    )


def _both(first: History | None, second: History | None) -> History | None:
    apart: list[Cells] = []
    while first is not second:
        if first is None or (second is not None and second.depth > first.depth):
            first, second = second, first
        assert first is not None
        apart.append(first.cells)
        first = first.earlier
    for cells in reversed(apart):
        first = extended(first, cells._replace(visited=0))
    return first
