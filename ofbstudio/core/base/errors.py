"""The refusals that reach users, each a message of one or two sentences."""

from collections.abc import Mapping

OUT_OF_MEMORY = "Out of memory. Try a shorter length, or the modulated structure."


class OfbError(Exception):
    """A request or a file that was refused.

    ``option`` names the setting at fault, and ``suggestion`` holds the changes to the
    settings that give the nearest request that works. Either may be empty.
    """

    def __init__(
        self, message: str, *, option: str = "", suggestion: Mapping[str, object] | None = None
    ) -> None:
        super().__init__(message)
        self.option = option
        self.suggestion = dict(suggestion or {})


class InputError(OfbError, ValueError):
    """The input is unreadable, meaningless or beyond a limit (exit status 2)."""


class InfeasibleError(OfbError):
    """The input is sound, but no synthesis bank meets the request (exit status 1)."""
