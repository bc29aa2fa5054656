"""The exports for PyTorch. These run only where the `torch` extra is installed."""

import runpy
import warnings

import numpy as np
import pytest

import ofbstudio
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
from tests.formats.samples import PAIRS, export, mdct_pair, noise, one_side, random_pair

torch = pytest.importorskip("torch")
pytestmark = pytest.mark.filterwarnings("ignore:`torch.jit.*deprecated")

CASES = PAIRS | {
    "wide cosine": random_pair("cosine", 65, 50, (300, 261), 280),
    "short windows": random_pair("dft", 16, 5, (9, 11), 10),
}


def loaded(pair, folder, run_name="bank", **options):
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


def bank_of(case, folder, **options):
    return loaded(CASES[case], folder)[0]["FilterBank"](**options)


@pytest.mark.parametrize(
    ("modulation", "channels", "bins"),
    [("dft", 16, 9), ("dft", 7, 4), ("odd-dft", 7, 4), ("mclt", 6, 3)],
)
def test_one_sided_bins_give_the_same_real_signal(modulation, channels, bins, tmp_path):
    module, pair = loaded(random_pair(modulation, channels, 3, (20, 17), 15), tmp_path)
    bank, signal = module["FilterBank"](onesided=True), noise((2, 50))
    expected = streaming.analyse(pair, signal)
    subbands = bank.analyse(torch.tensor(signal))
    assert error_db(subbands.numpy(), expected.swapaxes(1, 2)[:, :bins]) < -250
    output = bank.synthesize(subbands)
    assert output.dtype == torch.float64
    assert (
        error_db(output.numpy(), streaming.synthesize(pair, expected)[:, : output.shape[1]]) < -250
    )
    with pytest.raises(ValueError, match="real signal"):
        bank.analyse(subbands)


def test_one_side_alone(tmp_path):
    module, banks = loaded(one_side("odd-dft", 6, 4, 15), tmp_path, "__main__")
    signal = noise(40, is_complex=True)
    subbands = torch.jit.script(module["FilterBank"]())(torch.tensor(signal))
    assert error_db(subbands.numpy(), streaming.analyse(banks, signal).T) < -250


@pytest.mark.parametrize("case", CASES)
def test_scripted_halved_empty_and_from_the_meta_device(case, tmp_path):
    kind = loaded(CASES[case], tmp_path)[0]["FilterBank"]
    bank, signal = kind(), torch.tensor(noise((2, 300))).float()
    wanted = bank(signal)
    torch.jit.script(bank).save(tmp_path / "bank.pt")
    scripted = torch.jit.load(tmp_path / "bank.pt")
    assert torch.equal(scripted.synthesize(scripted.analyse(signal), 300), wanted)
    for dtype, most_db in ((torch.float16, -50), (torch.bfloat16, -35)):
        for output in (bank(signal.to(dtype)), kind().to(dtype)(signal.to(dtype))):
            assert output.dtype == (wanted.dtype if wanted.is_complex() else dtype)
            assert error_db(output.to(wanted.dtype).numpy(), wanted.numpy()) < most_db
    assert bank(signal[:0]).shape == (0, 300)
    assert bank.analyse(torch.zeros(3, 0, 300)).shape[:3] == (3, 0, CASES[case].channels)
    with torch.device("meta"):
        copied, assigned = torch.nn.Sequential(kind()), kind()
    copied.to_empty(device="cpu").load_state_dict(torch.nn.Sequential(bank).state_dict())
    assigned.load_state_dict(bank.state_dict(), assign=True)
    assert torch.equal(copied(signal), wanted) and torch.equal(assigned(signal), wanted)


@pytest.mark.parametrize(
    ("case", "onesided", "is_dynamic"),
    [("dft", False, False), ("long odd-dft", True, True), ("long cosine", False, True)],
)
def test_onnx_runtime_runs_it(case, onesided, is_dynamic, tmp_path):
    runtime = pytest.importorskip("onnxruntime")
    bank, signal = bank_of(case, tmp_path, onesided=onesided).float().eval(), torch.randn(3, 333)
    sizes = [dict.fromkeys((0, 1), torch.export.Dim.DYNAMIC)] if is_dynamic else None
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            bank,
            (torch.randn(2, 100) if is_dynamic else signal,),
            tmp_path / "bank.onnx",
            dynamic_shapes=sizes,
        )
    (output,) = runtime.InferenceSession(tmp_path / "bank.onnx").run(
        None, {"signal": signal.numpy()}
    )
    wanted = bank(signal)
    assert (
        error_db(output, (torch.view_as_real(wanted) if wanted.is_complex() else wanted).numpy())
        < -100
    )


def test_a_low_latency_stft_reconstructs(tmp_path):
    sizes = {"channels": 512, "decimation": 32, "analysis_length": 512, "length": 64, "delay": 63}
    design = ofbstudio.design("asymmetric", **sizes)
    bank, signal = loaded(design.pair, tmp_path)[0]["FilterBank"](onesided=True), noise((2, 4000))
    assert bank.analyse(torch.tensor(signal)).shape[1] == 257
    assert error_db(bank(torch.tensor(signal)).numpy(), signal) < -200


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
