"""A safe linear relaxation: cuts that every solution meets, and the box that they leave.

`lines` bounds each operation by a plane, `cuts` composes those into one inequality for a
constraint, `simplex` solves the linear program in floats, and `bounding` turns its multipliers
into rigorous bounds.

This serves the optimiser. Its cuts are one-sided and are made again at each solution, so they close
in on a convex minimum, which the parallel planes of `affine` cannot. The two share `curves`.
"""
