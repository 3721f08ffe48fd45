import functools
from pathlib import Path

import intervals as iv
import intervals_scenes


def problem(variables, constraints):
    return iv.parse(f"variables {variables}; constraints {constraints}; end")


@functools.cache
def scene(name):
    return iv.load(Path(intervals_scenes.__file__).parent / "problems" / f"{name}.mbx")
