"""The library's results in the one form that the view shows. No Qt here.

These are built off the UI thread, since measuring many boxes takes time.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

import intervals as iv
from intervals.arithmetic.exact import format_up
from intervals.arithmetic.rounding import LARGEST
from intervals.boxes.printing import range_text
from intervals.cli.terminal import duration
from intervals.errors import counted
from intervals.plotting.framing import Frame
from intervals.plotting.raster import Axis
from intervals.search.minima.minimisers import Minimisers

from ..charts.ranges import number_text
from ..messages import TONES, Mark, Tone
from .layers import Layer, layers_of, pending_layer

MOST_AXES = 200

Result = iv.Paving | iv.Roots | iv.Minimum | iv.Ranges | iv.Answer
Fact = tuple[str, str]

_NO_SOLUTION = "Proved: there is no solution."
_MOST_LISTED = 12
_VAST = "infinite, or above 1e308"
_NEARBY = 10.0


@dataclass(frozen=True, eq=False)
class Answer:
    """`layers` are painted, the most certain first. `points` are marked, and listed in the table.

    `limits` are what to show of each variable at first.
    """

    result: Result
    headline: str
    tone: Tone
    layers: tuple[Layer, ...]
    facts: tuple[Fact, ...]
    points: tuple[Layer, ...] = ()
    marks: tuple[Mark, ...] = ()
    limits: tuple[Axis, ...] = ()
    is_final: bool = True
    is_empty: bool = False  # whether it is proved that there is nothing to show


def answer_of(
    problem: iv.Problem, result: Result, is_final: bool = True, is_claim: bool = False
) -> Answer:
    """`is_claim` says that the result is from `prove`."""
    if isinstance(result, iv.Paving):
        answer = _of_paving(result, problem)
    elif isinstance(result, iv.Roots):
        answer = _of_roots(result, is_final)
    elif isinstance(result, iv.Minimum):
        answer = _of_minimum(result, problem)
    elif isinstance(result, iv.Ranges):
        answer = _of_ranges(result)
    else:
        answer = _of_point(result, is_claim)
    shown = tuple(range(min(len(problem.names), MOST_AXES)))
    frame = Frame(result.names, problem.domain, result.integer, shown, {})
    limits = frame.axes(*(layer.boxes for layer in (*answer.layers, *answer.points)))
    if isinstance(result, iv.Minimum | iv.Answer):  # a point means little without its surroundings
        limits = [_whole(axis, problem.domain[axis.variable].tolist()) for axis in limits]
    if isinstance(result, iv.Paving) and result.hull is not None:
        limits = [_nearby(axis, result.hull[axis.variable].tolist()) for axis in limits]
    effort = f"{counted(result.examined, 'box', 'boxes')} in {duration(result.seconds)}"
    facts = (*answer.facts, ("Examined", effort))
    answer = replace(answer, limits=tuple(limits), facts=facts, is_final=is_final)
    answer = replace(answer, is_empty=result.verdict is iv.Verdict.REFUTED and not is_claim)
    if not is_final:
        return replace(answer, headline=f"So far: {answer.headline}", tone="muted")
    if result.stopped is not None:
        cause = "Stopped" if result.stopped is iv.Stop.REQUEST else f"At the {result.stopped}"
        return replace(answer, headline=f"{cause}. {answer.headline}", tone="unsure")
    return answer


def with_conflict(answer: Answer, found: iv.Conflict) -> Answer:
    """The answer that there is no solution, with the constraints that are to blame."""
    places = [each.place for each in found.constraints if each.place]
    others = " together with the other marked lines" if len(places) > 1 else ""
    note = f"This cannot hold{others}."
    lines = sorted({place.line or 0 for place in places})
    listed = ", ".join(map(str, lines[:_MOST_LISTED])) + ", …" * (len(lines) > _MOST_LISTED)
    blame = f"Lines {listed} conflict." if len(lines) > 1 else f"Line {listed} cannot hold."
    marks = tuple(Mark(place, note) for place in places)
    return replace(answer, headline=f"{_NO_SOLUTION} {blame}", marks=marks) if lines else answer


def with_solution(answer: Answer, found: iv.Answer) -> Answer:
    """A paving with no inner box, once a search for one solution has had its say."""
    if found.proof is None:
        return answer
    point = Layer("a solution", found.proof[None], "inner", "Proved to hold a solution")
    if (cover := answer.layers[1]).is_thin:
        return replace(answer, headline=_curve_headline(cover, has_solutions=True), tone="good")
    headline = "Proved: the marked point is a solution. None lies outside the boxes shown."
    return replace(answer, headline=headline, tone="good", points=(point,))


def with_minimisers(answer: Answer, found: Minimisers) -> Answer:
    """An optimum, with every place at which it may be reached."""
    if not len(found.points):
        return answer
    (best,), (candidates,) = answer.points, answer.layers
    points = (
        replace(best, boxes=found.points, meaning="Proved feasible, and within the gap"),
        Layer("undecided", found.undecided, "boundary", "May hold an optimum"),
    )
    places = f" {len(found.points)} separate places come within the gap of that."
    others = f" Undecided: {counted(len(found.undecided), 'other place')}."
    headline = answer.headline + places * (len(found.points) > 1)
    headline += others * (len(found.undecided) > 0)
    layers = (replace(candidates, boxes=found.boxes),)
    return replace(answer, headline=headline, layers=layers, points=points)


def _whole(axis: Axis, side: list[float]) -> Axis:
    lo, hi = side
    if not 0 < hi - lo < 1e7 * (axis.end - axis.start) or (axis.log and lo <= 0):
        return axis
    return axis._replace(start=lo - axis.margin, end=hi + axis.margin)


def _nearby(axis: Axis, side: list[float]) -> Axis:
    """Of solutions that run on for ever, show those nearest to zero."""
    if -math.inf < side[0] <= side[1] < math.inf:
        return axis
    nearest = min(max(0.0, side[0]), side[1])
    reach = min(max(_NEARBY, abs(nearest)), 1e99)
    return axis._replace(start=nearest - reach, end=nearest + reach, log=False)


def _of_paving(paving: iv.Paving, problem: iv.Problem) -> Answer:
    layers = layers_of(paving, problem)
    volume, counts = paving.volume, all(paving.integer)
    size = {1: "length", 2: "area"}.get(len(paving.names), "volume")
    size = "number" if counts else "volume" if any(paving.integer) else size
    bounds = f"{volume:.17}" if counts else f"{volume:.6}"
    if paving.is_empty:
        headline = _NO_SOLUTION
    elif layers[1].is_thin and paving.is_complete:
        headline = _curve_headline(layers[1], has_solutions=len(paving.inner) > 0)
    elif not len(paving.inner):
        headline = "No box is proved to hold a solution. None lies outside those shown."
    elif volume.lo == LARGEST:
        headline, bounds = f"Solutions are proved. Their {size} is {_VAST}.", _VAST
    elif counts and volume.is_point:
        bounds = f"{int(volume.lo):,}"
        headline = f"Proved: exactly {counted(int(volume.lo), 'solution')}."
    else:
        headline = f"Solutions are proved. Their {size} is in {bounds}."
    facts = [] if layers[1].is_thin else [(size.capitalize(), bounds)]
    if not counts and not layers[1].is_thin:
        most = format_up(paving.undecided_volume.hi, 3)
        share = f", or about {100 * paving.undecided_share:.2g}%".replace("1e+02", "100")
        facts.append(("Undecided", "unbounded" if most == "inf" else f"at most {most}{share}"))
    if not counts:
        facts.append(("Precision", precision_text(paving)))
    return Answer(paving, headline, TONES[paving.verdict], layers, tuple(facts))


def _curve_headline(cover: Layer, has_solutions: bool) -> str:
    if has_solutions:
        return f"Proved: there are solutions, and all lie on the {cover.label} drawn."
    return f"No solution is proved. Any that there are lie on the {cover.label} drawn."


def precision_text(paving: iv.Paving) -> str:
    """One width if all are alike, and else one for each of the first few variables."""
    widths = [number_text(float(f"{width:.2g}")) for width in paving.widths]
    named = [f"{name}\u00a0{width}" for name, width in zip(paving.names, widths, strict=True)]
    return widths[0] if len(set(widths)) == 1 else ", ".join(named[:6]) + ", …" * (len(named) > 6)


def _of_ranges(ranges: iv.Ranges) -> Answer:
    headline = "Proved: every solution lies in these ranges, which are tight to within the gap."
    if not ranges.gap_met:
        headline = "No solution lies outside these ranges, but they may be far from tight."
    outer = ranges.outer[None][: not np.isnan(ranges.outer).any()]
    layers = (Layer("outer bounds", outer, "pending", "Every solution lies in this box"),)
    ends = np.unique(ranges.points.reshape(-1, ranges.points.shape[2]), axis=0)
    ends = ends[~np.isnan(ends).any(axis=1)][..., None].repeat(2, axis=2)
    points = (Layer("extreme", ends, "inner", "At, or within rounding of, a proved solution"),)
    sides = zip(ranges.names[:_MOST_LISTED], ranges.outer.tolist(), strict=False)
    facts = tuple((name, range_text(*side)) for name, side in sides if len(outer))
    headline = _NO_SOLUTION if ranges.is_empty else headline
    return Answer(ranges, headline, TONES[ranges.verdict], layers, facts, points)


def _of_point(found: iv.Answer, is_claim: bool) -> Answer:
    headlines = {
        ("proved", False): "Proved: the marked point is a solution.",
        ("refuted", False): _NO_SOLUTION,
        ("undecided", False): "No solution is proved or ruled out.",
        ("proved", True): "Proved: the constraints hold at every point of the domain.",
        ("refuted", True): "Refuted: the constraints fail at the marked point.",
        ("undecided", True): "It is not decided whether the constraints hold everywhere.",
    }
    nothing = found.domain[None][:0]
    proof = nothing if found.proof is None else found.proof[None]
    point = Layer("counterexample" if is_claim else "solution", proof, "inner", "Proved")
    headline, tone = headlines[found.verdict, is_claim], TONES[found.verdict]
    return Answer(found, headline, tone, (pending_layer(nothing),), (), (point,))


def _of_roots(roots: iv.Roots, is_final: bool) -> Answer:
    clusters = roots.clusters if is_final else roots.undecided[:0]
    count = counted(len(roots.certified), "root")
    whole = roots.is_complete and not len(roots.undecided)
    if roots.is_empty:
        headline = _NO_SOLUTION
    elif whole:
        headline = f"Proved: exactly {count}."
    else:
        rest = f", and {counted(len(clusters), 'place')} undecided" if len(clusters) else ""
        headline = f"{count} certified{rest}."
    layers = (
        Layer("undecided", roots.undecided, "boundary", "May hold any number of solutions"),
        pending_layer(roots.pending),
    )
    points = (
        Layer("certified", roots.certified, "inner", "Proved to hold exactly one solution"),
        Layer("undecided", clusters, "boundary", "May hold any number of solutions"),
    )
    facts = (("Precision", f"{roots.resolution:.2g}"),)
    tone = TONES[roots.verdict] if whole else "unsure"
    return Answer(roots, headline, tone, layers, facts, points)


def _minimum_headline(best: iv.Minimum, problem: iv.Problem, what: str) -> str:
    if best.is_empty and problem.objective is not None:
        return "Proved: there is no solution at which the objective has a value."
    if best.is_empty:
        return _NO_SOLUTION
    if best.seems_unbounded:
        return f"The objective seems to have no {what}."
    if best.proof is None:
        return "No feasible point is proved or ruled out."
    if not best.gap_met:
        return "A feasible point is proved, but a better one is not ruled out."
    if problem.preferences:
        return "Proved: this is the best compromise, to within the gap."
    return f"Proved: the global {what} is in {best.value:.7}."


def _of_minimum(best: iv.Minimum, problem: iv.Problem) -> Answer:
    what = "maximum" if best.maximizing else "minimum"
    has_value = problem.objective is not None and not best.is_empty
    facts = [(what.title(), f"{best.value:.7}")] if has_value else []
    headline = _minimum_headline(best, problem, what)
    proof = best.boxes[:0] if best.proof is None else best.proof[None]
    name = ("best point" if problem.preferences else what) if best.gap_met else "best so far"
    points = (Layer(name, proof, "inner", "Proved feasible"),)
    if best.equation_tolerance:  # nothing is proved of the problem as it is written
        headline = f"With equations relaxed by {best.equation_tolerance:g}. {headline}"
        points = (Layer(name, proof, "boundary", "Feasible only with the equations relaxed"),)
    layers = (Layer("candidates", best.boxes, "boundary", "Every optimum lies in one of these"),)
    wishes = list(_wishes(best, problem))
    facts += [fact for fact, _ in wishes[:_MOST_LISTED]]
    tone = "unsure" if best.equation_tolerance else TONES[best.verdict]
    marks = tuple(mark for _, mark in wishes if mark is not None)
    return Answer(best, headline, tone, layers, tuple(facts), points, marks)


def _wishes(best: iv.Minimum, problem: iv.Problem) -> Iterator[tuple[Fact, Mark | None]]:
    if not isinstance(best, iv.Compromise) or not best.errors:
        return
    for wish, error, met in zip(problem.preferences, best.errors, best.met, strict=True):
        off = "not met" if wish.error == "boolean" else f"off by about {error.hi:.4g}"
        place = wish.constraint.place
        mark = Mark(place, f"This preference is {off}.", "unsure") if place and not met else None
        yield (f"Line {place.line}" if place else "Preference", "met" if met else off), mark
