"""Formulas, ranges and names from the values of a TOML file."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from intervals.agents.nets.formulas import Ranged, Text
from intervals.files.toml_tables import Value


def text(value: Value) -> Text:
    return Text(value.text(), value.place_in_text(0))


def formula(value: Value) -> Text:
    """A formula in quotes, or a number with its exact decimal. True and false are 1 and 0."""
    if value.is_boolean:
        return Text(str(int(value.boolean())), value.place)
    if value.is_number:
        return Text(value.decimal(), value.place)
    if not value.is_text:
        raise value.mismatch("a number or a formula in quotes")
    return text(value)


def pair(value: Value) -> tuple[Text, Text]:
    first, second = value.items(2)
    return formula(first), formula(second)


def ranged(value: Value) -> Ranged:
    return pair(value) if value.is_array else formula(value)


def one_or_many(value: Value | None) -> list[Value]:
    """As `Value.one_or_many`, for a key that may be left out."""
    return [] if value is None else value.one_or_many()


def names(value: Value | None) -> list[str] | None:
    return None if value is None else [item.text().strip() for item in one_or_many(value)]


def settings(
    value: Value, readers: Mapping[str, Callable[[Value], Any]], needed: Sequence[str] = ()
) -> dict[str, Any]:
    """A table as keyword arguments, each read by the function of its key, with their `place`."""
    table = value.table(*readers)
    return {
        "place": value.key_place,
        **{key: readers[key](table[key]) for key in (*needed, *table)},
    }
