"""Verification through contracts, for the parts of a net that a proof cannot or need not see into.

An arbiter or a safety filter may take any action that meets its requirements, or its fallback.

- `actions` reads that contract, and turns it into bounded noise for flowpipes.
- `filter_models` checks that a filter's model covers the real plant, so that its `keep` holds.
- `ticks` states what is known within one tick.
- `barriers` proves invariants from that, with `distances` and `implications`.
- `modules` does assume-guarantee reasoning about modules, and `stand_ins` says when a disturbance
  can take the place of a location.
"""
