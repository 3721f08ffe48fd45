"""Read the controllers of a module from TOML: `flow.name`, `filter.name` and `arbiter.name`."""

from collections.abc import Callable
from typing import Any

from intervals.agents.control.gradient_flow import GradientFlow
from intervals.agents.control.safety_filter import SafetyFilter
from intervals.agents.nets.blocks import Block
from intervals.agents.nets.formulas import Text
from intervals.agents.nets.values import formula, one_or_many, pair, ranged, settings, text
from intervals.files.toml_tables import Value

Read = Callable[[Value], Any]


def _each(read: Read) -> Read:
    return lambda value: {name: read(each) for name, each in value.entries().items()}


def _conditions(value: Value) -> list[Text]:
    return [text(item) for item in one_or_many(value)]


_FLOW: dict[str, Read] = {
    "satisfy": _conditions,
    "vary": _each(ranged),
    "drive": _each(text),
    "gain": formula,
    "limit": formula,
}
_CHOOSER: dict[str, Read] = {
    "every": formula,
    "choose": _each(pair),
    "let": _each(formula),
    "require": _conditions,
    "otherwise": _each(formula),
}
_FILTER: dict[str, Read] = {
    **_CHOOSER,
    "wish": _each(formula),
    "model": _each(formula),
    "disturbances": _each(pair),
    "keep": _conditions,
    "precision": Value.number,
}


def read_flow(name: str, value: Value) -> Block:
    return GradientFlow(name, **settings(value, _FLOW, needed=("satisfy",)))


def read_filter(name: str, value: Value) -> Block:
    return SafetyFilter(name, **settings(value, _FILTER, needed=("every", "choose")))
