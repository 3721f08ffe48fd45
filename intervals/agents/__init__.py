"""Constraint nets: build an agent and its world, simulate them, and verify their specs."""

from intervals.agents.nets.blocks import (
    Call,
    Clock,
    Compute,
    Hold,
    Integrate,
    Noise,
    On,
    Sample,
    TransportDelay,
    UnitDelay,
)
from intervals.agents.nets.formulas import locations
from intervals.agents.nets.modules import Module
from intervals.agents.nets.net import Net
from intervals.agents.trace import Trace

__all__ = [
    "Call",
    "Clock",
    "Compute",
    "Hold",
    "Integrate",
    "Module",
    "Net",
    "Noise",
    "On",
    "Sample",
    "Trace",
    "TransportDelay",
    "UnitDelay",
    "locations",
]
