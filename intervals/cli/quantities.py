"""Read numbers, times and sizes from the command line."""

import math
import re
from collections.abc import Mapping

import typer

from intervals.files.symbols import plain

_SECONDS = {"": 1, "ms": 1e-3, "s": 1, "m": 60, "min": 60, "h": 3600}
_BYTES = {
    f"{prefix}{ending}": base**power
    for power, prefix in enumerate("kmgt", 1)
    for ending, base in (("", 1000), ("b", 1000), ("ib", 1024))
}


def positive(text: str) -> float:
    return _quantity(text, {"": 1}, "a positive number, such as 0.01")


def not_negative(text: str) -> float:
    return _quantity(text, {"": 1}, "zero or a positive number, such as 0.01", zero=True)


def seconds(text: str) -> float:
    """A time limit.

    >>> seconds("2.5"), seconds("10 min"), seconds("0s")
    (2.5, 600.0, 0.0)
    """
    return _quantity(text, _SECONDS, "a time, such as 30, 10min or 2h", zero=True)


def size(text: str) -> float:
    """A number of bytes. A small bare number is refused: it is more likely to mean MB or GB.

    >>> size("1.5GB"), size("2e9")
    (1500000000.0, 2000000000.0)
    """
    wanted = "a size with its unit, such as 500MB or 2GB"
    value = _quantity(text, {"": 1, "b": 1, **_BYTES}, wanted)
    if value < 100_000 and not text[-1].isalpha():
        raise typer.BadParameter(f"{text!r} is not {wanted}.")
    return value


def _quantity(text: object, units: Mapping[str, float], wanted: str, zero: bool = False) -> float:
    match = re.fullmatch(r"\+?((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?([a-z]*)", _tidy(text))
    value = float(match[1]) * units.get(match[2], math.nan) if match else math.nan
    if not (0 < value < math.inf or (zero and value == 0)):
        raise typer.BadParameter(f"{text!r} is not {wanted}.")
    return value


def _tidy(text: object) -> str:
    return plain(str(text)).text.strip().lower()
