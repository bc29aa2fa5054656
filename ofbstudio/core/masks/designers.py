"""The designers that solve a mask's programme: for one side, and for a linear-phase pair."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ofbstudio.core.banks.banks import modulate
from ofbstudio.core.banks.pair import AnalysisOnly, Banks
from ofbstudio.core.base.arrays import Array, frozen
from ofbstudio.core.base.limits import MAX_TAPS, require_at_most
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.designs.design import Design, judged, misses
from ofbstudio.core.designs.metering import meter_for
from ofbstudio.core.designs.pricing import Pricer, rejections
from ofbstudio.core.designs.requirements import RANGES
from ofbstudio.core.masks.basis import Basis
from ofbstudio.core.masks.programme import MARGINS, Programme
from ofbstudio.core.masks.terms import MOST_PHASES
from ofbstudio.core.pairs.joint import PairDesigner
from ofbstudio.core.requests.choices import COSTS
from ofbstudio.core.requests.families import prototype_of
from ofbstudio.core.requests.request import Request

# Cosines past the stopband edge: the sidelobes that the taps can shape. The rest fall freely.
_SPARE_COSINES = 60
# While a mask is dragged, this many lose about 1 dB and take half the time.
_ROUGH_COSINES = 20
# A step takes the cube of this, and a pair holds so many values for its residual.
_MOST_COSINES, _MOST_VALUES = 600, 2e7
# Below this error or noise, a pair's valley is too narrow for the method, and Newton's takes over.
_LEAST_ERROR_DB, _LEAST_NOISE_DB = -95.0, 0.1
# A pair with less rejection has many optima, some dB apart, so Newton's search follows.
_SHALLOW_DB = 40.0
# A result that misses a limit by less than this many margins is solved again, further inside.
_NEAR_MISS, _MOST_ROUNDS = 20, 3
# With no other length to go by: a transition band this many times 1/length wide gives about 80 dB.
_DEFAULT_LOBES, _DEFAULT_TAPS = 4, (4, 32)


class AnalysisDesigner:
    """One symmetric prototype, with no synthesis side."""

    def __init__(self, request: Request, progress: Progress, is_rough: bool) -> None:
        self._request, self._progress, sizes = request, progress, request.resolved
        self._own = prototype_of(request) if request.has_own_start else None
        basis = _basis(_one_sided_length(request), sizes.edge, False)
        self._basis = _basis(basis.length, sizes.edge, is_rough)
        require_at_most(basis.length, MAX_TAPS, "The length", "Use fewer taps.", "length")
        what = "The length times the stopband edge, in cycles per sample,"
        most = _MOST_COSINES - _SPARE_COSINES
        require_at_most(basis.size - _SPARE_COSINES, most, what, "Use fewer taps.", "length")
        cutoff = ((sizes.passband if sizes.ripple else 0) + sizes.edge) / 2
        if request.crossover is not None or request.flatness is not None:
            cutoff = (0.5 if request.flatness is None else 0.56) * sizes.spacing
        self._first = _lowpass(basis.length, min(cutoff, sizes.edge), sizes.edge)
        plain = self._banks([self._first / self._first.sum()])
        pricer = Pricer(request, plain, meter_for(request, plain))
        start = plain if self._own is None else self._on_carriers(self._own)
        self.context, self.priced = pricer.context(start), pricer.priced
        is_stopband = COSTS[request.cost_name].is_stopband
        self._kernel = None if is_stopband else pricer.objectives["analysis"].kernel

    def start(self) -> Design:
        """It is there to compare with, and is no answer."""
        return Design(self.context, self.context.start, 0, self.context.start_cost, False)

    def steps(self, seeds: Sequence[Design], effort: float, each_step: bool) -> Iterator[Design]:
        if seeds and _is_least_peak(self._request, seeds[0]):
            yield judged(self.priced(Design(self.context, seeds[0].banks, 0, 0)))
            return
        starts = _from_seeds(self._request, seeds, [self._first])

        programme = partial(Programme, self._request, [self._basis], starts, kernel=self._kernel)
        yield from _solved(self, programme, lambda p, x: self._banks(p.taps(x)), self._progress)

    def _banks(self, taps: list[Array]) -> AnalysisOnly:
        """With a gain of 1 at the centre, or that of the user's prototype."""
        gain = 1.0 if self._own is None else float(self._own.real.sum())
        is_lowpass = self._own is None or abs(gain) > 1e-3 * np.abs(self._own).sum()
        return self._on_carriers(frozen(taps[0] * (gain if is_lowpass else 1)))

    def _on_carriers(self, taps: Array) -> AnalysisOnly:
        sizes = self._request.resolved
        bank = modulate(taps, sizes.channels, self._request.family or "")
        return AnalysisOnly(bank, sizes.decimation)


def _one_sided_length(request: Request) -> int:
    sizes, (fewest, most) = request.resolved, _DEFAULT_TAPS
    if isinstance(sizes.length, int):
        return sizes.length
    if request.has_own_start:
        return len(prototype_of(request))
    width = max(sizes.edge - sizes.passband, 1e-9) / sizes.spacing
    return sizes.channels * min(max(round(_DEFAULT_LOBES / width), fewest), most)


class MaskedPairDesigner(PairDesigner):
    """A pair by the interior-point method where that suits it, and otherwise by Newton's.

    It ``is_trial`` if its result only leads on to a length, another stage or a refusal.
    """

    def __init__(
        self, request: Request, progress: Progress, is_rough: bool, is_trial: bool
    ) -> None:
        super().__init__(request, progress)
        self._is_rough, self._is_trial = is_rough, is_trial or is_rough
        self.has_searched = False  # over Newton's many starts

    @property
    def _is_masked(self) -> bool:
        request, plan, cost = self._request, self._plan, COSTS[self._request.cost_name]
        if not (cost.peak_weight or (cost.is_stopband and request.rejection is not None)):
            return False
        size = max(basis.size for basis in self._bases)
        values = max(plan.lengths) ** 2 / plan.period * min(MOST_PHASES / plan.step, 1) * size
        # Beyond these edges the aliases of neighbours overlap, and one start is not enough.
        is_usual = all(
            0.5 < edge * plan.period <= plan.period / plan.step - 0.5 for edge in plan.edges
        )
        is_usual &= (
            request.error_limit_db > _LEAST_ERROR_DB and request.extra_noise >= _LEAST_NOISE_DB
        )
        is_small = size <= _MOST_COSINES / 2 and values <= _MOST_VALUES
        return (
            plan.symmetric and not plan.cosine and is_usual and is_small and max(plan.edges) < 0.5
        )

    @property
    def _bases(self) -> list[Basis]:
        sides = list(zip(self._plan.lengths, self._plan.edges, strict=True))
        return [_basis(*side, self._is_rough) for side in sides[: 1 if self._plan.shared else 2]]

    def steps(self, seeds: Sequence[Design], effort: float, each_step: bool) -> Iterator[Design]:
        if self._is_masked:
            for design in self._masked_steps(seeds):
                yield design
            # A limit that starts from a design that meets it has that design to fall back on.
            is_led = bool(seeds) and not effort and not COSTS[self._request.cost_name].peak_weight
            is_deep = rejections(self._request, design.figures).min() > _SHALLOW_DB
            is_done = is_led or (design.within_limits and (is_deep or self._is_trial))
            if is_done and self._request.effort <= 1:
                return
        self.has_searched = True
        yield from super().steps(seeds, effort, each_step)

    def _masked_steps(self, seeds: Sequence[Design]) -> Iterator[Design]:
        request, plan, half = self._request, self._plan, 0.5 / self._plan.period
        # The two sides' cut-offs, as shares of the way from half a channel to the edge. Equal ones
        # would start on a saddle. The side that must be flat, or has more room, is the wider.
        shares = [0.1] if plan.shared else [0.4, 0.0]
        rooms = np.multiply(plan.lengths, plan.edges)
        if request.ripple is None and rooms[0] < rooms[1]:
            shares.reverse()
        firsts = [
            _lowpass(length, half + share * (edge - half), edge)
            for length, edge, share in zip(plan.lengths, plan.edges, shares, strict=False)
        ]
        programme = partial(Programme, request, self._bases, _from_seeds(request, seeds, firsts))
        return _solved(self, programme, self._banks, self._progress)

    def _banks(self, solved: Programme, x: Array) -> Banks:
        residual, taps = solved.residual, solved.taps(x)
        assert residual is not None
        norm = math.sqrt(self._plan.period / abs(residual.gain(x)))
        pair = self._pair((taps[0] * norm, taps[-1] * math.copysign(norm, residual.gain(x))))
        if self._plan.step > MOST_PHASES:  # hold the sampled phases to what all of them show
            sampled = float(np.sum(residual(x) ** 2)) * residual.limit
            residual.limit = solved.error_limit * sampled / 10 ** (pair.error_db / 10)
        return pair


def _solved(
    designer: AnalysisDesigner | PairDesigner,
    programme: Callable[[dict[str, float]], Programme],
    banks: Callable[[Programme, Array], Banks],
    progress: Progress,
) -> Iterator[Design]:
    """Each iterate, and then the result. Only that is measured, and can be within its limits."""
    context, priced = designer.context, designer.priced
    margins, cost = dict(MARGINS), COSTS[context.request.cost_name]
    for _ in range(_MOST_ROUNDS):
        solved, design = programme(margins), None
        for x in solved.solve():
            progress("Lowering the peaks" if cost.peak_weight else "Optimizing under the mask")
            if design is not None:
                yield design if cost.peak_weight else priced(design)
            found = banks(solved, x)
            design = Design(context, found, 0, found.channels * solved.peak(x), False)
        assert design is not None
        design = judged(priced(design))
        yield design
        more = {}
        for line in misses(design):
            unit = line.asked if line.option in RANGES else 1
            more[line.option] = abs(line.reached - line.asked) / unit
        if not more or not all(more[name] < _NEAR_MISS * MARGINS.get(name, 0) for name in more):
            return
        margins |= {name: margins[name] + more[name] + MARGINS[name] / 4 for name in more}


def _is_least_peak(request: Request, seed: Design) -> bool:
    """Whether the seed is the answer: the least peak is the same whatever rejection is asked."""
    others = seed.request.differences(request) - {"cost", "rejection", "length", "taps_per_channel"}
    is_alike = not others and seed.length == request.resolved.length and seed.within_limits
    return is_alike and seed.request.cost_name == request.cost_name == "peak"


def _from_seeds(request: Request, seeds: Sequence[Design], firsts: list[Array]) -> list[Array]:
    """A limit on the peaks starts from a design that meets it. The least peak never depends on
    seeds, so that a length gives the same whether it is asked for or searched for."""
    if seeds and not COSTS[request.cost_name].peak_weight:
        taps = [bank.taps for bank in seeds[0].banks.sides.values()][: len(firsts)]
        if [len(each) for each in taps] == [len(each) for each in firsts]:
            return taps
    return firsts


def _basis(length: int, edge: float, is_rough: bool) -> Basis:
    spare = _ROUGH_COSINES if is_rough else _SPARE_COSINES
    return Basis(length, min(math.ceil(length * edge) + spare, (length + 1) // 2))


def _lowpass(length: int, cutoff: float, edge: float) -> Array:
    """By Kaiser's formulae, as deep as its transition band about the cut-off allows."""
    depth_db = min(14.36 * 2 * (edge - cutoff) * length + 8, 140)
    window = np.kaiser(length, max(0.1102 * (depth_db - 8.7), 0))
    return np.asarray(np.sinc(2 * cutoff * (np.arange(length) - (length - 1) / 2)) * window)
