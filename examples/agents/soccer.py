"""Tease a soccer player by moving its ball. Give a path to save a picture of the game."""

import sys

import intervals_scenes
from intervals.agents import Simulation, load_net

TASKS = ("finding", "tracking", "chasing", "kicking")

net = load_net(intervals_scenes.find("soccer").path)
game = Simulation(net, values={"x": 0.5, "y": 1.5, "heading": 2})
doing = None
while game["kicks"] < 2 and game.time < 30:
    if game.time == 4:
        print("       the ball is taken away")
        game.drag("ball", 0.5, -1)
    if game["task"] != doing:
        doing = game["task"]
        print(f"{game.time:5.2f}  {TASKS[int(doing)]}")
    game.step(0.05)

for name, verdict in game.verdicts().items():
    print(f"{name}: {verdict}")
if len(sys.argv) > 1:
    game.trace.plot(sys.argv[1], scenery=net.scenery)
