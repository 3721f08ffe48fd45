"""Validated steps of an ordinary differential equation from a set of states, in Taylor models."""
