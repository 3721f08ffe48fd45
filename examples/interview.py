"""Cut an interview: a wide shot, and a single on whoever speaks, with one close-up to spend."""

from intervals import camera
from intervals.camera import sequence

host = camera.Actor("host", at=[-1, 0, 0], facing="guest")
guest = camera.Actor("guest", at=[1, 0, 0], facing="host")


def single(who: str, size: str) -> sequence.Candidate:
    rules = [f"{who} in {size}", f"{who} seen from three-quarter front"]
    return sequence.Candidate(f"{who}, {size}", require=rules)


wide = sequence.Candidate("wide", require=["host and guest in full shot"])
on_host = single("host", "medium shot")
on_guest = [single("guest", "medium shot"), single("guest", "close-up")]
closer = "guest in close-up"
beats = [
    sequence.Beat("welcome", 3, [wide]),
    sequence.Beat("first answer", 5, on_guest, prefer={"weak": [closer]}),
    sequence.Beat("hard question", 3, [on_host, wide]),
    sequence.Beat("admission", 4, on_guest, prefer={"strong": [closer]}),
]
plan = sequence.plan(sequence.Sequence(camera.Scene([host, guest]), beats, close_ups=1))
for option in plan.chosen:
    print(f"{option.take.start:4g} s  {option.beat.name:14} {option.name}")
print(camera.export(plan.takes, "interview.glb"))
