"""The built-in examples: the paper's, and banks and pairs of the size that engineers use."""

from dataclasses import dataclass

from ofbstudio.core.requests.request import Request


@dataclass(frozen=True)
class Example:
    summary: str
    request: Request


_MCLT = Request(family="mclt", channels=14, decimation=8, analysis_length=24, structure="free")
_KAISER = _MCLT.changed(
    window="kaiser-lowpass", beta=5.0, cutoff=1 / 24, hermitian=True, length=40, delay=31
)
_PAIR = Request(family="dft", optimize="both")
_QMF = _PAIR.changed(
    family="odd-dft", channels=128, decimation=64, length=640, extra_noise=1.0, sample_rate=48_000.0
)

EXAMPLES = {
    "mclt-time": Example(
        "The paper's MCLT with room to improve: 40 taps, drawn together in time.",
        _MCLT.changed(name="MCLT, compact in time", length=40, delay=31, cost="time"),
    ),
    "mclt-frequency": Example(
        "The same bank, made selective in frequency.",
        _MCLT.changed(name="MCLT, compact in frequency", length=40, delay=31, solver="gradient"),
    ),
    "speech-stft": Example(
        "A 25 ms Hann window every 10 ms at 16 kHz, with a 512-point FFT.",
        Request(
            name="Speech STFT",
            family="dft",
            window="hann",
            channels=512,
            decimation=160,
            analysis_length=400,
            sample_rate=16_000.0,
        ),
    ),
    "low-delay-audio": Example(
        "64 complex bands at 48 kHz, with 640 taps but a delay of only 6.6 ms.",
        Request(
            name="Low-delay audio bank",
            family="odd-dft",
            window="low-delay",
            channels=128,
            decimation=64,
            analysis_length=640,
            cutoff=0.6 / 128,
            length=640,
            delay=319,
            max_error=-60.0,
            cost="stopband",
            sample_rate=48_000.0,
        ),
    ),
    "channelizer-1024": Example(
        "A radio channelizer, oversampled by 4/3, with 12 taps a branch.",
        Request(
            name="1024-channel channelizer",
            family="dft",
            window="kaiser-lowpass",
            channels=1024,
            decimation=768,
            analysis_length=12_288,
            beta=7.0,
            length=12_288,
            delay=12_287,
            max_error=-60.0,
            cost="stopband",
            sample_rate=800e6,
        ),
    ),
    "channelizer-256": Example(
        "From a specification: 256 channels at 61.44 MHz, 80 dB of rejection, 0.1 dB of ripple.",
        _PAIR.changed(
            name="256-channel channelizer",
            channels=256,
            decimation=128,
            rejection=80.0,
            ripple=0.1,
            max_error=-70.0,
            sample_rate=61.44e6,
        ),
    ),
    "hearing-aid": Example(
        "From a specification: bands 750 Hz apart at 48 kHz, 60 dB of rejection, 4 ms of delay.",
        _PAIR.changed(
            name="Hearing-aid bank",
            channels=64,
            decimation=32,
            delay=192,
            rejection=60.0,
            max_error=-50.0,
            sample_rate=48_000.0,
        ),
    ),
    "low-delay-pair": Example(
        "64 complex bands at 48 kHz with 6.6 ms of delay, both prototypes designed.",
        _QMF.changed(name="Low-delay audio pair", delay=319, max_error=-60.0),
    ),
    "exact-qmf": Example(
        "A complex QMF of HE-AAC's size, 64 bands and 640 taps, that reconstructs exactly.",
        _QMF.changed(name="Exact QMF", phase="free"),
    ),
    "pqmf-4": Example(
        "The 4-band PQMF of neural vocoders: one prototype of 63 taps.",
        Request(
            name="4-band PQMF",
            family="cosine",
            optimize="shared",
            channels=4,
            decimation=4,
            length=63,
            max_error=-64.0,
        ),
    ),
    "paper-genlot": Example(
        "A real 16 x 32 GenLOT run at half its decimation, with the time cost.",
        Request(
            name="Paper: GenLOT",
            family="genlot",
            channels=16,
            decimation=8,
            analysis_length=32,
            length=32,
            delay=31,
            cost="time",
        ),
    ),
    "paper-table1": Example(
        "The bank of the paper's timings, at N = 16.",
        _MCLT.changed(
            name="Paper: Table I",
            channels=28,
            decimation=16,
            analysis_length=48,
            length=80,
            delay=63,
            cost="time",
        ),
    ),
    "paper-table2": Example(
        "At the shortest length, where the least-noise bank is already the best.",
        _MCLT.changed(name="Paper: Table II", length="shortest"),
    ),
    "paper-table3": Example(
        "Hermitian synthesis, with the 11.8 dB of extra noise that the paper's result costs.",
        _MCLT.changed(
            name="Paper: Table III",
            channels=16,
            analysis_length=16,
            length=16,
            delay=15,
            cost="time",
            hermitian=True,
            extra_noise=11.8,
        ),
    ),
    "paper-kaiser-time": Example(
        "The MCLT with a Kaiser low-pass window: 40 Hermitian taps, time cost.",
        _KAISER.changed(name="Paper: Kaiser MCLT, time", cost="time"),
    ),
    "paper-kaiser-frequency": Example(
        "The MCLT with a Kaiser low-pass window: 40 Hermitian taps, frequency cost.",
        _KAISER.changed(name="Paper: Kaiser MCLT, frequency"),
    ),
}
