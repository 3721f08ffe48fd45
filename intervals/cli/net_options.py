"""`--set` and `--show`, for the commands that take a net."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING

from intervals.errors import IntervalsError, ModelError, did_you_mean
from intervals.files.symbols import plain
from intervals.model.expression import Expression, Variable

if TYPE_CHECKING:
    from intervals.agents import Net

_SETTING = re.compile(r"\s*([^=\s]+)\s*=\s*(?:\[([^,]+),(.+)\]|([^][]+?))\s*")
_HINT = "Write --set loss=0.5, or --set 'loss=[0.4, 0.5]'."


def with_settings(
    net: Net, settings: list[str] | None, *, starts: bool = False
) -> tuple[Net, dict[str, float]]:
    """The net with its parameters replaced and, if `starts` may be set, the values for a run."""
    parameters: dict[str, str | tuple[str, str]] = {}
    values = {}
    for setting in settings or ():
        if (match := _SETTING.fullmatch(plain(setting).text)) is None:
            raise ModelError(f"'{setting}' is not a setting", hint=_HINT)
        name, lo, hi, single = match.groups()
        if name in net.parameters or not starts:
            for text in [single] if single else [lo, hi]:
                _value(name, text, {each: Variable(each) for each in net.parameters})
            parameters[name] = single or (lo, hi)
        elif name in net.system.scope:
            values[name] = float(_value(name, single or f"[{lo},{hi}]", {}))
        else:
            hint = did_you_mean(name, net.system.scope)
            raise ModelError(f"the net has no parameter or location '{name}'", hint=hint)
    return net.with_parameters(**parameters) if parameters else net, values


def _value(name: str, text: str, scope: dict[str, Variable]) -> Expression:
    """Read here, a fault is the option's, and is not laid on the net's file."""
    from intervals.agents.nets.reading import Reader

    try:
        value = Reader(scope).expression(text)
    except IntervalsError:
        value = None
    is_formula = value is not None and value.bounds is None and bool(scope)
    if value is None or not (is_formula or all(map(math.isfinite, value.bounds or [math.nan]))):
        raise ModelError(f"cannot set {name} to '{text.strip()}', which is no number", hint=_HINT)
    return value


def shown_locations(net: Net, show: str | None) -> list[str]:
    """What `--show` names, or else what the net's world plots."""
    names = (show or "").replace(",", " ").split()
    for name in names:
        if name not in net.system.scope:
            hint = did_you_mean(name, net.names) or f"It has {', '.join(net.names[:20])}."
            raise ModelError(f"the net has no location '{name}'", hint=hint)
    return names or [name for group in net.scenery.plots for name in group]
