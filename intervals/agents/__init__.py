"""Constraint nets: simulation, monitoring and verification."""
