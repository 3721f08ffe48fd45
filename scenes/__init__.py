"""Ready problems, shots and nets: the gallery.

Each `.mbx` or `.toml` file below this folder is a scene. Its leading comment gives the title, up
to the first colon, full stop or line end, and then the description.
"""

import itertools
import re
from dataclasses import dataclass
from pathlib import Path

from intervals.errors import checked_choice
from intervals.files import read_text

__all__ = ["KINDS", "Scene", "catalogue", "find"]

KINDS = ("problem", "shot", "net")

_ROOT = Path(__file__).parent


@dataclass(frozen=True)
class Scene:
    """A ready file. `name` is the file's name less its extension, and `kind` one of `KINDS`."""

    name: str
    kind: str
    title: str
    description: str
    path: Path

    @property
    def picture(self) -> Path | None:
        """The PNG of the same name beside the file, if there is one."""
        path = self.path.with_suffix(".png")
        return path if path.is_file() else None


def catalogue(kind: str | None = None) -> list[Scene]:
    """Every scene, or those of one kind, in order of kind and name."""
    kind = None if kind is None else checked_choice("kind", kind, KINDS)
    scenes = (_scene(path) for path in _files())
    chosen = (scene for scene in scenes if kind in (None, scene.kind))
    return sorted(chosen, key=lambda scene: (KINDS.index(scene.kind), scene.name))


def find(name: str, kind: str | None = None) -> Scene | None:
    """The scene with this name, in any letter case; of two, the one of this `kind`."""
    files = (path for path in _files() if _key(name) in (_key(path.stem), _key(path.name)))
    return min(map(_scene, files), key=lambda scene: scene.kind != kind, default=None)


def _files() -> list[Path]:
    return sorted(path for path in _ROOT.rglob("*") if path.suffix in (".mbx", ".toml"))


def _key(name: str) -> str:
    return name.casefold().replace("_", "-")


def _scene(path: Path) -> Scene:
    text = read_text(path)
    comments = itertools.takewhile(lambda line: line.startswith(("#", "//")), text.splitlines())
    comment = "\n".join(line.lstrip("#/").strip() for line in comments).strip()
    title, *rest = re.split(r"[:.](?:\s|$)|\n", comment, maxsplit=1)
    description = " ".join("".join(rest).split())
    stated = re.search(r'^kind *= *"(shot|net)"', text, re.MULTILINE)
    kind = stated[1] if stated else "problem" if path.suffix == ".mbx" else path.parent.name[:-1]
    return Scene(path.stem, kind, title or path.stem, _sentence(description), path)


def _sentence(text: str) -> str:
    """Capitalise a first word, unless it may be a variable's name."""
    return text[0].upper() + text[1:] if re.match(r"a [A-Za-z][a-z]|[a-z]{2,}[ ,]", text) else text
