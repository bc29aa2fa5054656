"""The entry point: the window, or one of the commands. The commands load no Qt."""

import io
import os
import sys
from collections.abc import Sequence

from ofbstudio.core.base.errors import OUT_OF_MEMORY, InfeasibleError, OfbError

NO_DESIGN, BAD_INPUT, INTERNAL_ERROR, INTERRUPTED, READER_GONE = 1, 2, 70, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that its encoding lacks
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except OfbError as error:
        return _fail(str(error), NO_DESIGN if isinstance(error, InfeasibleError) else BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("Interrupted.", INTERRUPTED)
    except MemoryError:
        return _fail(OUT_OF_MEMORY, BAD_INPUT)
    except OSError as error:
        # Python flushes standard output again on the way out, and would complain twice.
        if error.filename is None:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        if isinstance(error, BrokenPipeError):
            return READER_GONE
        return _fail(f"{error.strerror or error}.", BAD_INPUT)
    except Exception as error:
        if os.environ.get("OFBSTUDIO_DEBUG"):
            raise
        detail = f"{type(error).__name__}: {error}"
        return _fail(
            f"Internal error ({detail}). Set OFBSTUDIO_DEBUG=1 for details.", INTERNAL_ERROR
        )
    return status


def _run(words: list[str]) -> int:
    from ofbstudio.cli.arguments import parse

    command, arguments = parse(words)
    if command is None:
        from ofbstudio.app import run

        return run(arguments.get("file"))
    from ofbstudio.cli.commands import COMMANDS

    return COMMANDS[command](arguments)


def _fail(message: str, status: int) -> int:
    print(f"ofbstudio: {message}", file=sys.stderr)
    return status
