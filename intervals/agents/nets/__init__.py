"""Constraint nets: blocks, modules, and the flat system that they mean."""
