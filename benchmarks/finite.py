"""Box-DCPR beside OR-Tools CP-SAT, CHAC beside plain branch and bound, and a planned dialogue.

Run `python -m benchmarks.finite [colouring] [hierarchies] [dialogue]`. Times are of the processor,
on one thread, and include compiling each model's constraints. The ratios of CHAC are geometric
means over the instances.
"""

import itertools
import random
import statistics
import sys
import time
from functools import partial

import intervals as iv
import intervals_scenes
from benchmarks.timing import best_of, duration, geometric_mean, hardware, markdown_table
from intervals import finite
from intervals.camera import sequence
from intervals.errors import import_extra
from intervals.search.comparators import Comparator

Edges = list[tuple[int, int]]

# Nodes, edges and colours: from few nodes with many colours, where boxes are large, to the reverse.
GRAPHS = [(7, 12, 9), (10, 10, 5)]
HIERARCHIES = 3


def random_edges(nodes: int, count: int) -> Edges:
    """A connected graph: a random tree, and more edges at random."""
    rng = random.Random(nodes)
    tree = [(rng.randrange(node), node) for node in range(1, nodes)]
    spare = [edge for edge in itertools.combinations(range(nodes), 2) if edge not in tree]
    return tree + rng.sample(spare, count - len(tree))


def colour_by_boxes(nodes: int, edges: Edges, colours: int) -> tuple[int, int]:
    xs = [iv.Variable(f"x{k}", 1, colours, integer=True) for k in range(nodes)]
    found = finite.solve(finite.Problem(xs, [xs[a] != xs[b] for a, b in edges]))
    return found.count, len(found.boxes)


def colour_by_cp_sat(nodes: int, edges: Edges, colours: int) -> None:
    """Enumerate with no callback, so that the solver pays for no Python."""
    cp_model = import_extra("ortools.sat.python.cp_model", "benchmarks", "this benchmark")
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    xs = [model.new_int_var(1, colours, f"x{k}") for k in range(nodes)]
    for a, b in edges:
        model.add(xs[a] != xs[b])
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1
    if solver.solve(model) != cp_model.OPTIMAL:
        raise SystemExit("CP-SAT did not finish")


def chromatic_polynomial(nodes: int, edges: Edges, colours: int) -> int:
    """The number of colourings, by deleting and contracting edges."""
    if not edges:
        return colours**nodes
    (a, b), *rest = edges
    merged = {tuple(sorted(a if end == b else end for end in edge)) for edge in rest}
    apart = chromatic_polynomial(nodes, rest, colours)
    return apart - chromatic_polynomial(nodes - 1, sorted(merged), colours)


def colouring() -> str:
    rows = []
    colour_by_cp_sat(2, [(0, 1)], 2)
    for nodes, count, colours in GRAPHS:
        graph = (nodes, random_edges(nodes, count), colours)
        ours = best_of(partial(colour_by_boxes, *graph), clock=time.process_time)
        peer = best_of(partial(colour_by_cp_sat, *graph), 1, warm_up=False, clock=time.process_time)
        if ours.result[0] != chromatic_polynomial(*graph):
            raise SystemExit(f"the count {ours.result[0]} is wrong")
        times = duration(ours.seconds), duration(peer.seconds), peer.seconds / ours.seconds
        rows.append([nodes, count, colours, *ours.result, *times])
    header = ["nodes", "edges", "colours", "solutions", "boxes", "Box-DCPR", "CP-SAT", "ratio"]
    return markdown_table(header, rows)


def random_hierarchy(seed: int) -> iv.Problem:
    """As in Hui's first experiment: five variables of ten values, and two levels of five."""
    rng = random.Random(seed)
    xs = [iv.Variable(f"x{k}", 1, 10, integer=True) for k in range(5)]
    preferences = []
    for level in (1, 2) * 5:
        chosen = rng.sample(xs, rng.randint(1, 3))
        factors = [rng.choice([-2, -1, 1, 2, 3]) for _ in chosen]
        left = sum(a * x for a, x in zip(factors, chosen, strict=True))
        right = sum(a * rng.randint(1, 10) for a in factors)
        wish = rng.choice([left == right, left == right, left <= right, left > right])
        preferences.append(iv.prefer(wish, level, weight=rng.randint(1, 9), error="boolean"))
    return iv.Problem(xs, preferences)


def hierarchies() -> str:
    rows = []
    problems = [random_hierarchy(seed) for seed in range(HIERARCHIES)]
    for comparator in Comparator:
        plain, chac = (
            [
                best_of(job, 1, warm_up=method == "chac", clock=time.process_time)
                for job in (
                    partial(finite.best, p, comparator=comparator, method=method) for p in problems
                )
            ]
            for method in ("plain", "chac")
        )
        pairs = list(zip(plain, chac, strict=True))
        if any(a.result.count != b.result.count for a, b in pairs):
            raise SystemExit(f"the methods disagree under {comparator}")
        rows.append(
            [
                comparator,
                *(
                    round(statistics.mean(t.result.examined for t in runs))
                    for runs in (plain, chac)
                ),
                geometric_mean(a.result.examined / b.result.examined for a, b in pairs),
                *(duration(statistics.mean(t.seconds for t in runs)) for runs in (plain, chac)),
                geometric_mean(a.seconds / b.seconds for a, b in pairs),
            ]
        )
    header = ["comparator", "plain nodes", "CHAC nodes", "ratio", "plain", "CHAC", "ratio"]
    return markdown_table(header, rows)


def dialogue() -> str:
    path = intervals_scenes.find("dialogue", "shot").path
    timing = best_of(
        lambda: sequence.plan(sequence.load_sequence(path)), 1, clock=time.process_time
    )
    plan = timing.result
    trials = [trial for beat in plan.trials for trial in beat]
    counts = len(plan.trials), len(trials), sum(bool(trial.options) for trial in trials)
    header = ["scene", "beats", "candidates", "proved", "edit", "time"]
    return markdown_table(header, [["dialogue", *counts, plan.verdict, duration(timing.seconds)]])


PARTS = {"colouring": colouring, "hierarchies": hierarchies, "dialogue": dialogue}


def main() -> None:
    print(hardware())
    for name in sys.argv[1:] or PARTS:
        print(f"\n{PARTS[name]()}", flush=True)


if __name__ == "__main__":
    main()
