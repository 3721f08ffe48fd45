"""Read shots and nets: typed values that know where they stand.

>>> top = parse_toml('''
... kind = "shot"
... [Camera]
... move = “Dolly”
... lens = [24, 85.5]
... ''', kind="shot").table("camera", "actors")
>>> camera = top["camera"].table("move", "lens")
>>> camera["move"].choice("fixed", "dolly")
'dolly'
>>> longest = camera["lens"].items(2)[1]
>>> longest.number(), longest.exact(), longest.decimal(), str(longest.place)
(85.5, Fraction(171, 2), '85.5', 'line 5, column 13')
>>> top["camera"].table("move", "lense")
Traceback (most recent call last):
intervals.errors.ParseError: line 5, column 1: unknown key 'lens' in camera. Did you mean 'lense'?
"""

import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from intervals.errors import ModelError, ParseError, Place, UnsupportedError, did_you_mean, listed
from intervals.files.atomic import PathLike, checked_path
from intervals.files.symbols import plain
from intervals.files.text import normalise, read_text
from intervals.files.toml_source import Numeral, Span, TomlSource
from intervals.rounding_mode import in_default_rounding

FORMAT = 1
MOST_BYTES = 4_000_000
MOST_DIGITS = 1000

_KEYS_OF_KIND = {"shot": ("camera", "actors", "shot"), "net": ("modules", "spec", "until")}
_HUGE_EXPONENT = re.compile(r"[eE][-+]?0*[1-9]\d{3}")
_ESCAPED = re.compile(r"(\\\s*\n\s*)|\\u\w{4}|\\U\w{8}|\\x\w\w|\\?.", re.DOTALL)


@dataclass(frozen=True)
class Value:
    """One value of a file. Each method reads it as a type, or raises an error at its place.

    `name` is its path for messages, such as `camera.lens`; an array's items share the array's.
    """

    name: str
    _item: Any = field(repr=False)
    _span: Span = field(repr=False)
    _source: TomlSource = field(repr=False)

    @property
    def place(self) -> Place:
        return self._source.place(self._span.start)

    @property
    def key_place(self) -> Place:
        return self._source.place(self._span.key_start)

    @property
    def is_number(self) -> bool:
        return type(self._item) in (int, Numeral)

    @property
    def is_boolean(self) -> bool:
        return isinstance(self._item, bool)

    @property
    def is_text(self) -> bool:
        return isinstance(self._item, str)

    @property
    def is_array(self) -> bool:
        return isinstance(self._item, list)

    @property
    def is_table(self) -> bool:
        return isinstance(self._item, dict)

    def error(self, message: str, hint: str | None = None) -> ParseError:
        """An error at this value, for the caller to raise."""
        return ParseError(message, self.place, hint)

    def mismatch(self, wanted: str, hint: str | None = None) -> ParseError:
        """An error which says that this value must be `wanted`, such as "a number or a range"."""
        return self.error(f"{self.name} must be {wanted}, not {self._description()}", hint)

    def decimal(self) -> str:
        """A number's exact text, such as '0.1', for `Interval` or an expression."""
        if not self.is_number:
            raise self._no_number("a number")
        text = self._numeral().replace("_", "").removeprefix("+")
        if "nan" in text or "inf" in text:
            raise self.mismatch("a finite number")
        too_long = len(text) > MOST_DIGITS or _HUGE_EXPONENT.search(text)
        if too_long or math.isinf(float(text)):
            raise self.error(f"{self.name} is beyond the range of floating-point numbers")
        return text

    def exact(self) -> Fraction:
        """The number that the file spells, with no rounding."""
        return Fraction(self.decimal())

    @in_default_rounding
    def number(self) -> float:
        """The nearest float. For a proof, use `exact` or `decimal`."""
        return float(self.decimal())

    def integer(self) -> int:
        if not self.is_number or self.exact().denominator != 1:
            raise self._no_number("a whole number")
        return int(self.exact())

    def boolean(self) -> bool:
        if not self.is_boolean:
            raise self.mismatch("true or false")
        return bool(self._item)

    def text(self) -> str:
        """A string as written. Pass it through `symbols.plain` before parsing it."""
        if not self.is_text:
            raise self.mismatch("text in quotes")
        return str(self._item)

    def place_in_text(self, offset: int) -> Place:
        """Where the character `self.text()[offset]` stands in the file."""
        source, start = self._source.text, self._span.start
        opening = re.compile("\"\"\"\n?|'''\n?|.").match(source, start)
        position = opening.end() if opening else start
        if plain(source[start]).text == "'":
            return self._source.place(position + offset)
        characters = (each for each in _ESCAPED.finditer(source, position) if not each[1])
        for _, character in zip(range(offset + 1), characters, strict=False):
            position = character.start()
        return self._source.place(position)

    def choice(self, *options: str) -> str:
        """The one of `options` that this string names, in any letter case."""
        by_keyword = {keyword(option): option for option in options}
        if not self.is_text or keyword(self.text()) not in by_keyword:
            hint = did_you_mean(self.text(), options) if self.is_text else None
            raise self.mismatch(listed(options, "or"), hint)
        return by_keyword[keyword(self.text())]

    def items(self, count: int | None = None) -> list["Value"]:
        """An array's values; there must be `count` of them, if that is given."""
        if not self.is_array or count not in (None, len(self._item)):
            raise self.mismatch("an array" if count is None else f"an array of {count}")
        return [self._child(self.name, index, item) for index, item in enumerate(self._item)]

    def one_or_many(self) -> list["Value"]:
        """An array's values, where a single one may stand without brackets."""
        return self.items() if self.is_array else [self]

    def entries(self) -> dict[str, "Value"]:
        """A table whose keys are the user's own names, in their own letter case."""
        if not self.is_table:
            raise self.mismatch("a table")
        prefix = f"{self.name}." if self.name else ""
        return {key: self._child(prefix + key, key, item) for key, item in self._item.items()}

    def table(self, *keys: str) -> "Table":
        """A table that may hold `keys`, in any letter case, and no others.

        The top of a file may also hold `format` and `kind`.
        """
        known = keys if self.name else (*keys, "format", "kind")
        by_keyword = {keyword(key): key for key in known}
        values: dict[str, Value] = {}
        for written, value in self.entries().items():
            key = by_keyword.get(keyword(written))
            if key is None:
                hint = did_you_mean(written, known) or f"The keys here are {listed(known)}."
                where = f" in {self.name}" if self.name else ""
                raise ParseError(f"unknown key '{written[:60]}'{where}", value.key_place, hint)
            if key in values:
                raise ParseError(f"'{key}' is given twice", value.key_place)
            values[key] = replace(value, name=value.name.removesuffix(written) + key)
        return Table(self, values)

    def _no_number(self, wanted: str) -> ParseError:
        quoted = self.is_text and re.fullmatch(r"[-+]?[\d.]+", self._item)
        return self.mismatch(wanted, "Leave out the quotes." if quoted else None)

    def _numeral(self) -> str:
        return self._item.text if isinstance(self._item, Numeral) else str(Decimal(self._item))

    def _child(self, name: str, key: str | int, item: object) -> "Value":
        return Value(name, item, self._span.part(key), self._source)

    def _description(self) -> str:
        if self.is_array:
            return f"an array of {len(self._item)}"
        if self.is_table:
            return "a table"
        if self.is_number:
            return self._numeral()[:60]
        return f'"{self._item[:60]}"' if self.is_text else str(self._item).lower()


@dataclass(frozen=True)
class Table:
    """A table with known keys. `table[key]` is one that must be there; `get` one that may."""

    value: Value
    _values: dict[str, Value]

    @property
    def place(self) -> Place:
        return self.value.place

    def __getitem__(self, key: str) -> Value:
        if key not in self._values:
            raise self.value.error(f"{self.value.name or 'the file'} needs the key '{key}'")
        return self._values[key]

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def get(self, key: str) -> Value | None:
        return self._values.get(key)


def read_toml(path: PathLike, kind: str | None = None) -> Value:
    """The top table of a file. A future `format` is refused, as is a kind other than `kind`."""
    return parse_toml(read_text(path, MOST_BYTES), path, kind)


def parse_toml(text: str, file: PathLike | None = None, kind: str | None = None) -> Value:
    """As `read_toml`, from text."""
    if not isinstance(text, str):
        raise ModelError(f"expected the text of a file, not {type(text).__name__}")
    if file is not None:
        checked_path(file)
        file = os.fspath(file)
    if len(text) > MOST_BYTES:
        raise UnsupportedError(f"the limit on a TOML text is {MOST_BYTES / 1e6:g} MB", Place(file))
    source = _source(normalise(text), file)
    top = Value("", source.values, source.spans, source)
    version = _top_key(top, "format")
    if version is not None and version.integer() > FORMAT:
        message = f"this file has format {version.integer()}, and this version reads up to {FORMAT}"
        raise UnsupportedError(message, version.place, "Upgrade Intervals.")
    if version is not None and version.integer() < 1:
        raise version.mismatch(str(FORMAT))
    if kind is not None and (found := kind_of(top)) not in (None, kind):
        raise (_top_key(top, "kind") or top).error(f"this file is a {found}, not a {kind}")
    return top


def kind_of(top: Value) -> str | None:
    """Whether a file is a "shot" or a "net": by its `kind`, or failing that by its tables."""
    if (stated := _top_key(top, "kind")) is not None:
        return stated.choice(*_KEYS_OF_KIND)
    keys = {keyword(key) for key in top.entries()}
    likely = [kind for kind, telling in _KEYS_OF_KIND.items() if keys.intersection(telling)]
    return likely[0] if len(likely) == 1 else None


def keyword(word: str) -> str:
    """The form in which keys and choices are compared.

    >>> keyword(" Dolly Zoom") == keyword("dolly_zoom") == "dolly-zoom"
    True
    """
    return re.sub(r"[-_\s]+", "-", plain(word).text.strip().casefold())


@lru_cache(maxsize=1)
def _source(text: str, file: str | None) -> TomlSource:
    """The latest is kept: a file is asked for its kind, and then read."""
    return TomlSource(text, file)


def _top_key(top: Value, key: str) -> Value | None:
    return next((value for name, value in top.entries().items() if keyword(name) == key), None)
