"""A small file with beats."""

FILE = """
kind = "shot"
[camera]
lens = 35
[actors.ana]
at = [0, 0, 0]
[shots.front]
camera.within = [4, 0, 1.5]
require = ["ana on screen centre"]
[shots.side]
camera = { move = "pan", within = [0, 4, 1.5] }
require = ["ana on screen centre"]
[sequence]
set-ups = 2
[[beats]]
duration = 1
prefer.weak = ["side"]
[[beats]]
name = "last"
duration = 0.5
candidates = ["front"]
"""
