"""The desktop application. `view` says how the view of a kind of file fits into the window."""

from .launch import main

__all__ = ["main"]
