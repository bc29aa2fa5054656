"""The refusals that reach users, each a message of one or two sentences."""

from collections.abc import Mapping
from dataclasses import dataclass, field

OUT_OF_MEMORY = "Out of memory. Try a shorter length, or the modulated structure."


class OfbError(Exception):
    """A request or a file that was refused.

    Attributes
    ----------
    option : str
        The option at fault. May be empty.
    suggestion : dict
        The options of the nearest request that works. May be empty.

    Examples
    --------
    >>> import ofbstudio
    >>> try:
    ...     ofbstudio.design("mclt-time", length=8)
    ... except ofbstudio.OfbError as error:
    ...     print(ofbstudio.design("mclt-time", **error.suggestion).is_exact)
    True
    """

    def __init__(
        self, message: str, *, option: str = "", suggestion: Mapping[str, object] | None = None
    ) -> None:
        super().__init__(message)
        self.option = option
        self.suggestion = dict(suggestion or {})


class InputError(OfbError, ValueError):
    """The input is unreadable, meaningless or beyond a limit: exit status 2.

    It has the attributes of `OfbError`.

    Examples
    --------
    >>> import ofbstudio
    >>> try:
    ...     ofbstudio.design("hann", channels=8, decimation=0)
    ... except ofbstudio.InputError as error:
    ...     print(error.option)
    decimation
    """


class InfeasibleError(OfbError):
    """The input is sound, but no design meets the request: exit status 1.

    It has the attributes of `OfbError`.

    Examples
    --------
    >>> import ofbstudio
    >>> try:
    ...     ofbstudio.design("mclt-time", length=8)
    ... except ofbstudio.InfeasibleError as error:
    ...     print(error.option)
    length
    """


class OfbWarning(UserWarning):
    """The call went ahead, but an option had no effect or a result needs a second look.

    Examples
    --------
    >>> import warnings, ofbstudio
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = ofbstudio.check("hann", channels=8, decimation=2, beta=5)
    >>> print(caught[0].message)
    beta has no effect: the Hann window has no Kaiser β.
    """


@dataclass(frozen=True)
class Advice:
    """Something to know about a design, and the change that helps.

    Attributes
    ----------
    text : str
        What is amiss, and the figure that the change reaches.
    suggestion : dict
        The options to change. May be empty.

    Examples
    --------
    >>> import ofbstudio
    >>> result = ofbstudio.design("hann", channels=64, decimation=16)
    >>> ofbstudio.advise(result)[0].suggestion
    {'cost': 'stopband'}
    """

    text: str
    suggestion: dict[str, object] = field(default_factory=dict)
