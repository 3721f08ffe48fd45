"""What one run shows about a specification. It is never a proof."""

import math
from dataclasses import dataclass
from enum import StrEnum


class Outcome(StrEnum):
    """Each equals its name in lower case. `UNDECIDED` means that the rest of the run matters."""

    SATISFIED = "satisfied"
    VIOLATED = "violated"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Judgement:
    """A monitor's verdict on a run that stops at the time `end`.

    `robustness` is how far every comparison could move, in its own units, before the verdict
    changed: positive with room to spare, negative when broken. While the verdict is undecided it
    is the margin so far. An automaton has none. `violated_at` is the first time at which the run
    up to then shows the violation, and `detail` says more where there is more to say.
    """

    verdict: Outcome
    robustness: float | None
    violated_at: float | None
    end: float
    detail: str = ""

    def __str__(self) -> str:
        if self.verdict is Outcome.VIOLATED:
            text = f"violated at t = {self.violated_at:.6g}"
        elif self.verdict is Outcome.SATISFIED:
            text = "satisfied on this run"
        else:
            text = f"undecided: not broken by t = {self.end:.6g}, where the run ends"
        if self.robustness is not None and math.isfinite(self.robustness):
            so_far = " so far" if self.verdict is Outcome.UNDECIDED else ""
            text += f" (margin{so_far} {self.robustness:.4g})"
        return f"{text}: {self.detail}" if self.detail else text
