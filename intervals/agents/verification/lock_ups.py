"""A net that stops time meets any goal vacuously, so such a run is reported in place of a proof."""

from collections.abc import Mapping

from intervals.agents.simulation.options import LATEST_END, MOST_STOPS
from intervals.agents.simulation.simulation import simulate
from intervals.agents.verification.results import CAVEAT, Answer
from intervals.agents.verification.strategy import Task
from intervals.runtime.controls import Budget, Stop
from intervals.search.verdict import Verdict

_SHARE, _MOST_SECONDS = 0.1, 5.0  # of the time limit, and in all
_DEFAULT_END = 100.0


def unless_a_run_stops(
    answers: Mapping[str, Answer], task: Task, budget: Budget
) -> dict[str, Answer]:
    """Where a proof does not show that time goes on, simulate the central run to see.

    It runs past the longest wait that a proof allows, or else as far as a simulation can.
    """
    doubtful = {name for name, each in answers.items() if each and CAVEAT in each.reason}
    if not doubtful or budget.reason() in (Stop.INTERRUPT, Stop.REQUEST):
        return dict(answers)
    system = task.net.system
    waits = [2 * (answers[name].time_bound or 0.0) for name in doubtful]
    end = max(float(task.horizon) if task.has_end else _DEFAULT_END, *waits)
    spacings = [*(c.period for c in system.clocks), *(lag.by for lag in system.lags)]
    end = min(end, LATEST_END, *(float(MOST_STOPS * each) / 2 for each in spacings))
    seconds = min(_SHARE * budget.time_limit, _MOST_SECONDS)
    why = simulate(task.net, end, time_limit=seconds, stop=budget.controls.get("stop")).stopped
    if why in (None, *Stop):
        return dict(answers)
    reason = f"it holds only {CAVEAT}, and the central run stops in simulation: {why}"
    return dict(answers) | dict.fromkeys(doubtful, Answer(Verdict.UNDECIDED, reason))
