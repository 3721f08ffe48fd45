"""How long the camera modeller takes to its first proved take, warm.

Each row has several random scenes, and gives the median and the worst. A scene with no take counts
with all the time that the search took. Times are of the processor, on one thread.
"""

import functools
import statistics
import threading
import time
from collections.abc import Iterator

import numpy as np

import intervals_scenes
from benchmarks.timing import best_of, duration, hardware, markdown_table
from intervals.camera import Actor, Camera, Prop, Scene, Shot, load_shot, shoot, where_to_stand
from intervals.camera.sequence.loader import is_sequence
from intervals.files import read_text

SCENES = 5


def scattered(
    random: np.random.Generator, count: int, actors: list[Actor], area: list
) -> list[Prop]:
    """Crates, pillars and bushes anywhere in `area` but in the actors' way."""
    trodden = np.concatenate([actor.centres(np.linspace(0, 20, 200))[:, :2] for actor in actors])
    props: list[Prop] = []
    while len(props) < count:
        x, y = random.uniform(*np.transpose(area))
        size, name = random.uniform(0.2, 0.6), f"prop {len(props)}"
        if np.hypot(*(trodden - [x, y]).T).min() < 1.5 * size + 0.5:
            continue
        crate = [[x - size, x + size], [y - size, y + size], [0, random.uniform(0.5, 2.5)]]
        shapes = (
            Prop.box(name, crate, turn=random.uniform(0, 90)),
            Prop.cylinder(name, [x, y, 0], size / 2, 3.5),
            Prop.sphere(name, [x, y, size], size),
        )
        props.append(shapes[len(props) % 3])
    return props


def dolly(seed: int, props: int, spread: float) -> Shot:
    """Three people cross a yard that is 16 m wide, times `spread`."""
    actors = [
        Actor(name, path=[[0, -4 + lead, y, 0], [4, lead, y + 0.4, 0], [8, 4 + lead, y, 0]])
        for name, lead, y in (("ana", 0, 0), ("ben", -0.9, 0.9), ("cleo", 0.8, -0.9))
    ]
    area = [[-8 * spread, 8 * spread]] * 2
    return Shot(
        Scene(actors, scattered(np.random.default_rng(seed), props, actors, area)),
        Camera("dolly", within=[[-12, 12], [-12, 12], [0.5, 4]]),
        8,
        require=[
            "everyone in frame",
            "everyone not hidden",
            "camera 0.5 m clear of everything",
            "camera speed under 2 m/s",
        ],
        prefer={"weak": ["ana in long shot"]},
    )


def free(seed: int, props: int, spread: float) -> Shot:
    """One person winds for 20 s through a field of 30 m by 20 m, times `spread`."""
    times = np.linspace(0, 20, 11)
    actors = [Actor("ana", path=[[t, 1.2 * t - 12, 4 * np.sin(t / 3 + seed), 0] for t in times])]
    area = [[-15 * spread, 15 * spread], [-10 * spread, 10 * spread]]
    return Shot(
        Scene(actors, scattered(np.random.default_rng(seed), props, actors, area)),
        Camera("free", within=[[-18, 18], [-12, 12], [0.5, 3]], lens=[24, 50]),
        20,
        require=[
            "ana in frame",
            "ana not hidden",
            "camera 0.5 m clear of everything",
            "camera within 8 m of ana",
            "camera speed under 3 m/s",
            "camera acceleration under 2 m/s^2",
        ],
        prefer={"weak": ["ana in full shot"]},
    )


def first_take(shot: Shot) -> tuple[float, int]:
    """The time to the first proved take, and its unknowns: none if there is no take."""

    def run() -> int:
        stop = threading.Event()
        result = shoot(
            shot, takes=1, stop=stop, progress=lambda at: at.partial().takes and stop.set()
        )
        return len(result.best.settings) if result.takes else 0

    timing = best_of(run, runs=1, warm_up=False, clock=time.process_time)
    return timing.seconds, timing.result


def scaling() -> str:
    rows = []
    for build, props, target in ((dolly, 10, "1 s"), (free, 50, "5 s")):
        first_take(build(SCENES, props, 1))
        base = None
        for label, factor, spread in (("", 1, 1), ("as dense", 10, 10**0.5), ("denser", 10, 2)):
            runs = [first_take(build(seed, factor * props, spread)) for seed in range(SCENES)]
            seconds, unknowns = zip(*runs, strict=True)
            median = statistics.median(seconds)
            base = base or median
            rows.append(
                [
                    f"{build.__name__}, {factor * props} props{label and ', '}{label}",
                    max(unknowns),
                    f"{sum(map(bool, unknowns))} of {SCENES}",
                    *map(duration, (median, max(seconds))),
                    f"{median / base:.1f}",
                    target if factor == 1 else "10 times",
                ]
            )
    header = ["first take", "unknowns", "proved", "median", "worst", "times the first", "target"]
    return markdown_table(header, rows)


def ready_shots() -> Iterator[tuple[str, Shot]]:
    for scene in intervals_scenes.catalogue("shot"):
        if scene.path.parent.name == "shots" and not is_sequence(read_text(scene.path)):
            yield scene.name, load_shot(scene.path)


def gallery() -> str:
    rows = []
    for name, shot in ready_shots():
        timing = best_of(lambda shot=shot: shoot(shot), runs=1, clock=time.process_time)
        result = timing.result
        rows.append([name, result.verdict, len(result.takes), duration(timing.seconds)])
    return markdown_table(["scene, up to 3 takes", "verdict", "takes", "time"], rows)


def maps() -> str:
    """Where the camera may stand, at the middle of its heights and with the default precision."""
    rows = []
    for name, shot in ready_shots():
        mapped = functools.partial(where_to_stand, shot, height=float(shot.within[2].mean()))
        timing = best_of(mapped, runs=1, clock=time.process_time)
        areas = timing.result.volume.lo, timing.result.undecided_volume.hi
        rows.append([name, *(f"{area:.3g}" for area in areas), duration(timing.seconds)])
    return markdown_table(["map of where to stand", "proved m²", "undecided m²", "time"], rows)


if __name__ == "__main__":
    print(hardware(), scaling(), gallery(), maps(), sep="\n\n")
