"""Paving, root finding and minimisation."""
