"""Advice is true: each remedy gives the figure that it states."""

import re

import pytest
from scipy import signal

import ofbstudio
from ofbstudio.core.base.progress import OutOfTime, silent, within
from ofbstudio.core.studies.advice import forewarnings

HANN = {"channels": 64, "decimation": 8}
LOWPASS = signal.firwin(160, 0.018, window=("kaiser", 6), fs=1)
PAIR = {"channels": 16, "decimation": 8, "optimize": "both", "length": 80, "max_error": -60}


@pytest.fixture(autouse=True)
def _unhurried(monkeypatch):
    """A slow machine must not change which remedies are found."""
    monkeypatch.setattr("ofbstudio.core.studies.advice._BUDGET_SECONDS", 600.0)


@pytest.mark.parametrize(
    ("source", "options", "words", "figure"),
    [
        ("hann", HANN, "took the stopband from -49 to -36", "stopband_db"),
        (LOWPASS, {"modulation": "dft", "channels": 32, "decimation": 16}, "Exact", "stopband_db"),
        ("paper-table3", {"extra_noise": "inf"}, "ran away", "noise_gain_db"),
        ("pqmf-4", {"length": 33, "max_error": None}, "34 taps", "pair_stopband_db"),
        ("dft", PAIR, "Free phase", "pair_stopband_db"),
        (
            "cosine",
            PAIR | {"channels": 8, "decimation": 7, "optimize": "shared"},
            "divides",
            "pair_stopband_db",
        ),
    ],
)
def test_a_remedy_gives_what_it_says(source, options, words, figure):
    result = ofbstudio.design(source, **options)
    advice = next(item for item in ofbstudio.advise(result) if words in item.text)
    stated = float(re.search(r"gives (-?\d+) dB", advice.text)[1])
    reached = getattr(ofbstudio.design(result, **advice.suggestion).figures, figure)
    assert reached < stated + 0.51
    assert reached < getattr(result.figures, figure) - 2


def test_more_taps_are_offered_only_while_they_help():
    result, offers = ofbstudio.design("paper-table2"), 0
    while advice := [item for item in ofbstudio.advise(result) if "length" in item.suggestion]:
        longer = ofbstudio.design(result, **advice[0].suggestion)
        assert longer.cost < 0.9 * result.cost
        result, offers = longer, offers + 1
    assert offers == 1
    critical = ofbstudio.design("dct", channels=8, decimation=8)
    assert [item.suggestion for item in ofbstudio.advise(critical)] == [{}]


def test_an_exact_specification_is_told_what_an_error_limit_saves():
    exact = ofbstudio.design("dft", channels=8, decimation=4, optimize="both", rejection=45)
    advice = next(item for item in ofbstudio.advise(exact) if "max_error" in item.suggestion)
    shorter = ofbstudio.design(exact, **advice.suggestion)
    assert shorter.length <= int(re.search(r"with (\d+) taps", advice.text)[1]) < exact.length
    assert shorter.figures.rejection_db >= 45
    assert "minutes" in forewarnings(exact.request)[0]
    assert forewarnings(shorter.request) == forewarnings(exact.request.changed(length=40)) == []


def test_a_good_design_gets_none():
    assert ofbstudio.advise(ofbstudio.design("hann", **HANN, cost="stopband")) == []


def test_a_budget_ends_work():
    with pytest.raises(OutOfTime):
        within(-1, silent)("Trying")
