"""What an engine needs to know of a design to say whether it can run it, even before the work."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ofbstudio.core.banks.banks import PrototypeBank
from ofbstudio.core.banks.pair import Banks
from ofbstudio.core.banks.symmetry import find_modulation
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.requests.choices import FAMILIES
from ofbstudio.core.requests.families import analysis_bank
from ofbstudio.core.requests.request import Request
from ofbstudio.core.synthesis.inversion import design_bank

COMPLEX_MODULATIONS = ("dft", "odd-dft", "mclt", "general-dft")
_RUNS_ANY = "The C library (--format c-library) runs any design."


@dataclass(frozen=True, eq=False)
class Outline:
    """``modulation`` is None without prototypes. A size is None while it is still to be chosen."""

    request: Request | None
    channels: int
    decimation: int
    modulation: str | None
    has_complex_taps: bool
    analysis_length: int | None
    length: int | None
    delay: int | None
    is_one_sided: bool

    @property
    def has_own_taps(self) -> bool:
        """Whether the analysis side is the user's, so that no option changes its length."""
        request = self.request
        if request is None:
            return True
        return request.coefficients is not None and "analysis" not in request.designed

    @cached_property
    def _hidden_modulation(self) -> str | None:
        """That of a bank which was given as a matrix."""
        found = find_modulation(analysis_bank(self.request)) if self.request else None
        return found.modulation if found else None

    def changes_for(self, *modulations: str) -> dict[str, object] | None:
        """The options that give prototypes under one of these modulations, the first if need be.

        None if no option would.
        """
        request = self.request
        if self.modulation in modulations:
            return {}
        if request is None:
            return None
        if request.family is None:
            return {"structure": "modulated"} if self._hidden_modulation in modulations else None
        changes: dict[str, object] = {}
        if request.family not in modulations:
            changes["modulation"] = modulations[0]
        if FAMILIES[request.family].real:
            # M real bands are as narrow as 2M complex ones.
            changes["channels"] = 2 * self.channels
        if request.structure == "free":
            changes["structure"] = "modulated"
        return changes


def outline_of_request(request: Request) -> Outline:
    length = request.resolved.length if isinstance(request.resolved.length, int) else None
    if "analysis" in request.designed:
        analysis_length = request.analysis_length or (
            length if request.coefficients is None else None
        )
        channels, modulation, is_complex = request.channels or 0, request.family, False
    else:
        bank, is_modulated = design_bank(request)
        modulation = bank.modulation if is_modulated and isinstance(bank, PrototypeBank) else None
        channels, analysis_length, is_complex = (
            bank.channels,
            bank.length,
            np.iscomplexobj(bank.taps),
        )
    sizes = analysis_length, length, request.delay, request.is_one_sided
    return Outline(request, channels, request.decimation or 0, modulation, is_complex, *sizes)


def outline_of_banks(banks: Banks, request: Request | None) -> Outline:
    *_, last = banks.sides.values()
    modulation = last.modulation if isinstance(last, PrototypeBank) else None
    is_complex = any(np.iscomplexobj(bank.taps) for bank in banks.sides.values())
    sizes = banks.analysis.length, last.length, banks.delay, "synthesis" not in banks.sides
    return Outline(request, banks.channels, banks.decimation, modulation, is_complex, *sizes)


def require_complex_prototype(outline: Outline) -> None:
    changes = outline.changes_for(*COMPLEX_MODULATIONS)
    if changes != {}:
        reason = "This takes the prototype of a DFT-modulated bank, and the design has none."
        raise refusal(reason, changes) if changes else InputError(reason, option="format")


def refusal(reason: str, changes: Mapping[str, object] | None) -> InputError:
    """An engine's refusal, with the changes that make the nearest request that it can run."""
    if not changes:
        return InputError(f"{reason} {_RUNS_ANY}", option="format")
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in changes.items())
    return InputError(f"{reason} Design with {flags}.", option="format", suggestion=changes)
