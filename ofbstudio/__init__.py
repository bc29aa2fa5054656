"""Design an oversampled FIR filter bank from a specification, or invert your own, and export it.

>>> import ofbstudio
>>> result = ofbstudio.design("hann", channels=512, decimation=128)
>>> result.synthesis_prototype.shape, result.delay, result.is_exact
((512,), 511, True)

The names in ``__all__`` are the public interface. The modules below this one may change.
"""

from typing import TYPE_CHECKING

from ofbstudio.version import VERSION as __version__

if TYPE_CHECKING:
    from ofbstudio.api import (
        Advice,
        Check,
        Design,
        Figures,
        GainResponse,
        InfeasibleError,
        InputError,
        OfbError,
        OfbWarning,
        PairFigures,
        Requirement,
        RunningCost,
        Verdict,
        advise,
        analyse,
        check,
        design,
        export,
        gain_response,
        iterate,
        read,
        roundtrip,
        synthesize,
    )

__all__ = [
    "Advice",
    "Check",
    "Design",
    "Figures",
    "GainResponse",
    "InfeasibleError",
    "InputError",
    "OfbError",
    "OfbWarning",
    "PairFigures",
    "Requirement",
    "RunningCost",
    "Verdict",
    "__version__",
    "advise",
    "analyse",
    "check",
    "design",
    "export",
    "gain_response",
    "iterate",
    "read",
    "roundtrip",
    "synthesize",
]


if not TYPE_CHECKING:
    # Loaded on first use, so that the command line can handle Ctrl-C before numpy is imported.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'ofbstudio' has no attribute {name!r}")
        from ofbstudio import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return __all__
