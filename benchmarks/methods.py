"""EIA4 against ICAb5 against the default, as Tables 1 and 2 of Benhamou and Goualard do.

One thread, warm. As there, EIA4's ω is ε, and the first solution is sought depth-first. At one ε
the methods leave different volumes undecided, so the second table gives those too.
"""

import functools
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import intervals as iv
import intervals_scenes
from benchmarks.timing import Timing, best_of, duration, geometric_mean, hardware, markdown_table

FOLDER = Path(intervals_scenes.__file__).parent / "problems"
METHODS = ("eia4", "icab5", "default")
HEADER = ["problem", "ε", "EIA4", "ICAb5", "default", "EIA4/ICAb5", "ICAb5/default"]
FIRST_EPS = (1e-2, 1e-3)
ALL_EPS = {
    "circle1": 0.002,
    "circle3": 0.004,
    "school": 0.01,
    "saucer": 0.2,
    "projection": 0.05,
    "robust_pi": 0.01,
}
TIME_LIMIT = 20.0
_WORTH_REPEATING = 0.3  # seconds


def timed(job: Callable[[], iv.Paving]) -> Timing[iv.Paving]:
    once = best_of(job, 1, warm_up=False, clock=time.process_time)
    if once.seconds > _WORTH_REPEATING:
        return once
    return best_of(job, 3, warm_up=False, clock=time.process_time)


def compare(name: str, eps: float, **options: object) -> list[Timing[iv.Paving]]:
    problem = iv.load(FOLDER / f"{name}.mbx")
    for method in METHODS:
        iv.pave(problem, 100.0, method=method)
    pave = functools.partial(iv.pave, problem, eps, time_limit=TIME_LIMIT, **options)
    return [timed(functools.partial(pave, method=method)) for method in METHODS]


def is_cut_short(run: Timing[iv.Paving]) -> bool:
    return run.result.stopped == "time limit"


def row(name: str, eps: float, runs: list[Timing[iv.Paving]]) -> list[object]:
    """A ratio is left out if either of its runs met the time limit."""
    times = ["> " * is_cut_short(run) + duration(run.seconds) for run in runs]
    ratios = [
        "" if is_cut_short(slow) or is_cut_short(fast) else slow.seconds / fast.seconds
        for slow, fast in (runs[:2], runs[1:])
    ]
    return [name, eps, *times, *ratios]


def undecided(run: Timing[iv.Paving]) -> float:
    boxes = np.concatenate([run.result.boundary, run.result.pending])
    return float(np.diff(boxes)[..., 0].prod(axis=1).sum())


def table(title: str, header: list[str], rows: list[list[object]]) -> str:
    means = [geometric_mean(r[column] for r in rows if r[column]) for column in (5, 6)]
    last = ["geometric mean", *[""] * 4, *means, *[""] * (len(header) - len(HEADER))]
    return f"\n{title}\n\n{markdown_table(header, [*rows, last])}"


def main() -> None:
    print(hardware())
    first = [
        row(name, eps, compare(name, eps, first=1, order="depth-first"))
        for name in ALL_EPS
        for eps in FIRST_EPS
    ]
    print(table("First solution", HEADER, first), flush=True)
    every = []
    for name, eps in ALL_EPS.items():
        runs = compare(name, eps)
        every.append([*row(name, eps, runs), *map(undecided, runs)])
    print(table("All solutions", [*HEADER, *(f"{m} undecided" for m in HEADER[2:5])], every))


if __name__ == "__main__":
    main()
