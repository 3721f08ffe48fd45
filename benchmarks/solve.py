"""Roots of equations beside IBEX's `ibexsolve`, and one large sparse system.

    python -m benchmarks.solve [FILE_OR_FOLDER ...]

Without arguments it runs the files in ../shared/minibex/solve. Both stop splitting at 1e-8, on one
thread. Our time runs from the loaded problem to the result, so it includes preparing the system;
IBEX's is the processor time that it reports for its search.
"""

import re
import shutil
import time
import tracemalloc
from pathlib import Path
from typing import NamedTuple

import intervals as iv
from benchmarks.ibex_peer import SHARED, arguments, fastest, output, speed_up, summary
from benchmarks.timing import best_of, duration, hardware, markdown_table

EPS = 1e-8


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
    text = output("ibexsolve", path, limit, "-e", str(EPS))
    if (seconds := re.search(r"cpu time used:\s*(\S+)s", text)) is None:
        return None
    counts = {kind: int(n) for kind, n in re.findall(r"of (\w+) boxes:\s*(\d+)", text)}
    others = counts.get("boundary", 0) + counts.get("unknown", 0)
    return Run(float(seconds[1]), counts.get("solution", 0), others, "pending" not in counts)


def compare(paths: list[Path], limit: float, runs: int) -> None:
    has_peer, rows, pairs = shutil.which("ibexsolve") is not None, [], []
    for path in paths:
        problem = iv.load(path)
        mine = fastest(lambda problem=problem: ours(problem, limit), runs)
        peer = fastest(lambda path=path: ibex(path, limit), runs) if has_peer else None
        row = [path.stem, len(problem.variables), *mine.cells()]
        if peer is not None:
            pairs.append((mine, peer))
            row += [*peer.cells(), speed_up(mine, peer)]
        rows.append(row + ["-"] * (4 + 3 * has_peer - len(row)))
    header = ["problem", "variables", "roots", "time"]
    print(markdown_table(header + ["IBEX roots", "IBEX time", "speed-up"] * has_peer, rows))
    print('\n"+ n?" counts the boxes that are not certified.')
    print(summary(pairs) if has_peer else "`ibexsolve` is not on the PATH.")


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
    options = arguments(__doc__.splitlines()[0], SHARED / "solve")
    print(f"{hardware()}\n")
    iv.solve(iv.parse("variables x; constraints x^2 = 2; end"))  # compiles
    if options.paths:
        compare(options.paths, options.time_limit, options.runs)
    print()
    broyden(1000)


if __name__ == "__main__":
    main()
