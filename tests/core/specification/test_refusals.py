"""A refusal gives its cause at once, and a remedy that works when it is followed."""

import itertools
import re

import numpy as np
import pytest

import ofbstudio
from ofbstudio import InfeasibleError, InputError
from ofbstudio.core.base.bracketing import ends, nearest, next_length
from ofbstudio.core.generator import solve
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.remedies import LOOKING
from ofbstudio.core.specification.stages import Stages, rejection_of
from tests import reference

SIX_TAPS = Request(
    family="cosine", channels=3, decimation=3, optimize="shared", rejection=70.0, ripple=3.0,
    length=6, delay=6, phase="free",
)  # fmt: skip
CRITICAL = Request(
    family="dft", channels=8, decimation=8, optimize="both", edge=0.125, rejection=70.0
)


class Heard(Exception):
    pass


@pytest.mark.parametrize(
    ("request_", "cause"),
    [(SIX_TAPS, "No filter of 6 taps"), (CRITICAL, "At N = M, a DFT pair")],
)
def test_what_theory_rules_out_is_said_before_any_search(request_, cause):
    def first_word(text):
        raise Heard(text)

    with pytest.raises(Heard, match=f"^{cause}.*{LOOKING}$"):
        solve(request_, first_word)


def test_the_search_for_a_remedy_ends_with_its_budget(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr("ofbstudio.core.base.progress.clock", lambda: next(ticks) / 10)
    with pytest.raises(InfeasibleError, match=r"At N = M.* Try a smaller decimation") as refusal:
        solve(CRITICAL)
    assert not refusal.value.suggestion
    assert next(ticks) < 80


def test_a_pair_that_is_too_short_for_one_side_is_not_searched_for():
    stages = []
    request = CRITICAL.changed(decimation=6, edge=None, ripple=0.2, max_error=-60.0, length=60)
    with pytest.raises(InfeasibleError, match=r"60 taps reach a rejection of about \d+ dB at best"):
        solve(request, stages.append)
    assert not any("start" in stage for stage in stages)


def test_chebyshevs_bound_is_that_of_his_window():
    from scipy.signal.windows import chebwin

    with pytest.raises(InfeasibleError) as refusal:
        ofbstudio.design(
            "dft", channels=8, decimation=8, optimize="analysis", length=20, rejection=70
        )
    bound = float(re.search(r"only ([\d.]+) dB", str(refusal.value))[1])
    assert reference.rejection_db(chebwin(20, bound), 1 / 8) == pytest.approx(bound, abs=0.3)


@pytest.mark.parametrize(
    "options",
    [
        {"rejection": 70, "ripple": 0.2, "taps_per_channel": 8},
        {"rejection": 70, "ripple": 0.2, "length": 100},
        {"ripple": 0.1, "edge": "0.4ch"},
        {"crossover": -6, "flatness": 0.1},
        {"crossover": -6, "edge": "0.5ch"},
    ],
)
def test_a_remedy_for_one_side_works(options):
    options |= {"channels": 16, "decimation": 12, "optimize": "analysis"}
    with pytest.raises(InfeasibleError, match="would do") as refusal:
        ofbstudio.design("dft", **options)
    assert ofbstudio.design("dft", **options | refusal.value.suggestion).within_limits


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("cosine", {}, "dft or odd-dft"),
        ("dft", {"cost": "aliasing"}, "needs two sides"),
        ("dft", {"decimation": 1}, "Give its edge"),
        ("dft", {"taps_per_channel": "shortest"}, "needs a rejection"),
        ("dft", {"taps_per_channel": 10**5}, "Use fewer taps"),
        ("dft", {"length": 64, "taps_per_channel": 4}, "give one of them"),
        ("dft", {"decimation": None, "oversampling": "3/2"}, "A decimation of 11 gives 16/11"),
        ("dft", {"channels": None, "spacing": "7kHz", "sample_rate": "48k"}, "7 channels are"),
    ],
)
def test_what_makes_no_sense_is_named(source, options, cause):
    with pytest.raises(InputError, match=cause):
        ofbstudio.design(
            source, **{"channels": 16, "decimation": 8, "optimize": "analysis"} | options
        )


def test_a_length_that_the_search_reaches_works_when_it_is_asked_for(monkeypatch):
    """Even where the run at that length ends in a worse optimum, as it is made to here."""
    options = {"channels": 8, "decimation": 4, "optimize": "both", "phase": "free", "effort": 0.1}
    options |= {"rejection": 50, "max_error": -50}
    found, run = ofbstudio.design("dft", **options), Stages.run

    def unlucky(self, seeds, effort, **changes):
        if "length" in changes:
            return (yield from run(self, seeds, effort, **changes))
        short = Stages(self.request.changed(length=found.length - 1), self.progress, False)
        *_, design = run(short, [], 0.1, rejection=None, cost="peak")
        self.may_scatter = True
        return design.marked(banks=_padded(design.banks), within_limits=True)

    monkeypatch.setattr(Stages, "run", unlucky)
    result = ofbstudio.design("dft", **options, length=found.length)
    assert result.length == found.length
    assert rejection_of(result) >= 50


def _padded(banks):
    return banks.with_taps({side: np.append(bank.taps, 0) for side, bank in banks.sides.items()})


def test_a_table_with_a_row_out_of_line_is_recognized():
    rows = [[-1, 2, 6, 2, -1], [0, -1, 2, -1, 0]]
    with pytest.raises(
        InfeasibleError, match="If filter 1 of the table should start a sample later"
    ):
        ofbstudio.design(rows, decimation=2)


@pytest.mark.parametrize("seed", range(20))
def test_the_bracket_closes_on_the_least_length(seed):
    random = np.random.default_rng(seed)
    step = int(random.choice([1, 2, 64]))
    lengths, least = range(step, 10**5, step), step * int(random.integers(1, 300))
    power, is_blind = random.uniform(0.5, 2), seed % 4 == 0
    tried, length = {}, nearest(lengths, least * random.uniform(0.3, 3))
    while length is not None:
        short = 1 - (length / least) ** power
        tried[length] = np.inf if is_blind and short > 0 else short
        length = next_length(tried, lengths)
    assert ends(tried)[1] == least
    assert len(tried) <= (18 if is_blind else 10)


def test_a_miss_by_a_hair_does_not_read_as_met():
    line = ofbstudio.Requirement(
        "noise_gain_db", "Noise gain", "extra_noise", 3.3328, 3.33285, False
    )
    reached, asked = map(float, re.findall(r"([\d.]+) dB", str(line)))
    assert reached > asked
