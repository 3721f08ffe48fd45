"""The three answers."""

from enum import StrEnum
from typing import Any


class Verdict(StrEnum):
    """Each equals its name in lower case."""

    PROVED = "proved"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


class TrueIfProved:
    """Makes a result false unless its `verdict` is proved, so that asserting it can fail."""

    def __bool__(self: Any) -> bool:
        return self.verdict is Verdict.PROVED
