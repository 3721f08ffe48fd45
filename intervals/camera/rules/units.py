"""Numbers with units in a rule's text, converted to metres, seconds and degrees."""

import math
import re
from typing import NamedTuple

from intervals.camera.values import LARGEST
from intervals.errors import ModelError

NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d{1,3})?"

_LENGTHS = {
    r"m|met(?:re|er)s?": 1.0,
    r"cm|centimet(?:re|er)s?": 0.01,
    r"km|kilomet(?:re|er)s?": 1000.0,
    r"ft|feet|foot|'": 0.3048,
    r"inch(?:es)?|\"": 0.0254,
    r"yds?|yards?": 0.9144,
    r"miles?": 1609.344,
}
_ANGLES = {r"degs?|degrees?": 1.0, r"rads?|radians?": 180 / math.pi}
_PER = r"\s*(?:/|per\b|an?\b)\s*"
_SECOND, _HOUR = rf"{_PER}(?:seconds?|sec|s)", rf"{_PER}(?:hour|hr|h)"
_SQUARED = rf"{_SECOND}\s*(?:\^?\s*2|{_SECOND}|squared)"

# Each unit's spelling, with the kind of quantity and its size. Longer spellings come first.
_UNITS: dict[str, tuple[str, float]] = {
    **{f"(?:{unit}){_SQUARED}": ("ACCELERATION", size) for unit, size in _LENGTHS.items()},
    **{f"(?:{unit}){_SECOND}": ("SPEED", size) for unit, size in _LENGTHS.items()},
    **{f"(?:{unit}){_HOUR}": ("SPEED", size / 3600) for unit, size in _LENGTHS.items()},
    **{f"(?:{unit}){_SECOND}": ("RATE", size) for unit, size in _ANGLES.items()},
    **{unit: ("LENGTH", size) for unit, size in _LENGTHS.items()},
    **{unit: ("ANGLE", size) for unit, size in _ANGLES.items()},
    r"mm|millimet(?:re|er)s?": ("MM", 1.0),
    r"kph|kmh": ("SPEED", 1 / 3.6),
    r"mph": ("SPEED", 0.44704),
    r"knots?|kts?": ("SPEED", 1852 / 3600),
    r"rpm": ("RATE", 6.0),
    r"g": ("ACCELERATION", 9.80665),
    r"%|per\s*cent": ("PERCENT", 1.0),
}
KINDS = frozenset(kind for kind, _ in _UNITS.values())
_UNIT = rf"(?:{'|'.join(_UNITS)})(?![a-z])"
_VALUE = rf"(?<![\w.]){NUMBER}"
QUANTITY = (
    rf"(?:(?:between\s*)?(?P<low>{_VALUE})[-\s]*?(?P<low_unit>{_UNIT})?\s*"
    rf"(?:to|-|(?<=\s)and)\s*(?=[\d.])|(?<![\w.]))(?P<value>{NUMBER})[-\s]*(?P<unit>{_UNIT})"
)

_COUNTS = "one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905
_NUMBER_WORDS = {r"half(?: an?)?|a half": 0.5, r"an?(?= (?:metre|meter|foot|second)\b)": 1}
_NUMBER_WORDS |= {word: count for count, word in enumerate(_COUNTS, start=1)}
_NUMBER_WORDS |= {"fifteen": 15, "twenty": 20, "thirty": 30, "forty": 40, "forty[- ]five": 45}
_NUMBER_WORDS |= {"fifty": 50, "sixty": 60, "ninety": 90, "(?:a|one) hundred": 100}
_COUNTED = rf"(?=[-\s]+(?:(?:to|and)\s+\w+\s+)?(?:{_UNIT}|sec|frames))"


class Quantity(NamedTuple):
    """A range of values. `nominal` is the number as written, if it was one number alone."""

    kind: str
    low: float
    high: float
    nominal: float | None = None

    @classmethod
    def about(cls, kind: str, value: float, share: float = 0.1) -> "Quantity":
        """One number stands for a range, since a proof needs some room: by default 10% each way,
        or 5 degrees."""
        room = 50 * share if kind == "ANGLE" else share * (abs(value) or 1)
        return cls(kind, value - room, value + room, value)

    def at_least(self) -> "Quantity":
        return Quantity(self.kind, self.low if self.nominal is None else self.nominal, math.inf)

    def at_most(self) -> "Quantity":
        return Quantity(self.kind, -math.inf, self.high if self.nominal is None else self.nominal)


def number(text: str) -> float:
    if not abs(value := float(text.replace(",", "."))) <= LARGEST:
        raise ModelError(f"{text} is past the limit of {LARGEST:.0f}")
    return value


def comma_notes(text: str) -> list[str]:
    """A note for each number whose comma might have been meant to part thousands.

    >>> comma_notes("from 0,125 m to 1,500 m")
    ['1,500 is read as 1.5, with a decimal comma; write 1500 if you meant that']
    """
    return [
        f"{each} is read as {spelt(number(each))}, with a decimal comma; "
        f"write {each.replace(',', '')} if you meant that"
        for each in re.findall(r"(?<![\w.,])[1-9]\d{0,2},\d{3}(?![\d,])", text)
    ]


def spelt(value: float) -> str:
    """A converted number as it appears in a rule."""
    return f"{value:.9g}"


def with_digits(text: str) -> str:
    """Write in digits the numbers that are spelt out before a unit.

    >>> with_digits("two shot from half a metre, for two to three seconds")
    'two shot from 0.5 metre, for 2 to 3 seconds'
    """
    words = "|".join(sorted(_NUMBER_WORDS, key=len, reverse=True))

    def digits(match: re.Match[str]) -> str:
        is_per = re.search(r"(?i)(?:met(?:re|er)s?|feet|degrees)\s*$", text[: match.start()])
        if is_per and match[0].lower() == "a":  # "2 metres a second"
            return match[0]
        return _digits(text[match.start() :], len(match[0]))

    return re.sub(rf"(?i)\b(?:{words}){_COUNTED}", digits, text)


def _digits(text: str, length: int) -> str:
    found = ((re.match(f"(?i){word}", text), value) for word, value in _NUMBER_WORDS.items())
    return next(f"{value:g}" for match, value in found if match and match.end() == length)


def quantities(match: re.Match[str]) -> list[Quantity]:
    """What a match of `QUANTITY` stands for: one range, or two numbers of different kinds.

    >>> quantities(re.search(QUANTITY, "from 50 cm to 10 ft away"))
    [Quantity(kind='LENGTH', low=0.5, high=3.048, nominal=None)]
    """
    kind, size = _unit(match["unit"])
    value = number(match["value"]) * size
    if match["low"] is None:
        return [Quantity.about(kind, value)]
    first_kind, first_size = _unit(match["low_unit"] or match["unit"])
    first = number(match["low"]) * first_size
    is_list = re.search(r"\sand\s", match[0]) and not match[0].startswith("between")
    if first_kind != kind or is_list:
        return [Quantity.about(first_kind, first), Quantity.about(kind, value)]
    return [Quantity(kind, first, value)]


def _unit(text: str) -> tuple[str, float]:
    return next(meaning for unit, meaning in _UNITS.items() if re.fullmatch(unit, text))
