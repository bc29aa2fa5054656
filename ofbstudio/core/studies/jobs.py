"""The jobs that the window starts from: a sensible request, and the options that matter for it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from ofbstudio.core.banks.windows import WINDOWS
from ofbstudio.core.designs.metering import meter_for
from ofbstudio.core.pairs.starts import usual_pair
from ofbstudio.core.requests.families import window_of
from ofbstudio.core.requests.request import Request
from ofbstudio.core.studies.terms import Terms

# The usual pair is measured at each edit, which must stay a matter of milliseconds.
_LONGEST_WINDOW = 2**14


@dataclass(frozen=True)
class Job:
    """A job with no ``request`` starts from the user's file. ``labels`` are its trade's words.

    ``ties`` gives the options that follow from the others, until the user sets them.
    ``sweep`` is the setting and the figure that its trade-off opens on.
    """

    label: str
    summary: str
    options: tuple[str, ...]
    request: Request | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    terms: Terms = field(default_factory=dict)
    ties: Callable[[Request], dict[str, float]] = lambda request: {}
    sweep: tuple[str, str] = ("length", "stopband_db")


@lru_cache(maxsize=8)
def _beating_the_usual(window: int, hop: int, latency: int) -> dict[str, float]:
    """A main lobe of two bins, at the usual pair's noise gain and its balance between the sides.

    The FFT is a whole number of hops, which keeps the design quick.
    """
    ties = {
        "channels": hop * math.ceil(window / hop),
        "delay": latency - 1,
        "passband": 1 / window,
        "analysis_edge": 2 / window,
    }
    request = _LOW_LATENCY.changed(analysis_length=window, decimation=hop, length=latency, **ties)
    pair = usual_pair(request, latency)
    usual = meter_for(request, pair).measure(pair)
    balance = np.nan_to_num(usual.stopband_db - usual.analysis_stopband_db)
    return ties | {
        "extra_noise": max(math.floor(100 * usual.noise_gain_db) / 100, 0.0),
        "balance": round(float(np.clip(balance, -60, 0)), 1),
    }


def _low_latency(request: Request) -> dict[str, float]:
    window, hop, latency = request.analysis_length, request.resolved.decimation, request.length
    if window is None or not isinstance(latency, int):
        return {}
    is_sound = 1 < hop < latency <= window and 4 < window <= _LONGEST_WINDOW
    return _beating_the_usual(window, hop, latency) if is_sound else {}


_SIZE = ("sample_rate", "channels", "decimation")
_WINDOW = ("window", "beta", "cutoff", "analysis_length")
_LIMITS = ("length", "delay", "max_error", "extra_noise")
_ONE_SIDE = ("sample_rate", "channels", "oversampling", "taps_per_channel", "word_length")
_MASK = ("rejection", "ripple", "passband", "edge")
_LOW_LATENCY = Request(
    name="Low-latency STFT",
    family="dft",
    window="asymmetric",
    decimation=32,
    analysis_length=512,
    optimize="both",
    length=64,
    effort=0.25,
    ripple=2.5,  # unchecked, the main lobe grows a bump of 3 dB and more, for no gain
    sample_rate=16e3,
)

JOBS = {
    "analyser": Job(
        "Channelizer",
        "Analysis only: the fewest taps a channel that meet a rejection and a ripple.",
        (*_ONE_SIDE, *_MASK, "optimize"),
        Request(
            name="Channelizer",
            family="dft",
            channels=32,
            decimation=16,
            optimize="analysis",
            taps_per_channel="shortest",
            rejection=80.0,
            ripple=0.1,
            sample_rate=20e6,
        ),
        terms={"decimation": "ratio"},
        sweep=("taps_per_channel", "analysis_rejection_db"),
    ),
    "spectrometer": Job(
        "Spectrometer",
        "Critically sampled, analysis only: the least leakage for a number of taps a channel.",
        (*_ONE_SIDE, "rejection", "edge", "slope", "crossover", "flatness"),
        Request(
            name="Spectrometer",
            family="dft",
            channels=1024,
            decimation=1024,
            optimize="analysis",
            taps_per_channel=4,
            rejection=60.0,
            slope=12.0,
            crossover=-6.0,
            sample_rate=800e6,
        ),
        terms={"decimation": "ratio", "edge": "ch", "passband": "ch"},
        sweep=("taps_per_channel", "analysis_rejection_db"),
    ),
    "channelizer": Job(
        "Channelizer pair",
        "The shortest analysis and synthesis prototypes that meet a rejection and a ripple.",
        (*_SIZE, "optimize", "length", "max_error", *_MASK, "word_length"),
        Request(
            name="Channelizer pair",
            family="dft",
            channels=16,
            decimation=8,
            optimize="both",
            max_error=-80.0,
            rejection=80.0,
            ripple=0.1,
            sample_rate=20e6,
        ),
        terms={"decimation": "ratio"},
        sweep=("rejection", "length"),
    ),
    "low-delay": Job(
        "Low-delay audio bank",
        "The least aliasing that a latency allows, for hearing aids and live sound.",
        ("sample_rate", "spacing", "decimation", *_LIMITS, "rejection"),
        Request(
            name="Low-delay audio bank",
            family="odd-dft",
            channels=64,
            decimation=32,
            optimize="both",
            length=256,
            delay=192,
            max_error=-50.0,
            extra_noise=1.2,
            cost="aliasing",
            sample_rate=48e3,
        ),
        {"spacing": "Band spacing"},
        {"decimation": "ratio", "length": "ratio", "delay": "time"},
        sweep=("delay", "aliasing_db"),
    ),
    "low-latency": Job(
        "Low-latency STFT",
        "A long analysis window for resolution, and a short synthesis window for latency.",
        ("sample_rate", "analysis_length", "decimation", "length"),
        _LOW_LATENCY.changed(**_low_latency(_LOW_LATENCY)),
        {"channels": "FFT size", "decimation": "Hop", "analysis_length": "Window length"}
        | {"length": "Latency"},
        {"decimation": "time", "analysis_length": "time", "length": "time"},
        _low_latency,
        ("extra_noise", "analysis_stopband_db"),
    ),
    "stft": Job(
        "STFT",
        "A standard window, with the synthesis window that inverts it exactly and leaks least.",
        (*_SIZE, *_WINDOW, "max_error", "cost"),
        Request(
            name="STFT",
            family="dft",
            channels=512,
            decimation=128,
            cost="stopband",
            sample_rate=48e3,
        ),
        {"channels": "FFT size", "decimation": "Hop", "analysis_length": "Window length"},
        {"decimation": "ratio"},
    ),
    "pqmf": Job(
        "PQMF",
        "A real, cosine-modulated bank of one prototype, for codecs and neural vocoders.",
        (*_SIZE, "length", "delay", "max_error", "rejection"),
        Request(
            name="PQMF",
            family="cosine",
            channels=8,
            decimation=8,
            optimize="shared",
            length=128,
            max_error=-70.0,
            sample_rate=48e3,
        ),
        {"channels": "Bands"},
        {"decimation": "ratio", "length": "ratio"},
        sweep=("length", "rejection_db"),
    ),
    "invert": Job(
        "Invert my own bank",
        "Open a prototype or a whole analysis bank, and design its synthesis side.",
        (*_SIZE, "family", *_WINDOW, "optimize", *_LIMITS, "rejection", "cost"),
    ),
}
_PAPER = Job(
    "The paper's examples",
    "A synthesis bank for a given analysis bank.",
    ("family", "channels", "decimation", *_WINDOW, *_LIMITS, "hermitian", "cost", "solver"),
)
_STANDARD = replace(JOBS["invert"], label="Invert a standard bank", summary=_PAPER.summary)
_OPENING = "channelizer"


def opening_request() -> Request:
    request = JOBS[_OPENING].request
    assert request is not None
    return request


def job_of(request: Request) -> Job:
    """The job that a request from a project, a file or an example is nearest to."""
    if request.is_one_sided:
        is_critical = request.decimation == request.channels
        return JOBS["spectrometer" if is_critical else "analyser"]
    if request.coefficients is not None:
        return JOBS["invert"]
    if request.is_pair and request.family == "cosine":
        return JOBS["pqmf"]
    if request.is_pair and request.window == "asymmetric":
        return JOBS["low-latency"]
    if request.is_pair:
        is_specified = request.rejection is not None and request.delay is None
        return JOBS["channelizer" if is_specified else "low-delay"]
    if request.family not in ("dft", "odd-dft"):
        return _PAPER
    window = WINDOWS.get(window_of(request) or "")
    return JOBS["stft"] if window and not window.is_lowpass else _STANDARD


def with_ties(job: Job, request: Request, terms: Terms) -> Terms:
    """An option is tied if it has the value that follows from the others."""
    kept = {name: term for name, term in terms.items() if term != "tied"}
    ties = job.ties(request).items()
    return kept | {name: "tied" for name, value in ties if getattr(request, name) == value}
