"""Which variables of an `.nl` file are integers. Only their places in the order of variables say.

The standard order has four groups, each with its integers last: those that are nonlinear in both
rows and objectives, in rows alone, in objectives alone, and then the linear ones. The header gives
where the first three end. JuMP instead gives the size of the first and third together, and puts
the third before the second unless it is the larger.
"""

from typing import NamedTuple

from intervals.errors import ParseError, Place
from intervals.model.formats.ampl.segments import NlFile


class Integers(NamedTuple):
    """`indices` include the binary variables. `is_guess` if the other order would give others."""

    indices: set[int]
    is_guess: bool = False


def integer_variables(nl: NlFile) -> Integers:
    """Read the header in the order that fits the file. If both do, JuMP writes no comments."""
    standard, jump = _in_standard_order(nl), _in_jumps_order(nl)
    if jump is not None and (standard is None or _is_nonlinear_past_standard_groups(nl)):
        return Integers(jump)
    if jump is not None and not nl.has_comments:
        return Integers(jump, is_guess=jump != standard)
    if standard is None:
        raise ParseError("the header's counts of variables do not add up", Place(nl.file, 7))
    return Integers(standard)


def _in_standard_order(nl: NlFile) -> set[int] | None:
    in_rows, in_objectives, in_both = nl.counts[3][:3]
    return _integers(nl, range(in_both, in_rows), range(in_rows, max(in_rows, in_objectives)))


def _in_jumps_order(nl: NlFile) -> set[int] | None:
    """JuMP calls each variable of a nonlinear objective nonlinear, so the G segment lists them."""
    in_rows, in_objectives, in_both = nl.counts[3][:3]
    last = in_rows + in_objectives - in_both
    if in_objectives <= in_rows:
        objectives, rows = range(in_both, in_objectives), range(in_objectives, last)
    else:
        rows, objectives = range(in_both, in_rows), range(in_rows, last)
    listed = sorted(index for index, _ in nl.linear.get(("O", 0), ()))
    fits = len(listed) == in_objectives > in_both and listed == [*range(in_both), *objectives]
    return _integers(nl, rows, objectives) if fits else None


def _integers(nl: NlFile, rows_alone: range, objectives_alone: range) -> set[int] | None:
    """The last members of each group. None if a group is smaller than its count of integers."""
    binary, integer, of_both, of_rows, of_objectives = nl.counts[5][:5]
    in_both = range(nl.counts[3][2])
    linear = range(max(in_both.stop, rows_alone.stop, objectives_alone.stop), nl.size("b"))
    groups = (in_both, rows_alone, objectives_alone, linear)
    counts = (of_both, of_rows, of_objectives, binary + integer)
    if any(g.stop - g.start < count for g, count in zip(groups, counts, strict=True)):
        return None
    return {i for g, count in zip(groups, counts, strict=True) for i in g[len(g) - count :]}


def _is_nonlinear_past_standard_groups(nl: NlFile) -> bool:
    """Whether a formula uses a variable that the standard order would make linear."""
    linear = range(max(nl.counts[3][:2]), nl.size("b"))
    formulas = (formula for (letter, _), formula in nl.formulas.items() if letter in "CO")
    return any(kind == "v" and index in linear for each in formulas for kind, index in each.items)
