"""What a problem's result can be saved as."""

from functools import partial
from pathlib import Path

import intervals as iv
from intervals.search.boxes import picture
from intervals.search.boxes.framing import frame

from ..exporting import FIGURE_FORMATS, PICTURE_FORMATS, TABLE_FORMATS, Export
from .answers import Answer
from .axes import AxesBar
from .canvas import Canvas
from .plane import Plane
from .solving import Detail

_DATA = {**TABLE_FORMATS, ".npz": "NumPy arrays", ".json": "JSON"}
_COLOURS = {"inner": picture.PROVED, "boundary": picture.UNDECIDED, "pending": picture.PENDING}


def exports_of(
    problem: iv.Problem, answer: Answer, detail: Detail | None, axes: AxesBar, canvas: Canvas
) -> list[Export]:
    what = {iv.Paving: "Boxes", iv.Roots: "Roots"}.get(type(answer.result), "Optimum")
    exports = [Export(what, _DATA, answer.save)]
    if detail is not None and detail.paving is not None:
        exports.append(Export("Refined boxes in view", _DATA, detail.paving.save))
    if isinstance(canvas, Plane):
        cut = {problem.names[k]: float(decimal) for k, decimal in axes.held.items()}
        draw = partial(_draw, problem, answer, axes.shown, cut)
        exports.append(Export("Figure for print", FIGURE_FORMATS, draw))
    return [*exports, Export("Picture of the plot", PICTURE_FORMATS, picture=canvas.picture)]


def _draw(
    problem: iv.Problem, answer: Answer, shown: list[int], cut: dict[str, float], path: Path
) -> None:
    layers = [
        picture.Layer(each.label, each.boxes, _COLOURS[str(each.shade)], each in answer.points)
        for each in (*answer.layers, *answer.points)
    ]
    integer = [variable.integer for variable in problem.variables]
    picture.draw(layers, frame(problem.names, problem.domain, shown, cut, integer), path)
