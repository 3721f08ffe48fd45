"""The three answers."""

from enum import StrEnum


class Verdict(StrEnum):
    """Each equals its name in lower case."""

    PROVED = "proved"
    REFUTED = "refuted"
    UNDECIDED = "undecided"
