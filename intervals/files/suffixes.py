"""Choose a file's format by its extension."""

from collections.abc import Collection

from intervals.errors import FileError, Place
from intervals.files.atomic import PathLike, checked_path


def suffix_of(path: PathLike, known: Collection[str]) -> str:
    """The extension in lower case, which must be one of `known`.

    >>> suffix_of("Result.CSV", (".npz", ".csv"))
    '.csv'
    """
    suffix = checked_path(path).suffix.lower()
    if suffix not in known:
        cause = f"{suffix} is not a format for this" if suffix else "the name has no extension"
        raise FileError(cause, Place(str(path)), f"End it with {' or '.join(known)}.")
    return suffix
