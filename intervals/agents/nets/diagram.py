"""A net as modules and wires, and the coupling that the modules' roles demand.

In Mackworth's agent, constraints pass down from layer to layer and on to the body, and reports
pass back up. The body alone acts on the environment and feels its reactions.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from intervals.agents.nets.blocks import Clock
from intervals.agents.nets.formulas import as_list
from intervals.agents.nets.modules import Module
from intervals.agents.nets.wiring import Placed
from intervals.errors import ModelError

Path = tuple[str, ...]
WireKind = Literal["constraint", "report", "action", "reaction", "clock", "signal"]

_KINDS: dict[tuple[str | None, str | None], WireKind] = {
    ("controller", "body"): "constraint",
    ("body", "controller"): "report",
    ("body", "environment"): "action",
    ("environment", "body"): "reaction",
}


@dataclass(frozen=True)
class Node:
    """A module: its `path` of names from the outermost, and the blocks directly in it."""

    path: Path
    role: str | None
    blocks: tuple[Placed, ...]


@dataclass(frozen=True)
class Wire:
    """A location that a block of the module `source` writes and one of `target` reads."""

    location: str
    source: Path
    target: Path
    kind: WireKind


@dataclass(frozen=True)
class Diagram:
    """Each node comes before those inside it. The net itself, with the path (), is a node only if
    it has blocks of its own."""

    nodes: tuple[Node, ...]
    wires: tuple[Wire, ...]


def agent(name: str, controller: Module | Sequence[Module], body: Module) -> Module:
    """Couple a controller, or its layers from the top down, to a body.

    A net that holds the agent checks that each layer talks only to its neighbours, and that no
    part of the controller touches a module whose role is "environment".
    """
    for part in (*as_list(controller), body):
        if not isinstance(part, Module):
            raise ModelError(f"an agent's controller and body are modules, not {part!r:.60}")
    if not isinstance(controller, Module):
        controller = Module("controller", [replace(layer, role="layer") for layer in controller])
    return Module(name, [replace(controller, role="controller"), replace(body, role="body")])


def checked_diagram(root: Module, blocks: Sequence[Placed]) -> Diagram:
    coupling = _Coupling(root)
    within: dict[Path, list[Placed]] = {path: [] for path in coupling.modules}
    writers = {name: placed for placed in blocks for name in placed.writes}
    wires: dict[Wire, None] = {}
    for reader in blocks:
        within[reader.module].append(reader)
        for name in reader.reads:
            writer = writers[name]
            if writer.module != reader.module:
                is_clock = isinstance(writer.block, Clock)
                kind = "clock" if is_clock else coupling.kind(name, writer, reader)
                wires[Wire(name, writer.module, reader.module, kind)] = None
    nodes = [
        Node(path, module.role, tuple(within[path]))
        for path, module in coupling.modules.items()
        if path or within[path]
    ]
    return Diagram(tuple(nodes), tuple(wires))


class _Coupling:
    def __init__(self, root: Module) -> None:
        self.modules: dict[Path, Module] = {}
        self._heights: dict[Path, int] = {}  # of each layer, above the lowest of its stack
        waiting: list[tuple[Path, Module]] = [((), root)]
        while waiting:
            path, module = waiting.pop()
            self.modules[path] = module
            inner = [((*path, p.name), p) for p in module.parts[::-1] if isinstance(p, Module)]
            layers = [each for each, part in inner if part.role == "layer"]
            self._heights.update({layer: height for height, layer in enumerate(layers)})
            waiting += inner

    def kind(self, name: str, writer: Placed, reader: Placed) -> WireKind:
        roles = self._role(writer.module), self._role(reader.module)
        source, target = self._layer(writer.module), self._layer(reader.module)
        if set(roles) == {"controller", "environment"}:
            raise _miswired(name, writer, reader, "A controller meets the world only by its body.")
        if source and target and source != target and source[:-1] == target[:-1]:
            drop = self._heights[source] - self._heights[target]
            if abs(drop) > 1:
                raise _miswired(name, writer, reader, "A layer talks only to its two neighbours.")
            return "constraint" if drop > 0 else "report"
        if "body" in roles and self._heights.get(source or target, 0) > 0:
            raise _miswired(name, writer, reader, "Only the lowest layer talks to the body.")
        return _KINDS.get(roles, "signal")

    def _role(self, path: Path) -> str | None:
        for depth in range(len(path), 0, -1):
            if role := self.modules[path[:depth]].role:
                return "controller" if role == "layer" else role
        return None

    def _layer(self, path: Path) -> Path:
        """The outermost layer around a module, or () if there is none."""
        return next((path[:n] for n in range(1, len(path) + 1) if path[:n] in self._heights), ())


def _miswired(name: str, writer: Placed, reader: Placed, rule: str) -> ModelError:
    source, target = ".".join(writer.module), ".".join(reader.module)
    message = f"module {target} may not read '{name}' straight from module {source}"
    return ModelError(message, reader.block.place, f"{rule} Pass it on through what lies between.")
