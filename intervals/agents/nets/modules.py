"""Modules: named groups of blocks and of other modules, with ports."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

from intervals.agents.nets.blocks import Block
from intervals.agents.nets.formulas import Ranged
from intervals.errors import ModelError, Place, did_you_mean

ROLES = ("controller", "layer", "body", "environment")


@dataclass(frozen=True, eq=False)
class Module:
    """A transduction from input locations to output locations.

    Locations with the same name are connected. Ports are optional. With `inputs`, the module may
    read nothing else from outside but parameters and the time. With `outputs`, whatever else it
    writes is private: `x` in the module `arm` appears in traces and specs as `arm.x`. `connect`
    gives a port another name outside.

    >>> from intervals.agents.nets.blocks import Integrate
    >>> lag = Module("lag", [Integrate("y", 0, "(u - y)/tau")], inputs="u", parameters={"tau": 1})
    >>> lag.use("slow", connect={"u": "goal", "y": "x"}, parameters={"tau": 5}).writes
    ('x',)
    """

    name: str
    parts: Sequence[Block | Module]
    _: KW_ONLY
    inputs: Sequence[str] | None = None
    outputs: Sequence[str] | None = None
    parameters: Mapping[str, Ranged] = field(default_factory=dict)
    connect: Mapping[str, str] = field(default_factory=dict)
    role: str | None = None
    place: Place | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for part in self.parts:
            if not isinstance(part, Block | Module):
                raise ModelError(f"a part of {self.name} is no block or module: {part!r}")
        if self.role is not None and self.role not in ROLES:
            hint = did_you_mean(self.role, ROLES) or f"The roles are {', '.join(ROLES)}."
            raise ModelError(f"unknown role '{self.role}'", self.place, hint)

    def use(
        self,
        name: str,
        *,
        connect: Mapping[str, str] | None = None,
        parameters: Mapping[str, Ranged] | None = None,
    ) -> Module:
        """Another instance of the module, with its own state, connections and parameters."""
        for key in parameters or {}:
            if key not in self.parameters:
                hint = did_you_mean(key, self.parameters)
                raise ModelError(f"{self.name} has no parameter '{key}'", self.place, hint)
        return replace(
            self,
            name=name,
            connect={**self.connect, **(connect or {})},
            parameters={**self.parameters, **(parameters or {})},
        )

    @cached_property
    def written_inside(self) -> tuple[str, ...]:
        """What the parts write, by the names that it has inside the module."""
        return tuple(name for part in self.parts for name in part.writes)

    @property
    def writes(self) -> tuple[str, ...]:
        """The outputs, by the names that they have outside the module."""
        shown = self.written_inside if self.outputs is None else self.outputs
        return tuple(self.connect.get(name, name) for name in shown)
