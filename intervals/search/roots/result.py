"""The result of `solve`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from intervals.files import PathLike
from intervals.jit import Floats2, Floats3
from intervals.search.boxes import picture
from intervals.search.boxes.framing import Cut, frame
from intervals.search.boxes.storage import SavedBoxes, save_boxes
from intervals.search.controls import Stop
from intervals.search.roots.clusters import Grain
from intervals.search.roots.overlaps import hulls
from intervals.search.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GROUPS = ("certified", "undecided", "pending")


@dataclass(frozen=True, eq=False, repr=False)
class Roots:
    """Each `certified` box holds exactly one solution, and every solution lies in some box.

    No two certified boxes meet. An `undecided` box may hold any number of solutions: it is a small
    cluster, or part of the cover of a curve or a region. Such boxes were split down to the width
    `resolution`, which is `eps` unless that would have made too many. `pending` boxes were not
    reached, for the reason `stopped`. Each array has the shape (boxes, variables, 2).
    """

    names: tuple[str, ...]
    certified: Floats3
    undecided: Floats3
    pending: Floats3
    domain: Floats2
    eps: float
    resolution: float
    stopped: Stop | None
    seconds: float
    examined: int
    integer: tuple[bool, ...]

    @property
    def verdict(self) -> Verdict:
        """Whether there is a solution: proved by a certified box, and refuted by no box at all."""
        if len(self.certified):
            return Verdict.PROVED
        return Verdict.REFUTED if self.is_empty else Verdict.UNDECIDED

    @property
    def is_empty(self) -> bool:
        """Whether the problem is proved to have no solution."""
        return not (len(self.certified) or len(self.undecided) or len(self.pending))

    @property
    def is_complete(self) -> bool:
        """Whether the search ran to its end."""
        return len(self.pending) == 0

    @property
    def points(self) -> Floats2:
        """The middle of each certified box, with shape (roots, variables)."""
        return self.certified[..., 0] / 2 + self.certified[..., 1] / 2

    @cached_property
    def clusters(self) -> Floats3:
        """A box around each connected group of undecided boxes."""
        if len(self.undecided) < 2:
            return self.undecided
        grain = Grain(self.domain, np.array(self.integer), self.eps, self.resolution)
        return hulls(self.undecided, grain.clusters(self.undecided))

    def save(self, path: PathLike) -> None:
        """Write a `.npz`, `.csv` or `.json` file. As text, bounds round outward."""
        groups = {"domain": self.domain[None], **{name: getattr(self, name) for name in _GROUPS}}
        about = {
            "eps": self.eps,
            "resolution": self.resolution,
            "stopped": self.stopped,
            "seconds": self.seconds,
            "examined": self.examined,
            "integer": [k for k, whole in enumerate(self.integer) if whole],
        }
        save_boxes(path, SavedBoxes("roots", self.names, groups, about))

    def plot(
        self,
        path: PathLike | None = None,
        *,
        axes: str | Sequence[str | int] | None = None,
        slice: Cut | None = None,
        ax: "Axes | None" = None,
        title: str | None = None,
    ) -> "Axes":
        """Draw the roots as dots and a cover as boxes; the arguments are those of `Paving.plot`."""
        layers = [
            picture.Layer("pending", self.pending, picture.PENDING),
            picture.Layer(
                "undecided",
                self.undecided,
                picture.UNDECIDED,
                marked=len(self.clusters) == len(self.undecided) and self.resolution == self.eps,
            ),
            picture.Layer("certified", self.certified, picture.PROVED, marked=True),
        ]
        chosen = frame(self.names, self.domain, axes, slice, self.integer)
        return picture.draw(layers, chosen, path, ax, title)

    def __repr__(self) -> str:
        names = ", ".join(self.names) if len(self.names) <= 8 else f"{len(self.names)} variables"
        if self.is_empty:
            return f"<Roots in {names}: proved to be none>"
        counts = {group: len(getattr(self, group)) for group in _GROUPS}
        parts = [", ".join(f"{count:,} {group}" for group, count in counts.items() if count)]
        if self.resolution > self.eps:
            parts.append(f"resolution {self.resolution:.2g}")
        if self.stopped:
            parts.append(f"stopped: {self.stopped}")
        return f"<Roots in {names}: {'; '.join(parts)}>"
