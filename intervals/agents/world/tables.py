"""Read the `[world]` table of a net."""

from collections.abc import Callable
from typing import Any

from intervals.agents.nets.values import formula, names, one_or_many, pair, settings, text
from intervals.agents.world.shapes import COLOURS, KINDS, Shape, World
from intervals.files.toml_tables import Value


def _drag(value: Value) -> Any:
    if value.is_table:
        return {name: formula(each) for name, each in value.entries().items()}
    return value.boolean()


_SETTINGS: dict[str, Callable[[Value], Any]] = {
    "at": pair,
    "angle": formula,
    "radius": formula,
    "size": pair,
    "spread": formula,
    "points": lambda value: [pair(point) for point in value.items()],
    "text": Value.text,
    "value": formula,
    "colour": lambda value: value.choice(*COLOURS),
    "fill": Value.boolean,
    "opacity": Value.number,
    "trail": Value.boolean,
    "when": text,
    "drag": _drag,
}


def read_world(value: Value) -> World:
    """Shapes are written as blocks are, `circle.ball = { ... }`, and drawn in the file's order."""
    table = value.table("view", "plots", *KINDS)
    shapes = [
        Shape(name, kind, **settings(each, _SETTINGS))
        for kind in KINDS
        if kind in table
        for name, each in table[kind].entries().items()
    ]
    shapes.sort(key=lambda shape: (shape.place and shape.place.line) or 0)
    view = None
    if "view" in table:
        view = [[end.number() for end in side.items(2)] for side in table["view"].items(2)]
    plots = [names(group) or [] for group in one_or_many(table.get("plots"))]
    return World(view=view, shapes=shapes, plots=plots, place=value.key_place)
