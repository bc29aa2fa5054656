"""Copies of unsaved work, which outlive a crash. A lock marks those of running windows."""

import uuid
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile

from ofbstudio.core.base.errors import OfbError
from ofbstudio.formats.project import SUFFIX, Project, save_project


def _lock_for(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone, however old
    return lock


class Recovery:
    """Used by one thread at a time. Its failures are silent: it must never block real work."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._copy = folder / f"{uuid.uuid4().hex}{SUFFIX}"
        self._lock = _lock_for(self._copy)

    def keep(self, project: Project) -> None:
        with suppress(OSError, OfbError):
            self._folder.mkdir(parents=True, exist_ok=True)
            if self._lock.isLocked() or self._lock.tryLock(0):
                save_project(self._copy, project)

    def drop(self, copy: Path | None = None) -> None:
        with suppress(OSError):
            (copy or self._copy).unlink(missing_ok=True)

    def release(self) -> None:
        self._lock.unlock()

    def newest_orphan(self) -> Path | None:
        with suppress(OSError):
            copies = sorted(self._folder.glob(f"*{SUFFIX}"), key=lambda copy: -copy.stat().st_mtime)
            for copy in copies:
                lock = _lock_for(copy)
                if copy != self._copy and lock.tryLock(0):
                    lock.unlock()
                    return copy
        return None
