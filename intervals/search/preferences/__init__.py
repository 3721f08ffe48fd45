"""Constraint hierarchies over the reals (Borning, Freeman-Benson and Wilson, 1992).

Each preference gets an unknown for its error, and is loosened by it. The levels are then minimised
one after another, each under a cap on those before it, so no weak preference can buy anything from
a stronger one. `errors` has the first step and `stages` the second; `undominated` covers the
solutions under locally better.
"""
