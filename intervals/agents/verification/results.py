"""What verification answers."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, Context
from typing import TYPE_CHECKING

import numpy as np

from intervals.agents.signals import Signal
from intervals.agents.trace import SUFFIXES, Trace
from intervals.agents.verification.pictures import draw_flowpipe
from intervals.arithmetic import Interval
from intervals.errors import ModelError, did_you_mean
from intervals.files import PathLike
from intervals.files.csv_tables import write_csv
from intervals.files.suffixes import suffix_of
from intervals.jit import Floats, Floats2, Floats3
from intervals.plotting.display import Displayed
from intervals.runtime.controls import Stop, whole_number
from intervals.search.verdict import TrueIfProved, Verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ALL_TIME = "for every run and all time"
CAVEAT = "for as long as a run goes on"  # on a proof that does not show that time goes on


@dataclass(frozen=True, eq=False, repr=False)
class Flowpipe(Displayed):
    """Boxes that hold every run up to the time `until`. They may overlap.

    At each such time, a run is in some box i whose `times[i]` holds that time, and there its
    location `names[k]` lies in `bounds[i, k]`. `stopped` says why it ends early, if it does.
    """

    names: tuple[str, ...]
    times: Floats2
    bounds: Floats3
    until: float
    stopped: str | None = None

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, name: str) -> Floats2:
        """The bounds of one location in each box."""
        if name not in self.names:
            raise ModelError(f"the net has no '{name}'", hint=did_you_mean(name, self.names))
        return self.bounds[:, self.names.index(name)]

    def at(self, time: float) -> dict[str, Interval]:
        """Where each location can be at a time."""
        if not (isinstance(time, numbers.Real) and 0 <= time <= self.until and len(self)):
            raise ModelError(f"the flowpipe runs from 0 to {self.until:g}, not {time!r}")
        there = self.bounds[(self.times[:, 0] <= time) & (time <= self.times[:, 1])]
        ends = zip(there[..., 0].min(axis=0), there[..., 1].max(axis=0), strict=True)
        return {name: Interval(*pair) for name, pair in zip(self.names, ends, strict=True)}

    def envelope(self, name: str, *, bins: int = 400) -> tuple[Floats, Floats2]:
        """For drawing: the edges of equal bins of time, and a location's bounds in each."""
        edges = np.linspace(0.0, self.until, whole_number("bins", bins) + 1)
        first = np.clip(edges.searchsorted(self.times[:, 0]) - 1, 0, bins - 1)
        last = np.clip(edges.searchsorted(self.times[:, 1], side="right") - 1, first, bins - 1)
        hull, bounds = np.tile([np.inf, -np.inf], (bins, 1)), self[name]
        for offset in range(int((last - first).max(initial=-1)) + 1):
            wide = np.flatnonzero(first + offset <= last)
            np.minimum.at(hull[:, 0], first[wide] + offset, bounds[wide, 0])
            np.maximum.at(hull[:, 1], first[wide] + offset, bounds[wide, 1])
        return edges, hull

    def save(self, path: PathLike) -> None:
        """Write a `.csv` with a row for each box: the bounds of `t` and of each location."""
        suffix_of(path, SUFFIXES)
        header = [f"{name}_{end}" for name in ("t", *self.names) for end in ("lo", "hi")]
        table = np.concatenate([self.times[:, None], self.bounds], axis=1)
        write_csv(path, header, (box.ravel().tolist() for box in table))

    def plot(
        self,
        path: PathLike | None = None,
        *,
        names: str | Sequence[str] | None = None,
        title: str | None = None,
    ) -> "Figure":
        """Draw a band for each of `names`, and save the picture if asked."""
        return draw_flowpipe(self, None, path, names, title)

    def __repr__(self) -> str:
        ending = f"; {self.stopped}" if self.stopped else ""
        return f"<Flowpipe of {len(self)} boxes up to t = {self.until:g}{ending}>"


@dataclass(frozen=True, eq=False)
class Counterexample:
    """A run that is proved to break a spec, by the time `time` at the latest.

    `values` are its ranged starts and parameters, and `seed` that of its noise, as `simulate`
    takes them. `trace` is that simulation.
    """

    values: Mapping[str, float | Signal]
    seed: int
    time: float
    trace: Trace = field(repr=False)


@dataclass(frozen=True, eq=False)
class Answer(TrueIfProved):
    """The verdict on one spec, and the `reason` for it in words.

    A proof covers every run up to `until`, which is infinite if nothing later can undo it.
    `time_bound` is the time by which a Liapunov or timing function shows that the goal is met.
    """

    verdict: Verdict
    reason: str
    until: float = math.inf
    counterexample: Counterexample | None = None
    time_bound: float | None = None

    def __str__(self) -> str:
        colon = ":" if self.verdict is Verdict.UNDECIDED else ""
        return f"{self.verdict}{colon} {self.reason}"


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Displayed, TrueIfProved):
    """An answer for each spec, by name. `pieces` is how many boxes of unknowns were followed.

    `flowpipe` holds the runs as far as all were followed. It is None if none had to be.
    """

    answers: Mapping[str, Answer]
    flowpipe: Flowpipe | None
    pieces: int
    seconds: float
    stopped: Stop | None = None

    @property
    def verdict(self) -> Verdict:
        """Refuted if any spec is, and proved if all are."""
        found = {answer.verdict for answer in self.answers.values()}
        worst_first = (Verdict.REFUTED, Verdict.UNDECIDED, Verdict.PROVED)
        return next((verdict for verdict in worst_first if verdict in found), Verdict.UNDECIDED)

    @property
    def counterexample(self) -> Counterexample | None:
        """That of the first spec that is refuted."""
        return next((a.counterexample for a in self.answers.values() if a.counterexample), None)

    def plot(
        self,
        path: PathLike | None = None,
        *,
        names: str | Sequence[str] | None = None,
        title: str | None = None,
    ) -> "Figure":
        """Draw the flowpipe, with the run that breaks a spec if there is one."""
        if self.flowpipe is None:
            raise ModelError("this answer needed no flowpipe", hint="Get one with flowpipe(net).")
        run = self.counterexample.trace if self.counterexample else None
        return draw_flowpipe(self.flowpipe, run, path, names, title)

    def __getitem__(self, name: str) -> Answer:
        if name not in self.answers:
            raise ModelError(f"there is no spec '{name}'", hint=did_you_mean(name, self.answers))
        return self.answers[name]

    def __str__(self) -> str:
        return "\n".join(f"{name}: {answer}" for name, answer in self.answers.items())

    def __repr__(self) -> str:
        verdicts = ", ".join(f"{name} {answer.verdict}" for name, answer in self.answers.items())
        return f"<Verification: {verdicts}>"


def up_to(until: float) -> str:
    """The reason of a proof that ends at a time."""
    return f"for every run up to t = {until:.15g}, and not beyond"


def with_caveat(reason: str) -> str:
    """The reason of a proof, which now says once, at its end, that a run may stop."""
    note = f" ({CAVEAT})"
    return reason.replace(note, "") + note


def rounded_up(time: float) -> float:
    """A time for a message, to four figures."""
    return float(Context(prec=4, rounding=ROUND_CEILING).create_decimal(f"{time:.11g}"))
