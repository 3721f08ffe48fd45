"""Judge the minimum of a random function under a random problem's constraints."""

import random
from fractions import Fraction

import intervals as iv
from tests.soundness.generator import paving_problem, term, term_text
from tests.soundness.pavings import FalseWitness, sample, solves
from tests.soundness.reference import Undefined, Unsure, real, value


def judge(seed, tally):
    problem, rng = paving_problem(seed), random.Random(seed)
    objective = term(rng, list(problem.domains), 3)
    text = problem.text().replace(
        " constraints ", f" minimize {term_text(objective)}; constraints "
    )
    best = iv.minimize(iv.parse(text), time_limit=0.05)
    try:
        faults = list(faults_of(problem, objective, best, rng, tally))
    except FalseWitness as error:
        faults = [error]
    return [f"seed {seed}: {text}: {fault}" for fault in faults]


def cost(problem, objective, values):
    """The objective's value; None where it is undefined, and NaN if that cannot be told."""
    try:
        return real(
            value(objective, dict(zip(problem.domains, map(Fraction, values), strict=True)))
        )
    except Undefined:
        return None
    except Unsure:
        return float("nan")


def faults_of(problem, objective, best, rng, tally):
    for _ in range(6):
        point = [float(sample(domain, rng)) for domain in problem.domains.values()]
        found = cost(problem, objective, point)
        tally["points above the minimum"] += found is not None
        below = found is not None and found + 1e-40 < best.value.lo
        if below and solves(problem, point, rng, expected=False):
            yield f"{point} is a solution, with a value below {best.value}"
    if best.point is not None and " = " not in problem.text() and "!=" not in problem.text():
        tally["best points"] += 1
        point = best.point.tolist()
        found = cost(problem, objective, point)
        if found is None or found - 1e-40 > best.value.hi:
            yield f"the value at {point} is {found}, not within {best.value}"
        if solves(problem, point, rng, expected=True) is False:
            yield f"{point} is no solution"
