"""The figures by which a design is judged. Whoever shows one gets it from a `Meter`."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ofbstudio.core.banks.banks import Bank, CosineBank, PrototypeBank
from ofbstudio.core.banks.pair import BankPair, Banks
from ofbstudio.core.base.arrays import Array, decibel_curve, decibels
from ofbstudio.core.measures.aliasing import aliasing_db
from ofbstudio.core.measures.bands import Bands, find_bands, shapes
from ofbstudio.core.measures.channel import channel_shape
from ofbstudio.core.measures.kernels import Kernel, frequency_kernel, time_kernel
from ofbstudio.core.measures.levels import Levels
from ofbstudio.core.measures.selectivity import Gauge, Selectivity, of_the_bands, ripple

# A response that rises this far above its centre's level rings, and is not plainly good.
BUMP_DB = 3.0
_NONE = np.empty(0)


@dataclass(frozen=True, eq=False)
class Figures:
    """The figures of a design. One that does not exist, as a stopband at N = 1 or the error of
    a design with one side, is NaN.

    Attributes
    ----------
    error_db : float
        The power of the reconstruction error, for white input of power 1.
    noise_gain_db : float
        How much subband noise is amplified; 0 dB for a tight frame.
    aliasing_db : float
        The power of the aliases in the output, for that input, when each channel has a random sign.
    stopband_db, analysis_stopband_db : float
        The share of a synthesis, or analysis, filter's energy beyond the stopband edge.
    pair_stopband_db : float
        The mean of those two shares.
    rejection_db, analysis_rejection_db : float
        The level at a filter's centre over its highest beyond the edge, for the worst filter.
        With a slope, that of the best sloping mask that the filters keep to.
    peak_stopband_db : float
        The highest level beyond the edge, relative to the synthesis filter's own peak.
    overshoot_db, analysis_overshoot_db : float
        How far a filter rises above the level at its centre.
    ripple_db : float
        An analysis filter's highest over its lowest level in the passband.
    delay_variation : float
        The range of an analysis filter's group delay across the passband, in samples.
    crossover_db : float
        The analysis prototype's level half way to the next channel, against its centre's.
    width_3db, noise_bandwidth : float
        Its full width at half power, and its equivalent noise bandwidth, in channel spacings.
    flatness_db : float
        The range of a tone's power, summed over the channels, as its frequency changes.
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

    error_db: float = math.nan
    noise_gain_db: float = math.nan
    time_spread: float = math.nan
    frequency_spread: float = math.nan
    stopband_db: float = math.nan
    peak_stopband_db: float = math.nan
    time_spreads: Array = field(default_factory=_NONE.copy)
    frequency_spreads: Array = field(default_factory=_NONE.copy)
    stopbands_db: Array = field(default_factory=_NONE.copy)
    rejection_db: float = math.nan
    overshoot_db: float = math.nan
    analysis_stopband_db: float = math.nan
    analysis_rejection_db: float = math.nan
    analysis_overshoot_db: float = math.nan
    ripple_db: float = math.nan
    delay_variation: float = math.nan
    pair_stopband_db: float = math.nan
    aliasing_db: float = math.nan
    crossover_db: float = math.nan
    width_3db: float = math.nan
    noise_bandwidth: float = math.nan
    flatness_db: float = math.nan

    @property
    def bump_db(self) -> float:
        """The greater overshoot of the sides."""
        return float(np.fmax(self.overshoot_db, self.analysis_overshoot_db))

    def totals(self) -> dict[str, float]:
        """Each figure that is a single number, by its name."""
        return {name: value for name, value in vars(self).items() if isinstance(value, float)}


class Meter:
    """Measures banks like the given ones against fixed centres and edges.

    Banks of another length, or modulated ones written out in full, are measured in the same terms.
    """

    def __init__(
        self,
        like: Banks,
        bands: Bands | None = None,
        time_centres: Array | None = None,
        analysis_edge: float | None = None,
        passband: float | None = None,
    ) -> None:
        self.bands = bands or find_bands(like.analysis, like.decimation, like.is_modulated)
        self.analysis_edge = analysis_edge or self.bands.edge
        half_channel = (0.25 if like.analysis.is_real else 0.5) / like.channels
        self.passband = half_channel if passband is None else passband
        self._like, self._given_centres = like.last_side, time_centres
        middle = np.array([(self._like.length - 1) / 2])
        self.time_centres = middle if time_centres is None else time_centres
        self._gauge = Gauge(self._like.length, self.bands)
        self._last_analysis: tuple[Bank, Figures] | None = None

    @cached_property
    def _spreads(self) -> tuple[Kernel, Kernel]:
        return (
            time_kernel(self._like.length, self.time_centres, 2),
            frequency_kernel(self._like.length, self.bands.centres, 2, self.bands.two_lobes),
        )

    def measure(self, banks: Banks) -> Figures:
        if not isinstance(banks, BankPair):
            return self._of_analysis(banks)
        if (other := self._suited_to(banks)) is not self:
            return other.measure(banks)
        filters = shapes(banks.synthesis)
        copies = banks.channels if banks.is_modulated else 1
        time, frequency = (kernel.ratios(filters) for kernel in self._spreads)
        synthesis = _as_it_runs(banks.synthesis, self._gauge.measure(filters), self.bands)
        analysis = self._of_analysis(banks)
        return replace(
            analysis,
            error_db=banks.error_db,
            noise_gain_db=banks.noise_gain_db,
            aliasing_db=aliasing_db(banks),
            time_spread=float(time.sum() * copies),
            frequency_spread=float(frequency.sum() * copies),
            stopband_db=decibels(synthesis.share),
            peak_stopband_db=synthesis.peak_db,
            time_spreads=time,
            frequency_spreads=frequency,
            stopbands_db=decibel_curve(synthesis.shares),
            rejection_db=synthesis.rejection_db,
            overshoot_db=synthesis.overshoot_db,
            pair_stopband_db=decibels(
                (10 ** (analysis.analysis_stopband_db / 10) + synthesis.share) / 2
            ),
        )

    def _suited_to(self, pair: BankPair) -> "Meter":
        like, bands = self._like, self.bands
        if isinstance(like, PrototypeBank) and not pair.is_modulated:
            bands = replace(bands, centres=bands.centres + like.carriers, two_lobes=like.is_real)
        elif pair.synthesis.length == like.length:
            return self
        return Meter(pair, bands, self._given_centres, self.analysis_edge, self.passband)

    def _of_analysis(self, banks: Banks) -> Figures:
        """Kept from one call to the next, since most runs leave the analysis side alone."""
        bank, last = banks.analysis, self._last_analysis
        if last is not None and last[0] is bank:
            return last[1]
        filters, is_prototype = shapes(bank), isinstance(bank, PrototypeBank)
        bands = find_bands(
            bank, banks.decimation, is_prototype, self.analysis_edge, slope=self.bands.slope
        )
        levels = Levels(filters)
        is_alike = bank.length == self._like.length and bands.edge == self.bands.edge
        is_alike &= is_prototype and np.array_equal(bands.centres, self.bands.centres)
        gauge = self._gauge if is_alike else Gauge(bank.length, bands)
        selectivity = _as_it_runs(bank, gauge.measure(filters, levels), bands)
        ripple_db, delay_variation = ripple(filters, bands, self.passband, levels)
        if isinstance(bank, CosineBank):  # its images overlap most in the first and last bands
            ends = np.array([0, bank.channels - 1])
            own = replace(bands, centres=bank.carriers[ends])
            ripple_db = max(ripple_db, ripple(bank.rows(ends), own, self.passband)[0])
        figures = Figures(
            analysis_stopband_db=decibels(selectivity.share),
            analysis_rejection_db=selectivity.rejection_db,
            analysis_overshoot_db=selectivity.overshoot_db,
            ripple_db=ripple_db,
            delay_variation=delay_variation,
        )
        if isinstance(bank, PrototypeBank):
            figures = replace(figures, **vars(channel_shape(bank, levels, bands.centres[0])))
        self._last_analysis = bank, figures
        return figures


def _as_it_runs(bank: Bank, selectivity: Selectivity, bands: Bands) -> Selectivity:
    return of_the_bands(bank, selectivity, bands) if isinstance(bank, CosineBank) else selectivity
