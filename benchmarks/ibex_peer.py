"""What the comparisons with IBEX share: finding files, running a command, and the score."""

import argparse
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Protocol, TypeVar

from benchmarks.timing import geometric_mean

SHARED = Path(__file__).resolve().parents[2] / "shared" / "minibex"
_WORTH_REPEATING = 0.5  # seconds


class Timed(Protocol):
    seconds: float
    finished: bool


Run = TypeVar("Run", bound=Timed)


def arguments(description: str, folder: Path) -> argparse.Namespace:
    """The command line, with the problem files as `paths`: by default, those in `folder`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("places", nargs="*", type=Path, metavar="FILE_OR_FOLDER")
    parser.add_argument("--time-limit", type=float, default=20.0, help="seconds for each run")
    parser.add_argument("--runs", type=int, default=3, help="for problems under half a second")
    options = parser.parse_args()
    places = options.places or [folder]
    options.paths = [
        path
        for place in places
        for path in ([place] if place.is_file() else sorted(place.glob("*")))
        if path.suffix in (".bch", ".mbx")
    ]
    if not options.paths:
        print(f"There is no problem file in {', '.join(map(str, places))}.")
    return options


def output(command: str, path: Path, limit: float, *options: str) -> str:
    """What one of IBEX's commands prints; nothing if it runs well past its time limit."""
    with tempfile.TemporaryDirectory() as folder:
        words = [command, str(path), *options, "-t", str(limit), "-o", f"{folder}/result.cov"]
        try:
            ran = subprocess.run(words, capture_output=True, text=True, timeout=10 * limit + 10)
        except subprocess.TimeoutExpired:
            return ""
    return ran.stdout


def fastest(job: Callable[[], Run | None], runs: int) -> Run | None:
    first = job()
    if first is None or first.seconds > _WORTH_REPEATING:
        return first
    tries = filter(None, [first, *(job() for _ in range(runs - 1))])
    return min(tries, key=lambda run: run.seconds)


def speed_up(mine: Timed, peer: Timed) -> str:
    if not (mine.finished or peer.finished):
        return "-"
    bound = "" if mine.finished == peer.finished else "over " if mine.finished else "under "
    return f"{bound}{peer.seconds / mine.seconds:.3g}"


def summary(pairs: Sequence[tuple[Timed, Timed]]) -> str:
    """The score, from our run and IBEX's on each problem."""
    ratios = [b.seconds / a.seconds for a, b in pairs if a.finished and b.finished and b.seconds]
    only_we = sum(a.finished and not b.finished for a, b in pairs)
    only_ibex = sum(b.finished and not a.finished for a, b in pairs)
    neither = sum(not (a.finished or b.finished) for a, b in pairs)
    text = (
        f"Within the limit, only we finished {only_we}, only IBEX {only_ibex}, "
        f"and neither {neither}."
    )
    if not ratios:
        return text
    return (
        f"Over the {len(ratios)} that both finished, the geometric mean of the speed-up is "
        f"{geometric_mean(ratios):.2f}; IBEX is faster on {sum(r < 1 for r in ratios)}. {text}"
    )
