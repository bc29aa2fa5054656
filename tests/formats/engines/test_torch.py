"""The exports for PyTorch. These run only where the `torch` extra is installed."""

import runpy

import numpy as np
import pytest

from ofbstudio.core.banks import streaming
from ofbstudio.core.measures.fixed_point import Quantization
from tests.formats.engines.tools import (
    AWKWARD_NAME,
    STFT_REQUESTS,
    assert_reaches,
    error_db,
    istft_file,
    reported_error,
)
from tests.formats.samples import PAIRS, export, mdct_pair, noise, random_pair

torch = pytest.importorskip("torch")

CASES = PAIRS | {
    "wide cosine": random_pair("cosine", 65, 50, (300, 261), 280),
    "short windows": random_pair("dft", 16, 5, (9, 11), 10),
}


def loaded(pair, folder, run_name=None, **options):
    path, rendered = export(pair, "torch", folder, name=AWKWARD_NAME, **options)
    return runpy.run_path(str(path), run_name=run_name), rendered.banks


@pytest.mark.parametrize(
    ("dtype", "most_db"), [(np.float64, -250), (np.complex128, -250), (np.float32, -120)]
)
@pytest.mark.parametrize("case", CASES)
def test_the_module_follows_the_design(case, dtype, most_db, tmp_path):
    module, pair = loaded(CASES[case], tmp_path)
    signal = noise((2, 3, 101), dtype is np.complex128).astype(dtype)
    subbands = module["analyse"](torch.tensor(signal))
    expected = streaming.analyse(pair, signal)
    assert error_db(subbands.numpy(), expected.swapaxes(-1, -2)) < most_db
    assert subbands.is_complex() == np.iscomplexobj(expected)
    assert subbands.real.numpy().dtype == signal.real.dtype
    output = module["FilterBank"]().synthesize(subbands).numpy()
    assert error_db(output, streaming.synthesize(pair, expected)[..., : output.shape[-1]]) < most_db
    assert output.shape[-1] == (expected.shape[-2] - 1) * pair.decimation + pair.synthesis.length


@pytest.mark.parametrize("case", ["long cosine", "long complex mclt", "tall complex free"])
def test_gradients_reach_the_signal_and_the_taps(case, tmp_path):
    bank = loaded(CASES[case], tmp_path)[0]["FilterBank"](trainable=True)
    signal = torch.tensor(noise(12), requires_grad=True)
    assert torch.autograd.gradcheck(bank, signal)
    bank.float()(signal.float()).abs().sum().backward()
    assert [bool(taps.grad.any()) for taps in bank.parameters()] == [True, True]


def test_run_as_a_script_it_reports_the_error_of_its_quantized_taps(tmp_path, capsys):
    pair = loaded(mdct_pair(8), tmp_path, "__main__", quantization=Quantization(8))[1]
    assert reported_error(capsys.readouterr().out) == pytest.approx(pair.error_db, abs=0.5)


@pytest.mark.parametrize("options", STFT_REQUESTS)
def test_istft_gives_the_reported_error_up_to_both_ends(options, tmp_path):
    design, file, size, margin = istft_file(options, tmp_path)
    signal = noise(8000)
    window, dual = (torch.tensor(file[key]) for key in ("win", "istft_window"))
    padded = torch.tensor(np.pad(signal, margin))
    spectra = torch.stft(padded, window=window, return_complex=True, **size)
    output = torch.istft(spectra, window=dual, length=len(signal) + margin, **size)[margin:]
    assert_reaches(design.error_db, output.numpy(), signal, floor=-200)
