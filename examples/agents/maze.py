"""A car gets out of a maze from several starts. Give a path to save a picture of the last."""

import sys

import intervals_scenes
from intervals.agents import load_net, simulate

net = load_net(intervals_scenes.find("maze").path)
for x, y, heading in [(7, 5, 1.5), (3, 3, -1.5), (1, 1, -2)]:
    trace = simulate(net, values={"x": x, "y": y, "heading": heading})
    escape = trace.times[trace["outside"] == 1][0]
    print(
        f"From ({x}, {y}): out at t = {escape:.1f}, at least {trace['gap'].min():.2f} from any wall"
    )

if len(sys.argv) > 1:
    trace.plot(sys.argv[1], scenery=net.scenery)
