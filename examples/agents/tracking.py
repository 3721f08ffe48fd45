"""One robot tracks another, with a controller that is made from its constraints.

The leader is a plain Python function. Gradient flow keeps the follower near it, and a safety filter
keeps the follower on its side of a fence in any wind, even when the leader crosses.
"""

import math

from intervals.agents import (
    Call,
    Compute,
    GradientFlow,
    Integrate,
    Module,
    Net,
    Noise,
    SafetyFilter,
    Simulation,
    agent,
)


def stroll(t: float) -> tuple[float, float]:
    return 3 * math.cos(t / 4), 3 * math.sin(t / 4)


pursuit = GradientFlow(
    "strain",
    satisfy="(at_x - aim_x)^2 + (at_y - aim_y)^2 <= 0.25",
    drive={"wish_x": "at_x", "wish_y": "at_y"},
    limit=1.5,
)
guard = SafetyFilter(
    "safe",
    every=0.1,
    choose={"go_x": (-2, 2), "go_y": (-2, 2)},
    wish={"go_x": "wish_x", "go_y": "wish_y"},
    model={"y": "go_y + push"},
    disturbances={"push": (-0.3, 0.3)},
    keep="y <= 2",
)
reports = {"at_x": "x", "at_y": "y", "aim_x": "seen_x", "aim_y": "seen_y"}
layers = [
    Module("pursuit", [pursuit]),
    Module("guard", [guard, *(Compute(name, value) for name, value in reports.items())]),
]
body = Module(
    "body",
    [
        Integrate("x", start=0, rate="go_x"),
        Integrate("y", start=0, rate="go_y + wind"),
        Compute("seen_x", "leader_x"),
        Compute("seen_y", "leader_y"),
    ],
)
yard = Module(
    "yard",
    [
        Call(["leader_x", "leader_y"], stroll, inputs=["t"]),
        Noise("wind", every=1, within=(-0.3, 0.3)),
    ],
    role="environment",
)
net = Net(
    [agent("follower", layers, body), yard],
    until=15,
    spec={
        "stays in": "always[0, 15] (y <= 2)",
        "keeps up": "always[4, 15] ((x - leader_x)^2 + (y - leader_y)^2 <= 1.5^2)",
    },
)

for name, verdict in Simulation(net).run().verdicts().items():
    print(f"{name}: {verdict}")
