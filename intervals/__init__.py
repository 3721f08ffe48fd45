"""Answers to questions about real-valued constraints, with proof."""

from intervals.arithmetic import Interval, pi

__all__ = ["Interval", "pi"]
