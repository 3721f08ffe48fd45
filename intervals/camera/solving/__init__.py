"""Find a camera move in floats, then prove it with intervals; or prove that there is none.

How a move is represented:

- `moves`: each kind of move as a family of splines, on `knots`, that is linear in its unknowns.
- `motion`: one member of a family, as piecewise cubics with error bounds.
- `stage`, `templates`, `terms`: the scene's numbers, the rules as expressions, and their samples.

The search, in the order in which it runs:

1. `guesses` draws starting points (multistart), and `routes` and the `roadmap` plan paths for a
   free camera. `warm_start` starts from a take that is in hand instead.
2. `objective` scores a move by the rules' margins and by the `composition` of its pictures.
3. `least_squares` improves it (Levenberg-Marquardt).
4. `proof` decides each rule for all times, and `exchange` fits again wherever that fails.
5. `slack` grows a proved move into a box of proved moves.

If no move is found, `refutation` tries to prove the shot impossible by paving one of the
`relaxations`, with the necessary conditions from `screen_space` and `rate_limits`.

The map of where to stand is `placement`, which asks the core for some aim in `aiming`.
"""
