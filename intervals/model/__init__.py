"""Expressions, constraints, problems and the text language."""
