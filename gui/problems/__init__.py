"""The view of a problem: its boxes, roots or minima."""

from .view import ProblemView

__all__ = ["ProblemView"]
