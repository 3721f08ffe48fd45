"""The side job that adds detail to what is in view. No Qt here.

A paving is refined, or projected. Roots get the curve of each equation behind them, and an optimum
the feasible set and the objective's contours.
"""

from dataclasses import dataclass, replace

import numpy as np

import intervals as iv
from intervals.jit import Floats2, Floats3
from intervals.plotting.raster import Axis
from intervals.runtime.controls import Controls
from intervals.search.profiles import Graph

from ..jobs import Job
from .answers import Answer
from .layers import Layer, layers_of
from .sampling import Contour, contours, graphs_along

_DETAIL_SECONDS = 6.0
_BACKDROP_SECONDS = 1.5
_BACKDROP_WIDTHS = {1: "0.1%", 2: "0.1%", 3: "1%"}  # by the number of variables
_MOST_FOR_BACKDROP = 6  # variables
_CURVE_SHADES = (2, 3, 4, 1, 5, 6)  # the first of the series is too like a root's marker
_ZOOMED = 0.6  # a view of less than this share of the solutions' extent is paved again
_POOR = 0.3  # a projection of a paving with more than this share undecided is paved directly


@dataclass(frozen=True, eq=False)
class Detail:
    """What was found within `region` alone: a finer `paving`, or a backdrop for other answers."""

    region: Floats2
    layers: tuple[Layer, ...]
    paving: iv.Paving | None = None
    graphs: tuple[Graph, ...] = ()
    level: float = 0.0
    contours: tuple[Contour, ...] = ()

    @property
    def is_projected(self) -> bool:
        """Whether only the variables shown were paved. The boxes then fill the other sides."""
        return self.paving is not None and len(self.paving.names) < len(self.region)


def detail(
    problem: iv.Problem, method: str, answer: Answer, region: Floats2, axes: list[Axis], job: Job
) -> Detail | None:
    """More to show in a part of the domain, if there is any that is quick to find."""
    result = answer.result
    limits: Controls = {"time_limit": _DETAIL_SECONDS, "memory_limit": 3e8, "stop": job.stop}
    if answer.is_empty:
        return None
    if isinstance(result, iv.Paving):
        return _finer(problem, method, result, region, [axis.variable for axis in axes], limits)
    limits["time_limit"] = _BACKDROP_SECONDS
    found = Detail(region, _backdrop(problem, answer, region, limits))
    sides = zip(axes, region[[axis.variable for axis in axes]].tolist(), strict=True)
    seen = tuple(axis._replace(start=lo, end=hi) for axis, (lo, hi) in sides)
    if len(region) == 1:
        level = result.value.bounds[not result.maximizing] if isinstance(result, iv.Minimum) else 0
        lines = tuple(graphs_along(problem, seen[0])[: len(_CURVE_SHADES)])
        return replace(found, graphs=lines, level=level if abs(level) < 1e100 else 0.0)
    if isinstance(result, iv.Minimum) and problem.objective is not None:
        best = np.zeros(len(region)) if result.point is None else result.point
        through = best.clip(region[:, 0], region[:, 1])
        return replace(found, contours=tuple(contours(problem, seen, through)))
    return found


def _finer(
    problem: iv.Problem,
    method: str,
    whole: iv.Paving,
    region: Floats2,
    shown: list[int],
    limits: Controls,
) -> Detail | None:
    if whole.hull is None or not len(whole.boundary) + len(whole.pending):
        return None
    halves, extent = np.diff(region / 2)[:, 0], np.diff(whole.hull / 2)[:, 0]
    is_held = halves <= 1e-15 * np.abs(region).max(axis=1).clip(max=1e300)  # by a slice
    is_projection = not np.delete(is_held, shown).all()
    if is_projection and whole.undecided_share > _POOR and method == "default":
        onto = iv.pave(problem, onto=[problem.names[k] for k in shown], within=region, **limits)
        if onto.is_complete:
            layers = (replace(a, boxes=_lifted(a.boxes, shown, region)) for a in layers_of(onto))
            return Detail(region, tuple(layers), onto)
    if not (halves < _ZOOMED * extent).any():
        return None
    finer = iv.pave(problem, method=method, within=region, **limits)
    return Detail(region, layers_of(finer, problem), finer) if finer.is_complete else None


def _lifted(boxes: Floats3, shown: list[int], region: Floats2) -> Floats3:
    """Boxes in the variables shown, with the region's sides for the others. Only for painting."""
    lifted = np.tile(region, (len(boxes), 1, 1))
    lifted[:, shown] = boxes
    return lifted


def _backdrop(
    problem: iv.Problem, answer: Answer, region: Floats2, limits: Controls
) -> tuple[Layer, ...]:
    eps = _BACKDROP_WIDTHS.get(len(region), "5%")
    if isinstance(answer.result, iv.Roots):
        equations = problem.constraints if len(region) == 2 else ()
        pairs = zip(equations, _CURVE_SHADES, strict=False)
        return tuple(_curve(problem, each, shade, region, limits) for each, shade in pairs)
    if not problem.constraints or len(region) > _MOST_FOR_BACKDROP:
        return ()
    paving = iv.pave(problem, eps, within=region, **limits)
    inner, edge, _ = layers_of(paving)
    inner = replace(inner, label="feasible", shade="selection")
    return (inner, replace(edge, label="maybe feasible", shade="pending")) * paving.is_complete


def _curve(
    problem: iv.Problem, constraint: iv.Constraint, shade: int, region: Floats2, limits: Controls
) -> Layer:
    alone = iv.Problem(problem.variables, [constraint])
    paving = iv.pave(alone, _BACKDROP_WIDTHS[2], within=region, **limits)
    name = f"line {constraint.place.line}" if constraint.place else "constraint"
    boxes = layers_of(paving, alone)[1].boxes[: None if paving.is_complete else 0]
    return Layer(name, boxes, shade, str(constraint), is_thin=True)
