"""The jobs that the window starts from: a sensible request, and the options that matter for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ofbstudio.core.banks.windows import WINDOWS
from ofbstudio.core.requests.families import window_of
from ofbstudio.core.requests.request import Request


@dataclass(frozen=True)
class Job:
    """A job with no ``request`` starts from the user's file. ``labels`` are its trade's words."""

    label: str
    summary: str
    options: tuple[str, ...]
    request: Request | None = None
    labels: Mapping[str, str] = field(default_factory=dict)


_SIZE = ("sample_rate", "channels", "decimation")
_WINDOW = ("window", "beta", "cutoff", "analysis_length")
_LIMITS = ("length", "delay", "max_error", "extra_noise")

JOBS = {
    "channelizer": Job(
        "Radio channelizer",
        "The shortest analysis and synthesis prototypes that meet a rejection and a ripple.",
        (*_SIZE, "optimize", "length", "max_error", "rejection", "ripple", "passband", "edge"),
        Request(
            name="Radio channelizer",
            family="dft",
            channels=16,
            decimation=8,
            optimize="both",
            max_error=-80.0,
            rejection=80.0,
            ripple=0.1,
            sample_rate=20e6,
        ),
    ),
    "low-delay": Job(
        "Low-delay audio bank",
        "The best stopbands that a latency allows, for hearing aids and live sound.",
        (*_SIZE, "optimize", *_LIMITS, "rejection", "edge"),
        Request(
            name="Low-delay audio bank",
            family="odd-dft",
            channels=64,
            decimation=32,
            optimize="both",
            length=320,
            delay=191,
            max_error=-50.0,
            extra_noise=1.0,
            sample_rate=48e3,
        ),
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
    if request.coefficients is not None:
        return JOBS["invert"]
    if request.is_pair and request.family == "cosine":
        return JOBS["pqmf"]
    if request.is_pair:
        is_specified = request.rejection is not None and request.delay is None
        return JOBS["channelizer" if is_specified else "low-delay"]
    if request.family not in ("dft", "odd-dft"):
        return _PAPER
    window = WINDOWS.get(window_of(request) or "")
    return JOBS["stft"] if window and not window.is_lowpass else _STANDARD


def in_proportion(template: Request, request: Request, channels: int) -> dict[str, int]:
    """A job's decimation and length for other channels, unless the user has set their own."""
    if not any(template is job.request for job in JOBS.values()) or not request.channels:
        return {}
    scaled = {}
    for name in ("decimation", "length"):
        first, now = getattr(template, name), getattr(request, name)
        if isinstance(first, int) and now == max(first * request.channels // _size(template), 1):
            scaled[name] = max(first * channels // _size(template), 1)
    return scaled


def _size(template: Request) -> int:
    return template.channels or 1
