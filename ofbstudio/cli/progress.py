"""What a command shows while it works."""

import re
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ofbstudio.core.base.progress import Progress

_QUIET_SECONDS, _TICK_SECONDS, _LONG_SECONDS = 1.0, 0.2, 20.0
_CELLS, _SLIDER = 12, 3
_SHARE = re.compile(r"(\d+) (?:%|of (\d+))")
_LONG = "Note: This may take over a minute. Ctrl-C stops it, and leaves every file as it is."


def progress_line(stage: str, seconds: float) -> str:
    """The bar fills where the stage says how far it is. A search cannot, and there it slides."""
    if (share := _SHARE.search(stage)) and (whole := int(share[2] or 100)):
        bar = "=" * min(_CELLS * int(share[1]) // whole, _CELLS)
    else:
        room = _CELLS - _SLIDER
        bar = " " * abs(int(seconds / _TICK_SECONDS) % (2 * room) - room) + "=" * _SLIDER
    return f"[{bar:<{_CELLS}}] {seconds:.0f} s  {stage}"


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """On a terminal, a line that rewrites itself. Anywhere, a note once the work proves long.

    A thread draws them, since one step of the work can take many seconds.
    """
    stages, done, began = ["Working"], threading.Event(), time.monotonic()

    def write(text: str) -> None:
        print(text, end="", file=sys.stderr, flush=True)

    def watch() -> None:
        width, has_warned, told = 0, False, ""
        while not done.wait(_TICK_SECONDS):
            seconds = time.monotonic() - began
            if seconds > _LONG_SECONDS and not has_warned:
                has_warned = True
                write("\r" * bool(width) + f"{_LONG:<{width}}\n")
            # A stage may begin with whole sentences: the cause of a refusal, before its remedy.
            news, _, stage = stages[0].rpartition(". ")
            if news and news != told and sys.stderr.isatty():
                told = news
                write(f"\r{news + '.':<{width}}\n")
            if seconds > _QUIET_SECONDS and sys.stderr.isatty():
                # A line that wraps could not be rewritten.
                line = progress_line(stage, seconds)[: shutil.get_terminal_size().columns - 1]
                width = max(width, len(line))
                write(f"\r{line:<{width}}")
        if width:
            write(f"\r{'':<{width}}\r")

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield lambda stage: stages.__setitem__(0, stage)
    finally:
        done.set()
        watcher.join()
