"""Find a command's input, and check its outputs before the work starts."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import intervals_scenes
from intervals.errors import FileError, Place, did_you_mean
from intervals.files import read_text
from intervals.files.atomic import check_writable
from intervals.files.suffixes import suffix_of

if TYPE_CHECKING:
    from intervals.model.problem import Problem

File = Annotated[str, typer.Argument(metavar="FILE", help="A file, or the name of a ready scene.")]

COMMANDS_FOR = {
    "problem": ("pave", "solve", "minimize"),
    "shot": ("shoot",),
    "net": ("simulate", "verify"),
}


def input_path(file: str, kind: str) -> Path:
    """The path of FILE, which must be of this `kind`: "problem", "shot" or "net"."""
    path = Path(file)
    if path.name == file and not path.is_file():
        path = _scene_path(file, kind)
    found = _kind_of(path) if path.is_file() else None
    if found == "result":
        raise FileError(f"this looks like a table or a saved result, not a {kind}", Place(file))
    if found not in (None, kind):
        commands = " or ".join(f"intervals {name} {file}" for name in COMMANDS_FOR[found])
        raise FileError(f"this file is a {found}, not a {kind}", Place(file), f"Try: {commands}")
    return path


def check_output(path: Path | None, suffixes: Collection[str], *inputs: Path | None) -> None:
    """Refuse an output of unknown format, one that cannot be written, or one of the `inputs`."""
    if path is not None:
        suffix_of(path, suffixes)
        check_writable(path)
        if any(each is not None and each.resolve() == path.resolve() for each in inputs):
            raise FileError("this would overwrite a file that the command uses", Place(str(path)))


def ignored_goal(problem: "Problem") -> list[str]:
    """A note for the answer of a command that has no use for an objective or preferences."""
    if problem.objective is None and not problem.preferences:
        return []
    return ["The objective and preferences were ignored: intervals minimize uses them."]


def _scene_path(name: str, kind: str) -> Path:
    """A bare name may be a scene's. One with an extension is always the user's own file."""
    if Path(name).suffix:
        return Path(name)
    if scene := intervals_scenes.find(name, kind):
        return scene.path  # type: ignore[no-any-return]
    if Path(name).exists():
        return Path(name)
    nearby = [path.name for path in Path().glob("*.*") if path.stem == name]
    names = nearby or [scene.name for scene in intervals_scenes.catalogue(kind)]
    hint = did_you_mean(name, names) or "To list the ready scenes: intervals scenes"
    raise FileError("there is no such file or scene", Place(name), hint)


def _kind_of(path: Path) -> str | None:
    suffix = path.suffix.lower()
    if suffix in (".mbx", ".bch", ".nl", ".smt2"):
        return "problem"
    if suffix in (".npz", ".csv", ".json"):
        return "result"
    text = read_text(path)
    if re.search(r"(?im)^[ \t]*variables\s+\w+[][\d\s]*(in\b|∈)", text):
        return "problem"
    if suffix == ".toml" or re.search(r"""(?im)^kind *= *\W(shot|net)\b""", text):
        from intervals.files.toml_tables import kind_of, read_toml

        return kind_of(read_toml(path))
    return None
