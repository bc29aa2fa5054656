"""The many files of a core, written into a folder that may be new."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from ofbstudio.formats.disk.atomic import write_files

_FEW_FILES = 4


def write_in_folder(files: Mapping[Path, bytes]) -> None:
    """As `write_files`, which says why if a folder cannot be made. A failure leaves no new one."""
    made = []
    for folder in {path.parent for path in files}:
        with suppress(OSError):
            folder.mkdir()
            made.append(folder)
    try:
        write_files(files)
    except BaseException:
        for folder in made:
            with suppress(OSError):
                folder.rmdir()
        raise


def spell_paths(paths: Iterable[Path | str]) -> str:
    names = [str(path) for path in paths]
    if len(names) > _FEW_FILES:
        return f"{len(names)} files, {names[0]} to {names[-1]}"
    return ", ".join(names)
