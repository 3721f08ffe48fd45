"""Try to make an elevator's passenger wait: just as it leaves a floor, call it back there."""

import numpy as np

import intervals_scenes
from intervals.agents import Simulation, load_net

net = load_net(intervals_scenes.find("elevator").path).with_parameters(demand=0)
run = Simulation(net)
while run.time < 300:
    if run["door"] < 0.5:
        run.set(call0=1, call1=1, call2=1, call3=1)
    run.step(0.25)

trace, verdicts = run.trace, run.verdicts()
for floor in range(4):
    changes = np.diff(trace[f"call{floor}"], prepend=0)
    pressed, served = trace.times[changes > 0], trace.times[changes < 0]
    longest = (served - pressed[: len(served)]).max()
    print(f"Floor {floor}: the longest wait is {longest:.1f} s;", verdicts[f"serves_{floor}"])
