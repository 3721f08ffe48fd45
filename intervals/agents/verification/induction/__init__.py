"""Deductive proofs for all time, by inductive invariants and Liapunov functions.

`proofs` reads what a user claims, and `proving` checks it. `transitions` makes a transition system
of the net, with `filippov` for rates that jump; or `sampled_loops` makes one from tick to tick,
with the help of `flow_map`. `rules` proves the invariant and that a function falls, by putting
`obligations` over `regions` to the solver. `formula_rules` and `automaton_rules` then derive the
spec, and `progress` that time goes on. `simultaneous_jumps` covers several jumps in one instant,
and `strictification` proposes a strict Liapunov function for an energy.
"""
