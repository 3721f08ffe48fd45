"""What a run costs besides its mathematics: start-up, compilation, memory, threads and Ctrl-C.

`--cold` adds each command's first run, with an empty kernel cache. That takes a few minutes.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import intervals as iv
import intervals_scenes
from benchmarks.timing import best_of, duration, hardware, markdown_table

COMMAND = [sys.executable, "-m", "intervals"]
FIRST_RUNS = [
    "pave circle1",
    "solve two_links",
    "minimize shelf",
    "minimize gearbox",
    "shoot walk_and_talk",
    "simulate thermostat",
    "simulate soccer",
    "verify thermostat",
]
BRENT = """
variables x[10] in [-1e8, 1e8];
constraints
  3*x(1)*(x(2) - 2*x(1)) + x(2)^2/4 = 0;
  for i = 2:9; 3*x(i)*(x(i+1) - 2*x(i) + x(i-1)) + (x(i+1) - x(i-1))^2/4 = 0; end
  3*x(10)*(20 - 2*x(10) + x(9)) + (20 - x(9))^2/4 = 0;
end
"""
PEAK = """
import resource, intervals as iv, intervals_scenes
paving = iv.pave(iv.load(intervals_scenes.find("circle1").path), {eps})
print(paving.inner.nbytes + paving.boundary.nbytes, resource.getrusage(0).ru_maxrss * 1024)
"""


def scene(name: str) -> iv.Problem:
    return iv.load(intervals_scenes.find(name).path)


def command(words: str, **environment: str) -> None:
    subprocess.run(
        [*COMMAND, *words.split()], env=os.environ | environment, capture_output=True, check=True
    )


def first_run(words: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return best_of(lambda: command(words, INTERVALS_CACHE_DIR=cache), 1, warm_up=False).seconds


def peak_memory(eps: float) -> str:
    output = subprocess.check_output([sys.executable, "-c", PEAK.format(eps=eps)], text=True)
    result, peak = (int(word) / 1e6 for word in output.split())
    return f"{peak:.0f} MB, for a result of {result:.0f} MB"


def gain_of_two_threads(search: Callable[..., Any], problem: iv.Problem, eps: float) -> str:
    one, two = (
        best_of(lambda n=n: search(problem, eps, workers=n).examined).seconds for n in (1, 2)
    )
    return f"{one / two:.2f} times ({duration(one)} on one)"


def interrupt_delay(after: float) -> float:
    """From Ctrl-C to the command's exit, with its summary printed."""
    words = ["pave", "saucer", "--eps", "0.01"]
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore it
    with subprocess.Popen([*COMMAND, *words], stdout=subprocess.DEVNULL) as process:
        time.sleep(after)
        process.send_signal(signal.SIGINT)
        sent = time.perf_counter()
        assert process.wait() == 130
    return time.perf_counter() - sent


def main() -> None:
    circle = scene("circle1")
    coarse, fine = (best_of(lambda e=e: iv.pave(circle, e)).seconds for e in (1e-3, 1e-4))
    rows = [
        ("`intervals --help`", duration(best_of(lambda: command("--help")).seconds)),
        ("`intervals pave circle1`", duration(best_of(lambda: command("pave circle1")).seconds)),
        ("circle1, eps 1e-4 over eps 1e-3", f"{fine / coarse:.1f} times ({duration(fine)})"),
        ("circle1, eps 1e-4, peak memory", peak_memory(1e-4)),
        ("circle1, eps 1e-5, peak memory", peak_memory(1e-5)),
        ("two threads, circle1 at eps 2e-5", gain_of_two_threads(iv.pave, scene("circle1"), 2e-5)),
        (
            "two threads, projection at eps 0.005",
            gain_of_two_threads(iv.pave, scene("projection"), 0.005),
        ),
        ("two threads, saucer at eps 0.07", gain_of_two_threads(iv.pave, scene("saucer"), 0.07)),
        (
            "two threads, roots of Brent's 10 equations",
            gain_of_two_threads(iv.solve, iv.parse(BRENT), 1e-8),
        ),
        ("Ctrl-C after 3 s", duration(interrupt_delay(3))),
        ("Ctrl-C after 10 s", duration(interrupt_delay(10))),
    ]
    if "--cold" in sys.argv:
        rows += [(f"first `intervals {words}`", duration(first_run(words))) for words in FIRST_RUNS]
    print(hardware(), end="\n\n")
    print(markdown_table(["what", "measured"], rows))


if __name__ == "__main__":
    main()
