"""Pave the solutions of a problem with inner and boundary boxes: set inversion (SIVIA)."""
