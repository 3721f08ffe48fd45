"""Proofs that every run of a net meets its specifications."""

from intervals.agents.verification.induction.proofs import Proof
from intervals.agents.verification.results import Answer, Counterexample, Flowpipe, Verification
from intervals.agents.verification.verifying import flowpipe, verify

__all__ = ["Answer", "Counterexample", "Flowpipe", "Proof", "Verification", "flowpipe", "verify"]
