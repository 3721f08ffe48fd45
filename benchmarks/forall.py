"""The six quantified problems beside Codac 2, on one thread, warm.

Codac paves each at a fixed eps. We take the coarsest eps, in steps of 2^(1/4), that leaves no more
undecided volume. Our time is that of `pave` on a problem just read, so it includes differentiating
the constraints and writing the tape; "again" is a second call on the same problem. Codac's time is
that of its `pave` alone.
"""

import time
from pathlib import Path

import intervals as iv
import intervals_scenes
from benchmarks import codac_peer
from benchmarks.timing import best_of, duration, geometric_mean, hardware, markdown_table
from intervals.rounding_mode import default_rounding

FOLDER = Path(intervals_scenes.__file__).parent / "problems"
CODAC_EPS = {
    "circle1": 0.03,
    "circle3": 0.04,
    "school": 0.05,
    "saucer": 0.7,
    "projection": 0.4,
    "robust_pi": 0.07,
}
RUNS = 9


def undecided(paving: iv.Paving) -> float:
    return float((paving.boundary[..., 1] - paving.boundary[..., 0]).prod(axis=1).sum())


def matching_eps(problem: iv.Problem, target: float) -> float:
    eps = 8.0
    while undecided(iv.pave(problem, eps)) > target:
        eps /= 2**0.25
    return eps


def compare(name: str) -> list[object]:
    path = FOLDER / f"{name}.mbx"
    problem = iv.load(path)
    theirs, target = codac_peer.pave(problem, CODAC_EPS[name])
    with default_rounding():  # each side runs in the mode that it would have alone
        eps = matching_eps(problem, target)
        unseen = [iv.load(path) for _ in range(RUNS + 1)]
        ours = best_of(lambda: iv.pave(unseen.pop(), eps), RUNS, clock=time.process_time)
        again = best_of(lambda: iv.pave(problem, eps), RUNS, clock=time.process_time)
    return [
        *(name, CODAC_EPS[name], duration(theirs), target),
        *(eps, duration(ours.seconds), undecided(ours.result)),
        *(theirs / ours.seconds, theirs / again.seconds),
    ]


def main() -> None:
    rows = [compare(name) for name in CODAC_EPS]
    means = [geometric_mean(row[column] for row in rows) for column in (-2, -1)]
    header = ["problem", "Codac eps", "time", "undecided", "our eps", "time", "undecided"]
    print(hardware(), end="\n\n")
    print(
        markdown_table([*header, "ratio", "again"], [*rows, ["geometric mean", *[""] * 6, *means]])
    )


if __name__ == "__main__":
    main()
