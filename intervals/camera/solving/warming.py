"""Have kernels compiled before a search catches Ctrl-C, which then still ends the wait."""

from intervals.contractors.forall.decide import KERNELS
from intervals.engine.batches import enclose_boxes, evaluate_points


def load_kernels() -> None:
    """Those that find and prove a take."""
    for each in (evaluate_points, enclose_boxes, *KERNELS):
        each.load()
