"""Proofs for all time, by induction along a run: invariants, Liapunov and timing functions."""
