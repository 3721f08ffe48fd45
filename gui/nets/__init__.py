"""The view of a net: its world, its diagram, its traces and its specs."""
