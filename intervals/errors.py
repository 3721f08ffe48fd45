"""The errors that bad input raises, and the means to word any message."""

import difflib
import importlib
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from types import ModuleType


@dataclass(frozen=True)
class Place:
    """Where something stands in a user's text. Lines and columns count from 1."""

    file: str | None = None
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        if self.file is not None:
            return ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        parts = (("line", self.line), ("column", self.column))
        return ", ".join(f"{name} {value}" for name, value in parts if value)


class IntervalsError(Exception):
    """Bad input: `message` is the cause, `place` where it stands, and `hint` a way to mend it."""

    def __init__(self, message: str, place: Place | None = None, hint: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.place = place or Place()
        self.hint = hint

    def __str__(self) -> str:
        text = f"{self.place}: {self.message}" if str(self.place) else self.message
        return f"{text.rstrip('.')}. {self.hint}" if self.hint else text


class ModelError(IntervalsError, ValueError):
    """A value or a model that makes no sense, such as a reversed domain."""


class ParseError(IntervalsError, ValueError):
    """Text that does not follow its format."""


class UnsupportedError(IntervalsError):
    """Something meaningful that the toolkit does not do, or that lies past a stated limit."""


class FileError(IntervalsError):
    """A file that cannot be read or written."""


class MissingExtraError(IntervalsError, ImportError):
    """A feature whose optional dependency is not installed."""


def nearest(word: str, choices: Iterable[str], *, likeness: float = 0.5) -> str | None:
    """The choice most like a word in any letter case, if their `likeness`, from 0 to 1, is met."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    found = difflib.get_close_matches(str(word).lower()[:200], by_lower_case, 1, likeness)
    return by_lower_case[found[0]] if found else None


def did_you_mean(word: str, choices: Iterable[str], *, likeness: float = 0.5) -> str | None:
    """Suggest the choice nearest to a mistyped word, if one is near.

    >>> did_you_mean("Sqr t", ["sin", "sqrt"])
    "Did you mean 'sqrt'?"
    """
    found = nearest(word, choices, likeness=likeness)
    return None if found is None else f"Did you mean '{found}'?"


def checked_choice(what: str, word: object, choices: Collection[str]) -> str:
    """The choice that a word names, in any letter case, with spaces, hyphens or underscores.

    >>> checked_choice("method", "Box DCPR", ["box-dcpr", "eia4"])
    'box-dcpr'
    """
    key = re.sub(r"[\s_]+", "-", str(word).strip().lower())
    if key not in choices:
        hint = did_you_mean(key, choices) or f"Choose from {', '.join(choices)}."
        raise ModelError(f"unknown {what} '{str(word)[:60]}'", hint=hint)
    return key


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """A number with its noun.

    >>> counted(1, "root"), counted(1200, "box", "boxes")
    ('1 root', '1,200 boxes')
    """
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """One or more words, as a sentence lists them.

    >>> listed(["x", "y", "z"], "or")
    'x, y or z'
    """
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def import_extra(module: str, extra: str, feature: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"{feature} needs {module.partition('.')[0]}, which is not installed",
            hint=f'Install the "{extra}" extra: in the source folder, pip install ".[{extra}]"',
        ) from error
