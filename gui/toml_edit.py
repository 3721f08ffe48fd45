"""Change values in a user's TOML, and keep the comments and the layout. No Qt here.

A path is a sequence of keys and array indices, such as `("actors", "ana", "path", 1, 2)`.
Text that is not TOML raises a `ParseError`.
"""

import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from intervals.errors import ParseError
from intervals.files.toml_source import TomlSource
from intervals.files.toml_tables import keyword

KeyPath = Sequence[str | int]

_LONGEST_LINE = 80


def with_value(text: str, path: KeyPath, value: object) -> str:
    """Set one value, making the tables on the way to it. A dict becomes a table."""
    return with_values(text, {tuple(path): value})


def with_values(text: str, changes: Mapping[tuple[str | int, ...], object]) -> str:
    """Set several values. Of an array or a table, only the entries that differ are rewritten."""

    def change(document: Any, inline: bool) -> None:
        for path, value in changes.items():
            parent = _reach(document, path[:-1], inline)
            key, plain = _spelling(parent, path[-1]), _plain(value)
            if inline and isinstance(plain, dict) and isinstance(key, str) and key not in parent:
                parent[key] = tomlkit.inline_table()
            _assign(parent, key, plain)

    return _edited(text, change)


def with_item(text: str, path: KeyPath, value: object, index: int | None = None) -> str:
    """Insert into the array at `path`, at its end unless told, making the array if need be."""

    def change(document: Any, inline: bool) -> None:
        parent = _reach(document, path[:-1], inline)
        key = _spelling(parent, path[-1])
        if isinstance(key, str) and key not in parent:
            parent[key] = tomlkit.array()
        array = parent[key]
        array.insert(len(array) if index is None else index, _plain(value))
        written = array.as_string()
        if "\n" not in written and len(written) > _LONGEST_LINE:
            array.multiline(True)

    return _edited(text, change)


def without(text: str, path: KeyPath) -> str:
    """Remove a key, a table or an array's item."""

    def change(document: Any, inline: bool) -> None:
        parent = _reach(document, path[:-1], inline)
        del parent[_spelling(parent, path[-1])]

    return _with_headings_kept(text, _edited(text, change))


def _edited(text: str, change: Callable[[Any, bool], None]) -> str:
    """Under a dotted key, tomlkit gives a new table a header that means something else. So the
    result is read back and, if it differs, the change is made again with inline tables."""
    try:
        for inline in (False, True):
            document = tomlkit.parse(TomlSource(text).strict_text)
            change(document, inline)
            with suppress(tomllib.TOMLDecodeError):
                result = tomlkit.dumps(document)
                if _pruned(tomllib.loads(result)) == _pruned(document.unwrap()):
                    return result
    except (TOMLKitError, LookupError, TypeError, AttributeError) as error:
        raise ParseError(f"the text has no place for this change: {error}") from error
    raise ParseError("the text has no place for this change")


def _pruned(value: Any) -> Any:
    """Without empty tables, which may go unwritten."""
    if isinstance(value, list):
        return [_pruned(each) for each in value]
    if not isinstance(value, dict):
        return value
    return {key: kept for key, each in value.items() if (kept := _pruned(each)) != {}}


def _with_headings_kept(before: str, after: str) -> str:
    """Comments just above a header are about its table, but tomlkit drops them with the last."""
    for comments, header in re.findall(r"(?m)^((?:#.*\n)+)(\[.*\n)", before):
        if comments not in after and after.count(f"\n{header}") == 1:
            after = after.replace(f"\n{header}", f"\n{comments}{header}")
    return after


def _reach(node: Any, path: KeyPath, inline: bool) -> Any:
    for step in path:
        key = _spelling(node, step)
        if isinstance(key, str) and key not in node:
            node[key] = tomlkit.inline_table() if inline or isinstance(node, InlineTable) else {}
        node = node[key]
    return node


def _spelling(node: Any, key: str | int) -> str | int:
    """The key as the file spells it: the readers take `Lens` for `lens`."""
    if isinstance(key, int) or key in node:
        return key
    return next((name for name in node if keyword(name) == keyword(key)), key)


def _assign(parent: Any, key: str | int, value: Any) -> None:
    old = parent[key] if isinstance(key, int) or key in parent else None
    if isinstance(old, list) and isinstance(value, list) and len(old) == len(value):
        for index, each in enumerate(value):
            _assign(old, index, each)
    elif isinstance(old, dict) and isinstance(value, dict):
        for name in [name for name in old if name not in value]:
            del old[name]
        for name, each in value.items():
            _assign(old, name, each)
    elif isinstance(value, dict) and old is not None:
        table = tomlkit.inline_table()
        table.update(value)
        parent[key] = table
    elif old != value:
        parent[key] = value


def _plain(value: Any) -> Any:
    """Lists for tuples and arrays, and floats as people write them: 0.3 and 2, not 2.0."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        value = float(f"{value:.12g}")
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    return value
