"""Lay a net's modules out in a column: controller, body, then environment. No Qt here."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from intervals.agents.nets.diagram import Diagram, Node, Path

HEADER, PADDING, GAP = 24, 8, 34
_RANKS = {"controller": 0, "layer": 0, "body": 2, "environment": 3}


@dataclass
class Slot:
    """Where a module stands. A card shows its blocks; a frame only holds other modules."""

    node: Node
    is_card: bool
    depth: int
    top: float
    bottom: float = 0.0


@dataclass(frozen=True)
class Link:
    """All the wires from one card to another. `lane` is 0 between neighbours."""

    source: Slot
    target: Slot
    kind: str
    locations: tuple[str, ...]
    lane: int


def stack(diagram: Diagram, card_height: Callable[[Node, int], float]) -> list[Slot]:
    """Frames come before what they hold. `card_height` gets a node and its depth."""
    inside: dict[Path | None, list[Node]] = defaultdict(list)
    for node in diagram.nodes:
        inside[node.path[:-1] or None].append(node)
    slots: list[Slot] = []

    def place(node: Node, depth: int, top: float) -> float:
        children = _ranked(inside[node.path])
        slots.append(slot := Slot(node, not children, depth, top))
        if not children:
            slot.bottom = top + card_height(node, depth)
            return slot.bottom
        top += HEADER
        if node.blocks:
            slots.append(Slot(node, True, depth + 1, top, top + card_height(node, depth + 1)))
            top = slots[-1].bottom + GAP
        for child in children:
            top = place(child, depth + 1, top) + GAP
        slot.bottom = top - GAP + PADDING
        return slot.bottom

    top = float(PADDING)
    for node in _ranked(inside[None]):
        top = place(node, 0, top) + GAP
    return slots


def links(diagram: Diagram, slots: list[Slot]) -> list[Link]:
    """Short links take the inner lanes, and links that do not overlap share one."""
    cards = [slot for slot in slots if slot.is_card]
    rows = {card.node.path: row for row, card in enumerate(cards)}
    bundles = defaultdict(list)
    for wire in diagram.wires:
        bundles[rows[wire.source], rows[wire.target]].append(wire)
    taken: dict[int, set[int]] = defaultdict(set)
    result = []
    for (source, target), wires in sorted(bundles.items(), key=lambda b: abs(b[0][0] - b[0][1])):
        span, lane = set(range(min(source, target), max(source, target) + 1)), 0
        if len(span) > 2:
            lane = next(lane for lane in range(1, len(bundles) + 1) if not taken[lane] & span)
            taken[lane] |= span
        names = tuple(wire.location for wire in wires)
        kind = next((wire.kind for wire in wires if wire.kind != "clock"), "clock")
        result.append(Link(cards[source], cards[target], kind, names, lane))
    return result


def _ranked(nodes: list[Node]) -> list[Node]:
    return sorted(nodes, key=lambda node: _RANKS.get(node.role or "", 1 if node.path else -1))
