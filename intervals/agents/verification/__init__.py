"""Proofs that every run of a net meets its specifications. In the order in which they are used:

- `verifying` has the entry points, and `strategy` chooses among the methods.
- `induction` proves specs for all time, and `contracts` reasons about arbiters and modules.
- `bounded` splits the ranges, and validates the runs that `falsification` proposes.
- `reachability` follows one box of ranges. It advances `branches` of a compiled `plant` by
  `continuous_post` and `discrete_post`, and checks them against `goals`.
- `merging` joins like branches, and `clipping` cuts noisy ones down to their guards.
- `taylor` and `linear` enclose the flow between events.
- `fixpoint` merges by discrete state where events multiply.
- `abstractions` and `relays` make a net simpler, and `lock_ups` checks that time goes on.
"""

from intervals.agents.verification.induction.proofs import Proof
from intervals.agents.verification.results import Answer, Counterexample, Flowpipe, Verification
from intervals.agents.verification.verifying import flowpipe, verify

__all__ = ["Answer", "Counterexample", "Flowpipe", "Proof", "Verification", "flowpipe", "verify"]
