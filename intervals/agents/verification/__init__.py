"""Proofs that every run of a net meets its specifications."""

from intervals.agents.verification.results import Answer, Counterexample, Flowpipe, Verification
from intervals.agents.verification.verifying import flowpipe, verify

__all__ = ["Answer", "Counterexample", "Flowpipe", "Verification", "flowpipe", "verify"]
