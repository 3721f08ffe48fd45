"""Global minimisation by best-first branch and bound.

A box is narrowed by HC4 and by a linear relaxation, both under the bound "no worse than the best
point so far". The relaxation's solution is moved onto the constraints in floats, and becomes the
best point only when intervals prove it feasible. The box is then split where the relaxation is
loosest. This follows IbexOpt (Trombettoni, Araya, Neveu and Chabert, 2011), with McCormick's
relaxation for corner Taylor forms.

`exists` variables become further unknowns. A `forall` is relaxed to a few instances whose instants
each box carries with it, and moves to where its relaxed solution breaks the constraint most
(Blankenship and Falk, 1976). A point is proved under the whole `forall` before it counts.

- In Python: `optimizer` runs a `search`, whose tasks a `worker` advances. `universal` proves points
  under a `forall`, and `horizon` rules out the far parts of an unbounded domain.
- `compiler` fills the `structures`. It reads `sums` for `rewriting` (of `logarithms` and
  `squares`), for `separation`, and for `redundancy` among the equations.
- The kernel is `tree`, over a `pool` of boxes. It narrows one by `slicing`, `stationary`, `sweeps`
  and `relaxing`, moves its `instants`, and splits it by `branching`. `candidates` tries a point,
  by `projection` and `existence`, and improves it by `descent`, whose steps are `quadratic`.
"""
