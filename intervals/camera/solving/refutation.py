"""Prove a shot impossible, and find the rules that conflict.

A relaxation covers every take, so if the core paves it and nothing is left, there is no take. Few
of a scene's pairs of a rule, an obstacle and a moment matter, and they are found as in the exchange
method: pave those so far, take a camera that is left, and add the rules that it breaks.
"""

import itertools
import threading
from collections.abc import Iterator, Sequence

import numpy as np

from intervals.camera.rules import framing, spacing
from intervals.camera.rules.implied import Claim, claims, shows_eyes
from intervals.camera.shot import Shot
from intervals.camera.solving import relaxations
from intervals.camera.solving.attempt import Attempt
from intervals.camera.solving.motion import Cells, Motion
from intervals.camera.solving.moves import Move
from intervals.camera.solving.proof import Judge, cells_of
from intervals.camera.solving.relaxations import Family, Piece, Stations, Unknowns, WholeMove
from intervals.camera.solving.templates import holds
from intervals.camera.solving.terms import Setting, margins_at
from intervals.camera.takes import Conflict
from intervals.model.constraints import all_of
from intervals.model.graph import sides, variables_of
from intervals.model.problem import Problem
from intervals.search.controls import Budget, Progress
from intervals.search.pave.pave import pave
from intervals.search.paving import Paving

_PRECISION = 0.002  # of a fair step in each unknown
_BOXES = 10_000  # for one paving, for each unit of effort
_AROUND = 1.5  # seconds each way from a moment at which an obstacle is in the way
_THOROUGH = 8  # from this effort on, the aim is searched too


class Refuter:
    def __init__(self, shot: Shot, move: Move, judge: Judge, budget: Budget) -> None:
        self.shot, self.move, self.judge, self.budget = shot, move, judge, budget
        self.effort = 1
        self._settled: set[object] = set()  # relaxations that are known to have a member
        self._gave_up = False

    def refute(self, closest: Attempt, effort: int) -> Conflict | None:
        """Look where the closest try goes wrong. More `effort` allows more rounds and boxes."""
        self.effort, rules = effort, self.shot.required
        self.claims = list(claims(rules, self.shot.camera.move == "fixed"))
        for key, family in self._relaxations(closest):
            if key in self._settled or self.budget.reason():
                continue
            self._gave_up = False
            pieces = self._in_picture(*key) if family is None else self._on_each_side(family)
            if pieces:
                used = {rule for piece in pieces for rule in piece.rules}
                start, end = min(p.start for p in pieces), max(p.end for p in pieces)
                return Conflict(tuple(rule for rule in rules if rule in used), start, end)
            if not self._gave_up:
                self._settled.add(key)
        return None

    def _relaxations(self, closest: Attempt) -> Iterator[tuple[tuple[float, ...], Family | None]]:
        """Each with a key, cheapest first. None stands for the picture alone."""
        shot, stage, name = self.shot, self.judge.stage, self.shot.camera.move
        order = np.argsort(closest.margins[: len(shot.required)])
        moments = [closest.moments[i] for i in order if closest.margins[i] < 0.001]
        moments += [failure.time for failure in closest.failures[:1]]
        moments = list(dict.fromkeys(map(float, moments)))[: 1 + self.effort // 2]
        for time in moments:
            yield (time, 1), None
            yield (time, 0, 0), Stations(shot, stage, [time], aimed=False)
        if name != "free":
            yield (0,), WholeMove(shot, stage, self.move, ("pan", "tilt"))
        if not shot.camera.stands:
            yield from self._journeys()
        if self.effort >= _THOROUGH:
            for time in moments[:2]:
                yield (time, 3), None
                yield (time, 0, 1), Stations(shot, stage, [time], aimed=True)
            if name in ("fixed", "dolly-zoom"):
                yield (1,), WholeMove(shot, stage, self.move, ())

    def _journeys(self) -> Iterator[tuple[tuple[float, ...], Family]]:
        """Pairs of instants between which a speed limit may be too low."""
        shot = self.shot
        for claim in self.claims:
            if claim.check.measure is spacing.speed and claim.start < claim.end:
                (limit,), times = claim.check.numbers, np.linspace(claim.start, claim.end, 41)
                ends = {
                    t for r in shot.required for t in (r.start, r.end) if times[0] <= t <= times[-1]
                }
                pairs = list(itertools.combinations(sorted(ends), 2))[: self.effort]
                for body in shot.subjects[:2]:
                    places = body.centres(times)
                    gaps = np.linalg.norm(places[:, None] - places, axis=-1)
                    lead = gaps - limit * np.abs(times[:, None] - times)
                    if lead.max() > 0:
                        first, last = sorted(
                            times[list(np.unravel_index(lead.argmax(), lead.shape))]
                        )
                        pairs.insert(0, (float(first), float(last)))
                for pair in dict.fromkeys(pairs):
                    family = Stations(shot, self.judge.stage, pair, aimed=False)
                    family.link(claim.rules[0], limit)
                    yield (*pair, limit, 0), family

    def _in_picture(self, time: float, most: float) -> list[Piece] | None:
        """A conflict among the rules about the picture, for up to `most` subjects at a time."""
        now = [
            c
            for c in self.claims
            if c.start <= time <= c.end and c.check.measure in framing.FRAMING
        ]
        shown = {c.check.bodies[0]: c.rules for c in now[::-1] if shows_eyes(c.check)}
        cell = Cells.between(np.array([time]))
        for count in range(1, int(most) + 1):
            for bodies in itertools.islice(itertools.combinations(shown, count), 6):
                unknowns, view, figures = relaxations.screen(
                    self.shot, self.judge.stage, bodies, cell
                )
                pieces = []
                for rules, check, _, _ in now:
                    if set(check.bodies) <= set(bodies):
                        numbers = relaxations.numbers_of(self.shot, check)[1:]
                        body = holds(
                            check.measure, view, [figures[b] for b in check.bodies], numbers
                        )
                        pieces.append(Piece(rules, body, time, time))
                for a, b in itertools.combinations(figures.values(), 2):
                    pieces.append(
                        Piece((), all_of(relaxations.true_distances(view, a, b)), time, time)
                    )
                if len(pieces) > 1 and self._pave(unknowns, pieces).is_empty:
                    pieces = self._fewest(unknowns, pieces)
                    # The unknowns themselves say that these eyes are in the picture.
                    said = {
                        c.check.bodies[0]
                        for c in now
                        if shows_eyes(c.check) and any(c.rules == p.rules for p in pieces)
                    }
                    return pieces + [
                        Piece(shown[b], all_of([]), time, time) for b in bodies if b not in said
                    ]
        return None

    def _on_each_side(self, family: Family) -> list[Piece] | None:
        """A rule with two sides must be refuted on each. Past two such rules, they are left out."""
        known = [claim for claim in self.claims if family.knows(claim.check)]
        either = [claim for claim in known if claim.check.two_sided][:2]
        known = [claim for claim in known if not claim.check.two_sided]
        found: list[Piece] = []
        for sides_taken in itertools.product(*(claim.check.sides() for claim in either)):
            taken = [c._replace(check=side) for c, side in zip(either, sides_taken, strict=True)]
            if not (pieces := self._exchange(family, known + taken)):
                return None
            found += pieces
            if all(claim.rules != piece.rules for claim in taken for piece in pieces):
                return pieces
        return found

    def _exchange(self, family: Family, known: Sequence[Claim]) -> list[Piece] | None:
        unknowns, pieces = family.unknowns, list(family.links)
        seen: set[object] = set()
        point = np.array([sum(variable.outer) / 2 for variable in unknowns.variables])
        for _ in range(8 + self.effort):
            count = len(pieces)
            for start, end in family.spans:
                motion = family.motion(point * unknowns.steps, start)
                for claim in known:
                    clipped = claim._replace(start=max(claim.start, start), end=min(claim.end, end))
                    if clipped.start <= clipped.end:
                        pieces += self._broken(family, clipped, motion, seen)
            if len(pieces) == count and (seen or not pieces):
                return None
            seen.add(None)
            paving = self._pave(unknowns, pieces)
            if paving.is_empty:
                return self._fewest(unknowns, pieces)
            left = paving.inner if len(paving.inner) else paving.boundary
            if not len(left) or paving.stopped not in (None, "enough found"):
                break
            centre = dict(zip(paving.names, left[0].mean(axis=1), strict=True))
            point = np.array(
                [centre.get(v.name, x) for v, x in zip(unknowns.variables, point, strict=True)]
            )
        self._gave_up = True
        return None

    def _broken(
        self, family: Family, claim: Claim, motion: Motion, seen: set[object]
    ) -> list[Piece]:
        """The claim where this camera breaks it worst, unless that is among the pieces already."""
        rule, check = claim.as_rule(), claim.check
        failures = [each for each in self.judge.failures(rule, motion) if each.certain]
        failures = [each for each in failures if (check, each.obstacle, each.time) not in seen]
        if not failures:
            return []
        times = np.array([failure.time for failure in failures])
        setting = Setting(self.judge.stage, motion.rig, self.shot.camera.aspect, times)
        worst = failures[int(margins_at(setting, rule, motion).argmin())]
        seen.add((check, worst.obstacle, worst.time))
        bodies = (*check.bodies, *([self.shot.scene[worst.obstacle]] if worst.obstacle else []))
        cell = self._cell_at(
            worst.time, claim, cells_of(np.array([claim.start, claim.end]), motion.breaks, bodies)
        )
        if not (worst.obstacle and (any(b.moves for b in bodies) or not self.shot.camera.stands)):
            cell = Cells(np.array([worst.time]), np.array([worst.time]), cell.inside)
        constraint = family.constraint(check, bodies, cell)
        return [Piece(claim.rules, constraint, float(cell.start[0]), float(cell.end[0]))]

    def _cell_at(self, time: float, claim: Claim, cells: Cells) -> Cells:
        index = min(int(np.searchsorted(cells.end, time)), len(cells.end) - 1)
        start, end, inside = cells.pick(slice(index, index + 1))
        return Cells(np.maximum(start, time - _AROUND), np.minimum(end, time + _AROUND), inside)

    def _fewest(self, unknowns: Unknowns, pieces: list[Piece]) -> list[Piece]:
        """Drop each rule, and then each moment, without which nothing is left still."""
        for rule in dict.fromkeys(rule for piece in pieces for rule in piece.rules):
            rest = [piece for piece in pieces if rule not in piece.rules]
            pieces = rest if self._still_empty(unknowns, rest, pieces) else pieces
        for span in list(dict.fromkeys((piece.start, piece.end) for piece in pieces))[:6]:
            rest = [piece for piece in pieces if (piece.start, piece.end) != span]
            pieces = rest if self._still_empty(unknowns, rest, pieces) else pieces
        return pieces

    def _still_empty(self, unknowns: Unknowns, rest: list[Piece], pieces: list[Piece]) -> bool:
        return 0 < len(rest) < len(pieces) and self._pave(unknowns, rest).is_empty

    def _pave(self, unknowns: Unknowns, pieces: Sequence[Piece]) -> Paving:
        constraints = [piece.constraint for piece in pieces]
        used = set(variables_of(*(side for each in constraints for side in sides(each))))
        variables = [each for each in unknowns.variables if each in used] or unknowns.variables[:1]
        stop = threading.Event()

        def watch(progress: Progress) -> None:
            if progress.boxes > _BOXES * self.effort or self.budget.reason():
                self._gave_up = True
                stop.set()

        return pave(Problem(variables, constraints), _PRECISION, first=1, progress=watch, stop=stop)
