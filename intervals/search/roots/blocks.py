"""Order a sparse system into blocks that can be solved one after another.

Match each unknown to an equation that has it. An unknown then depends on the others in its
equation, and the strongly connected components of that graph are the blocks (Dulmage and
Mendelsohn, 1958).
"""

from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from intervals.contractors.system_builder import packed


def match(uses: Sequence[Sequence[int]], unknowns: int) -> list[int] | None:
    """An equation of its own for each unknown, if there are enough; `uses` lists their unknowns.

    >>> match([[0, 1], [0]], 2), match([[0], [0]], 2)
    ([1, 0], None)
    """
    if len(uses) < unknowns:
        return None
    if all(j in uses[j] for j in range(unknowns)):
        return list(range(unknowns))
    from scipy.sparse.csgraph import maximum_bipartite_matching

    equations: list[int] = maximum_bipartite_matching(_graph(uses, unknowns), "row").tolist()
    return None if -1 in equations else equations


def blocks(needs: Sequence[Sequence[int]]) -> list[list[int]]:
    """Group the unknowns, where unknown j depends on `needs[j]`. No block needs a later one.

    A block comes soon after those it needs, so that a dead end is met early.

    >>> blocks([[0, 1, 2], [1], [0, 2]])
    [[1], [0, 2]]
    """
    if all(len(row) == len(needs) for row in needs):
        return [list(range(len(needs)))]
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(_graph(needs, len(needs)), connection="strong")[1].tolist()
    members: dict[int, list[int]] = {}
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for j, label in enumerate(labels):
        members.setdefault(label, []).append(j)
        sorter.add(label, *{labels[other] for other in needs[j]} - {label})
    sorter.prepare()
    ordered, ready = [], list(sorter.get_ready())[::-1]
    while ready:
        label = ready.pop()
        ordered.append(members[label])
        sorter.done(label)
        ready += sorter.get_ready()
    return ordered


def _graph(rows: Sequence[Sequence[int]], columns: int) -> Any:
    from scipy.sparse import csr_array

    starts, items = (part.astype(np.int32) for part in packed(rows))
    return csr_array((np.ones(len(items)), items, starts), shape=(len(rows), columns))
