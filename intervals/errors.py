"""The errors that bad input raises, and the means to word them."""

import difflib
import importlib
from collections.abc import Iterable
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


def did_you_mean(word: str, choices: Iterable[str]) -> str | None:
    """Suggest the choice nearest to a mistyped word, if one is near.

    >>> did_you_mean("Sqr t", ["sin", "sqrt"])
    "Did you mean 'sqrt'?"
    """
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower()[:200], by_lower_case, n=1, cutoff=0.5)
    return f"Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else None


def import_extra(module: str, extra: str, feature: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"{feature} needs {module.partition('.')[0]}, which is not installed",
            hint=f'Install the "{extra}" extra: in the source folder, pip install ".[{extra}]"',
        ) from error
