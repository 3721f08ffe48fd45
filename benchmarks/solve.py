"""Roots of equations beside IBEX's `ibexsolve`, and one large sparse system.

    python -m benchmarks.solve [FILE_OR_FOLDER ...]

Without arguments it runs the files in ../shared/minibex/solve. Both stop splitting at 1e-8, on one
thread. Our time runs from the loaded problem to the result, so it includes preparing the system;
IBEX's is the processor time that it reports for its search.
"""

import argparse
import re
import shutil
import subprocess
import tempfile
import time
import tracemalloc
from pathlib import Path
from typing import NamedTuple

import intervals as iv
from benchmarks.timing import best_of, duration, geometric_mean, hardware, markdown_table

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "minibex" / "solve"
EPS = 1e-8
_WORTH_REPEATING = 0.5  # seconds


class Run(NamedTuple):
    seconds: float
    certified: int
    others: int
    finished: bool

    def cells(self) -> list[str]:
        roots = f"{self.certified}" + (f" + {self.others}?" if self.others else "")
        return [roots, duration(self.seconds) + ("" if self.finished else " (limit)")]


def ours(problem: iv.Problem, limit: float) -> Run:
    timing = best_of(
        lambda: iv.solve(problem, EPS, time_limit=limit), 1, warm_up=False, clock=time.process_time
    )
    roots = timing.result
    return Run(timing.seconds, len(roots.certified), len(roots.undecided), roots.is_complete)


def ibex(path: Path, limit: float) -> Run | None:
    """None if it fails, or gives no answer well after its time limit."""
    with tempfile.TemporaryDirectory() as folder:
        command = [
            "ibexsolve",
            str(path),
            "-e",
            str(EPS),
            "-t",
            str(limit),
            "-o",
            f"{folder}/r.cov",
        ]
        try:
            ran = subprocess.run(command, capture_output=True, text=True, timeout=10 * limit + 10)
        except subprocess.TimeoutExpired:
            return None
    if (seconds := re.search(r"cpu time used:\s*(\S+)s", ran.stdout)) is None:
        return None
    counts = {kind: int(n) for kind, n in re.findall(r"of (\w+) boxes:\s*(\d+)", ran.stdout)}
    others = counts.get("boundary", 0) + counts.get("unknown", 0)
    return Run(float(seconds[1]), counts.get("solution", 0), others, "pending" not in counts)


def fastest(job, runs: int) -> Run | None:
    first = job()
    if first is None or first.seconds > _WORTH_REPEATING:
        return first
    return min(filter(None, [first, *(job() for _ in range(runs - 1))]))


def compare(paths: list[Path], limit: float, runs: int) -> None:
    has_peer, rows, pairs = shutil.which("ibexsolve") is not None, [], []
    for path in paths:
        problem = iv.load(path)
        mine = fastest(lambda problem=problem: ours(problem, limit), runs)
        peer = fastest(lambda path=path: ibex(path, limit), runs) if has_peer else None
        row = [path.stem, len(problem.variables), *mine.cells()]
        if peer is not None:
            pairs.append((mine, peer))
            row += [*peer.cells(), _speed_up(mine, peer)]
        rows.append(row + ["-"] * (4 + 3 * has_peer - len(row)))
    header = ["problem", "variables", "roots", "time"]
    print(markdown_table(header + ["IBEX roots", "IBEX time", "speed-up"] * has_peer, rows))
    print('\n"+ n?" counts the boxes that are not certified.')
    print(_summary(pairs) if has_peer else "`ibexsolve` is not on the PATH.")


def _speed_up(mine: Run, peer: Run) -> str:
    if not (mine.finished or peer.finished):
        return "-"
    bound = "" if mine.finished == peer.finished else "over " if mine.finished else "under "
    return f"{bound}{peer.seconds / mine.seconds:.3g}"


def _summary(pairs: list[tuple[Run, Run]]) -> str:
    ratios = [b.seconds / a.seconds for a, b in pairs if a.finished and b.finished and b.seconds]
    only_we = sum(a.finished and not b.finished for a, b in pairs)
    only_ibex = sum(b.finished and not a.finished for a, b in pairs)
    text = f"Within the limit, only we finished {only_we}, and only IBEX {only_ibex}."
    if not ratios:
        return text
    return (
        f"Over the {len(ratios)} that both finished, the geometric mean of the speed-up is "
        f"{geometric_mean(ratios):.2f}; IBEX is faster on {sum(r < 1 for r in ratios)}. {text}"
    )


def broyden(size: int) -> None:
    """Broyden's tridiagonal system, written out in full."""
    x = ["0", *(f"x({i})" for i in range(1, size + 1)), "0"]
    rows = (f"(3 - 2*{x[i]})*{x[i]} + 1 = {x[i - 1]} + 2*{x[i + 1]};" for i in range(1, size + 1))
    text = f"variables x[{size}] in [-100, 100]; constraints {' '.join(rows)} end"
    loading = best_of(lambda: iv.parse(text), 1, clock=time.process_time)
    run = ours(loading.result, 60)
    tracemalloc.start()
    iv.solve(loading.result)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    row = [f"{size:,} variables", duration(loading.seconds), *run.cells(), f"{peak / 1e6:.0f} MB"]
    print(markdown_table(["Broyden tridiagonal", "load", "roots", "time", "allocated"], [row]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("places", nargs="*", type=Path, metavar="FILE_OR_FOLDER")
    parser.add_argument("--time-limit", type=float, default=20.0, help="seconds for each run")
    parser.add_argument("--runs", type=int, default=3, help="for problems under half a second")
    options = parser.parse_args()
    paths = [
        path
        for place in options.places or [FOLDER]
        for path in ([place] if place.is_file() else sorted(place.glob("*")))
        if path.suffix in (".bch", ".mbx")
    ]
    print(f"{hardware()}\n")
    iv.solve(iv.parse("variables x; constraints x^2 = 2; end"))  # compiles
    if paths:
        compare(paths, options.time_limit, options.runs)
    else:
        print(f"There is no problem file in {', '.join(map(str, options.places or [FOLDER]))}.")
    print()
    broyden(1000)


if __name__ == "__main__":
    main()
