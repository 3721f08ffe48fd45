"""Global minima beside IBEX's `ibexopt`, and the cost of solving a hierarchy again.

    python -m benchmarks.minimize [FILE ...]

Without files it runs those in ../shared/minibex/minimize. Both stop at a gap of 1e-3 relative or
1e-7 absolute, on one thread. Our time runs from the loaded problem to the result, so it includes
building the tape; IBEX's is the processor time that it reports for its search.
"""

import argparse
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import intervals as iv
from benchmarks.timing import best_of, duration, geometric_mean, hardware, markdown_table

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "minibex" / "minimize"
_PATTERN = r"f\* in\s*\[(.*),(.*?)\](?s:.*)cpu time used:\s*(\S+)s\s*number of cells:\s*(\d+)"


class Run(NamedTuple):
    seconds: float
    boxes: int
    value: iv.Interval
    finished: bool


def ours(path: Path, limit: float, runs: int) -> Run:
    problem = iv.load(path)
    timing = best_of(lambda: iv.minimize(problem, time_limit=limit), runs, clock=time.process_time)
    best = timing.result
    return Run(timing.seconds, best.examined, best.value, best.gap_met)


def ibex(path: Path, limit: float) -> Run | None:
    with tempfile.TemporaryDirectory() as folder:
        command = ["ibexopt", str(path), "-t", str(limit), "-o", f"{folder}/result.cov"]
        output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    if (found := re.search(_PATTERN, output)) is None:
        return None
    value = iv.Interval(float(found[1]), float(found[2]))
    return Run(float(found[3]), int(found[4]), value, "optimization successful" in output)


def agreement(mine: Run, peer: Run) -> str:
    """IBEX relaxes equations by 1e-8, so its minimum may lie a little below the exact one."""
    if not mine.value.is_disjoint(peer.value):
        return "yes"
    return f"apart by {(mine.value - peer.value).mig:.1g}"


def minima(paths: list[Path], limit: float, runs: int) -> None:
    has_peer, rows, ratios = shutil.which("ibexopt") is not None, [], []
    for path in paths:
        mine = ours(path, limit, runs)
        row = [path.stem, f"{mine.value:.7}", mine.boxes, _time(mine)]
        tries = [run for _ in range(runs * has_peer) if (run := ibex(path, limit))]
        if tries:
            peer = min(tries, key=lambda run: run.seconds)
            ratio = peer.seconds / mine.seconds
            ratios += [ratio] * (mine.finished and peer.finished and ratio > 0)
            row += [peer.boxes, _time(peer), ratio, agreement(mine, peer)]
        rows.append(row + ["-"] * (4 * has_peer + 4 - len(row)))
    header = ["problem", "minimum", "boxes", "time"]
    print(markdown_table(header + ["IBEX boxes", "IBEX time", "speed-up", "meet"] * has_peer, rows))
    if ratios:
        print(
            f"\nOver the {len(ratios)} that both finished, the geometric mean of the speed-up is "
            f"{geometric_mean(ratios):.2f}; IBEX is faster on {sum(r < 1 for r in ratios)}."
        )
    elif not has_peer:
        print("\n`ibexopt` is not on the PATH.")


def _time(run: Run) -> str:
    return duration(run.seconds) + ("" if run.finished else " (gap not met)")


def hierarchies() -> None:
    """Two controls in a disc, a strong limit, two weak wishes, and three parameters."""
    u, v = iv.Variable("u", -1, 1), iv.Variable("v", -1, 1)
    a, b, limit = map(iv.Variable, ("a", "b", "limit"))
    wishes = [iv.prefer(0.6 * u + 0.8 * v <= limit), iv.prefer(u == a, 2), iv.prefer(v == b, 2)]
    problem, rows = iv.Problem([u, v, a, b, limit], [u**2 + v**2 <= 1, *wishes]), []
    for comparator in ("weighted-sum", "worst-case", "least-squares"):
        hierarchy, times = iv.Hierarchy(problem, comparator=comparator), []
        for values in np.random.default_rng(0).uniform(-1.5, 1.5, (201, 3)):
            started = time.process_time()
            best = hierarchy.solve(dict(zip(("a", "b", "limit"), values, strict=True)))
            times.append(time.process_time() - started)
            assert best.gap_met
        rows.append([comparator, duration(statistics.median(times[1:])), duration(max(times[1:]))])
    print(markdown_table(["hierarchy, solved again", "median", "longest"], rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--time-limit", type=float, default=20.0, help="seconds for each run")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    print(f"{hardware()}\n")
    if paths := options.files or sorted(FOLDER.glob("*.bch")):
        minima(paths, options.time_limit, options.runs)
    else:
        print("The problems in ../shared/minibex/minimize are absent.")
    print()
    hierarchies()


if __name__ == "__main__":
    main()
