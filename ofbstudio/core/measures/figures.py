"""The figures by which a pair of banks is judged. Whoever shows one gets it from a `Meter`."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank, PrototypeBank
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array, decibel_curve, decibels
from ofbstudio.core.measures.bands import Bands, find_bands, shapes
from ofbstudio.core.measures.kernels import Kernel, frequency_kernel, time_kernel
from ofbstudio.core.measures.selectivity import Gauge, Selectivity, flatness


@dataclass(frozen=True, eq=False)
class Figures:
    """The figures of a design. One that does not exist, as a stopband at N = 1, is NaN.

    Attributes
    ----------
    error_db : float
        The power of the reconstruction error, for white input of power 1.
    noise_gain_db : float
        How much subband noise is amplified; 0 dB for a tight frame.
    stopband_db, analysis_stopband_db : float
        The share of a synthesis, or analysis, filter's energy beyond the stopband edge.
    pair_stopband_db : float
        The mean of those two shares.
    rejection_db, analysis_rejection_db : float
        The level at a filter's centre over its highest beyond the edge, for the worst filter.
    peak_stopband_db : float
        The highest level beyond the edge, relative to the synthesis filter's own peak.
    overshoot_db, analysis_overshoot_db : float
        How far a filter rises above the level at its centre.
    ripple_db : float
        An analysis filter's highest over its lowest level in the passband.
    delay_variation : float
        The range of an analysis filter's group delay across the passband, in samples.
    time_spread, frequency_spread : float
        Second moments of the synthesis filters, in samples² and (cycles per sample)², summed
        over the filters.
    stopbands_db, time_spreads, frequency_spreads : ndarray
        The same for each synthesis filter. A modulated bank has one value for all.

    Examples
    --------
    >>> import ofbstudio
    >>> round(ofbstudio.design("hann", channels=16, decimation=4).figures.analysis_rejection_db)
    31
    """

    error_db: float
    noise_gain_db: float
    time_spread: float
    frequency_spread: float
    stopband_db: float
    peak_stopband_db: float
    time_spreads: Array
    frequency_spreads: Array
    stopbands_db: Array
    rejection_db: float = math.nan
    overshoot_db: float = math.nan
    analysis_stopband_db: float = math.nan
    analysis_rejection_db: float = math.nan
    analysis_overshoot_db: float = math.nan
    ripple_db: float = math.nan
    delay_variation: float = math.nan
    pair_stopband_db: float = math.nan

    def totals(self) -> dict[str, float]:
        """Each figure that is a single number, by its name."""
        return {name: value for name, value in vars(self).items() if isinstance(value, float)}


class Meter:
    """Measures pairs like the given one against fixed centres and edges.

    A pair of another length, or a modulated one written out in full, is measured in the same
    terms.
    """

    def __init__(
        self,
        like: BankPair,
        bands: Bands | None = None,
        time_centres: Array | None = None,
        analysis_edge: float | None = None,
        passband: float | None = None,
    ) -> None:
        self.bands = bands or find_bands(like.analysis, like.decimation, like.is_modulated)
        self.analysis_edge = analysis_edge or self.bands.edge
        self.passband = passband or (0.25 if like.analysis.is_real else 0.5) / like.channels
        self._like, self._given_centres = like, time_centres
        self._length = like.synthesis.length
        middle = np.array([(self._length - 1) / 2])
        self.time_centres = middle if time_centres is None else time_centres
        self._gauge = Gauge(self._length, self.bands)
        self._last_analysis: tuple[Bank, tuple[Selectivity, float, float]] | None = None

    @cached_property
    def _spreads(self) -> tuple[Kernel, Kernel]:
        return (
            time_kernel(self._length, self.time_centres, 2),
            frequency_kernel(self._length, self.bands.centres, 2, self.bands.two_lobes),
        )

    def measure(self, pair: BankPair) -> Figures:
        if (other := self._suited_to(pair)) is not self:
            return other.measure(pair)
        filters = shapes(pair.synthesis)
        copies = pair.channels if pair.is_modulated else 1
        time, frequency = (kernel.ratios(filters) for kernel in self._spreads)
        synthesis = self._gauge.measure(filters)
        analysis, ripple_db, delay_variation = self._analysis(pair)
        return Figures(
            error_db=pair.error_db,
            noise_gain_db=pair.noise_gain_db,
            time_spread=float(time.sum() * copies),
            frequency_spread=float(frequency.sum() * copies),
            stopband_db=decibels(synthesis.share),
            peak_stopband_db=synthesis.peak_db,
            time_spreads=time,
            frequency_spreads=frequency,
            stopbands_db=decibel_curve(synthesis.shares),
            rejection_db=synthesis.rejection_db,
            overshoot_db=synthesis.overshoot_db,
            analysis_stopband_db=decibels(analysis.share),
            analysis_rejection_db=analysis.rejection_db,
            analysis_overshoot_db=analysis.overshoot_db,
            ripple_db=ripple_db,
            delay_variation=delay_variation,
            pair_stopband_db=decibels((analysis.share + synthesis.share) / 2),
        )

    def _suited_to(self, pair: BankPair) -> "Meter":
        like, bands = self._like.synthesis, self.bands
        if isinstance(like, PrototypeBank) and not pair.is_modulated:
            bands = replace(bands, centres=bands.centres + like.carriers, two_lobes=like.is_real)
        elif pair.synthesis.length == self._length:
            return self
        return Meter(pair, bands, self._given_centres, self.analysis_edge, self.passband)

    def _analysis(self, pair: BankPair) -> tuple[Selectivity, float, float]:
        """Kept from one call to the next, since most runs leave the analysis side alone."""
        bank, last = pair.analysis, self._last_analysis
        if last is None or last[0] is not bank:
            is_prototype = not isinstance(bank, FreeBank)
            bands = find_bands(bank, pair.decimation, is_prototype, self.analysis_edge)
            selectivity = Gauge(bank.length, bands).measure(shapes(bank))
            last = bank, (selectivity, *flatness(shapes(bank), bands, self.passband))
            self._last_analysis = last
        return last[1]
