"""Cut a scene into beats, prove the candidate shots of each, and choose one for each beat."""

from intervals.camera.sequence.board import storyboard
from intervals.camera.sequence.loader import load_sequence, parse_sequence
from intervals.camera.sequence.planning import plan
from intervals.camera.sequence.plans import Cut, Option, Plan, Trial
from intervals.camera.sequence.script import Beat, Candidate, Sequence

__all__ = [
    "Beat",
    "Candidate",
    "Cut",
    "Option",
    "Plan",
    "Sequence",
    "Trial",
    "load_sequence",
    "parse_sequence",
    "plan",
    "storyboard",
]
