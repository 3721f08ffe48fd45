"""Cover a dialogue with three set-ups on one side of the line, and export them with their cuts."""

from intervals.camera import Actor, Camera, Prop, Scene, Shot, export, shoot, storyboard

scene = Scene(
    [
        Actor("ana", path=[[0, -2.5, 0, 0], [2, -0.7, 0, 0]], facing="ben"),
        Actor("ben", at=[0.7, 0, 0], height=1.8, facing="ana"),
    ],
    [Prop.box("wall", [[-6, 6], [2, 2.2], [0, 3]])],
)
always = ["camera right of the line from ana to ben", "camera 0.4 m clear of everything"]
beats = [
    (0, 3, ["ana and ben in frame", "ana and ben not hidden"]),
    (3, 2, ["ben over the shoulder of ana", "ben in medium close-up"]),
    (5, 2, ["ana over the shoulder of ben", "ana in medium close-up"]),
]

takes = []
for start, duration, rules in beats:
    shot = Shot(scene, Camera("fixed"), duration, start=start, require=always + rules)
    takes.append(shoot(shot, takes=1).best)
    print(f"from {start} s:", {name: round(x, 2) for name, x in takes[-1].settings.items()})

print(export(takes, "dialogue.usda"))
storyboard(takes, "dialogue.png", title="A dialogue")
