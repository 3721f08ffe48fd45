"""Have the kernels compiled before a search's clock starts."""

from intervals.contractors.forall.decide import KERNELS
from intervals.engine.batches import enclose_boxes, evaluate_points


def load_kernels() -> None:
    for each in (evaluate_points, enclose_boxes, *KERNELS):
        each.load()
