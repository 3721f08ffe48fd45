"""Operators that shrink a box without losing a solution."""
