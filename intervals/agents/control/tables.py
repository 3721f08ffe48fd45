"""Read the controllers of a module from TOML: `flow.name`, `filter.name` and `arbiter.name`."""

from collections.abc import Callable
from typing import Any

from intervals.agents.control.arbiter import Arbiter, Prefer
from intervals.agents.control.gradient_flow import GradientFlow
from intervals.agents.control.safety_filter import SafetyFilter
from intervals.agents.nets.blocks import Block
from intervals.agents.nets.formulas import Text
from intervals.agents.nets.values import formula, one_or_many, pair, ranged, settings, text
from intervals.files.toml_tables import Value
from intervals.model.preference import ERRORS
from intervals.search.comparators import Comparator

Read = Callable[[Value], Any]


def _each(read: Read) -> Read:
    return lambda value: {name: read(each) for name, each in value.entries().items()}


def _conditions(value: Value) -> list[Text]:
    return [text(item) for item in one_or_many(value)]


def _preferences(value: Value) -> list[Prefer]:
    """Each level has texts, or tables of `wish`, `weight` and `error`."""
    found = []
    for name, wishes in value.entries().items():
        level = int(name) if name.isdecimal() and len(name) < 10 else name
        for item in one_or_many(wishes):
            if not item.is_table:
                found.append(Prefer(text(item), level))
                continue
            table = item.table("wish", "weight", "error")
            weight = table["weight"].number() if "weight" in table else 1.0
            error = table["error"].choice(*ERRORS) if "error" in table else ERRORS[0]
            found.append(Prefer(text(table["wish"]), level, weight=weight, error=error))
    return found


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
    "time_limit": Value.number,
}
_FILTER: dict[str, Read] = {
    **_CHOOSER,
    "wish": _each(formula),
    "model": _each(formula),
    "disturbances": _each(pair),
    "keep": _conditions,
    "precision": Value.number,
}
_ARBITER: dict[str, Read] = {
    **_CHOOSER,
    "prefer": _preferences,
    "comparator": lambda value: value.choice(*Comparator),
    "tolerance": Value.number,
}


def read_arbiter(name: str, value: Value) -> Block:
    return Arbiter(name, **settings(value, _ARBITER, needed=("every", "choose")))


def read_flow(name: str, value: Value) -> Block:
    return GradientFlow(name, **settings(value, _FLOW, needed=("satisfy",)))


def read_filter(name: str, value: Value) -> Block:
    return SafetyFilter(name, **settings(value, _FILTER, needed=("every", "choose")))
