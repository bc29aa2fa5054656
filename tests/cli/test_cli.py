"""The command line: its files, its reports and its exit statuses."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import ofbstudio
from ofbstudio.cli import main
from ofbstudio.cli.progress import progress_line
from tests.reference import convolution_error_db, random_taps

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(ofbstudio.__file__).parents[1])}
PROGRAM = [sys.executable, "-m", "ofbstudio"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("bank.csv", random_taps(1, (5, 7)), delimiter=",")
    np.savetxt("rooted.csv", [[1, -0.5, 0], [1, 0.5, -0.5]], delimiter=",")
    np.savetxt("prototype.txt", np.hanning(18))
    Path("old.npz").write_text("kept")


@pytest.fixture
def run(capsys):
    def run(line):
        return main(line.split()), *capsys.readouterr()

    return run


def run_python(script, **options):
    command = [sys.executable, "-c", script]
    return subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, **options)


def test_design_writes_every_output_and_reports_what_it_wrote(run):
    status, printed, _ = run("design bank.csv -N 3 --max-error -6e1 -o g.npz -o g.csv --json")
    report = json.loads(printed)
    with np.load("g.npz") as file:
        assert (status, file["channels"], file["decimation"]) == (0, 5, 3)
        assert (report["length"], report["delay"]) == (file["synthesis"].shape[1], file["delay"])
        error = convolution_error_db(file["analysis"], file["synthesis"], 3, report["delay"])
        np.testing.assert_array_equal(np.loadtxt("g.csv", delimiter=","), file["synthesis"])
    assert report["error_db"] == pytest.approx(error)
    assert -60.05 < error <= -60


def test_modulated_design_writes_its_prototypes(run):
    status, printed, _ = run("design prototype.txt --modulation odd-dft -M 8 -N 3 -o g.npz")
    assert (status, printed.split(",")[0]) == (0, "Exact reconstruction")
    with np.load("g.npz") as file:
        np.testing.assert_array_equal(file["analysis_prototype"], np.hanning(18))
        np.testing.assert_allclose(abs(file["synthesis"][3]), abs(file["synthesis_prototype"]))


def test_project_outlives_its_source_and_takes_options(run):
    run("design bank.csv -N 3 --cost time -o a.ofb -o a.npy")
    Path("bank.csv").unlink()
    assert run("design a.ofb -o b.npy")[0] == 0
    assert Path("b.npy").read_bytes() == Path("a.npy").read_bytes()
    assert json.loads(run("design a.ofb --length 31 --json")[1])["length"] == 31


@pytest.mark.parametrize(
    ("bank", "status", "verdict"),
    [
        ("bank.csv -N 3", 0, "exact"),
        ("rooted.csv -N 1", 1, "approximate"),
        ("hann -M 8 -N 8", 1, "unstable"),
    ],
)
def test_check_gives_its_verdict_in_words_json_and_status(bank, status, verdict, run):
    returned, printed, _ = run(f"check {bank} --json")
    report = json.loads(printed)
    assert (returned, report["verdict"], report["invertible"]) == (status, verdict, not status)
    assert run(f"check {bank}")[1].startswith(report["message"])


def test_check_says_whether_a_pair_reconstructs(run):
    window = np.hanning(18) * np.arange(18)
    np.savetxt("prototype.txt", window)
    lone = json.loads(run("check prototype.txt --modulation dft -M 18 -N 6 --json")[1])["pair"]
    ours = ofbstudio.design(window, modulation="dft", channels=18, decimation=6, delay=14)
    ofbstudio.export(ours, "both.npz")
    np.savetxt("turned.txt", 4 * ours.synthesis_prototype[::-1])
    np.save("whole.npy", ours.synthesis)
    for file, gain in (("turned.txt", 0.25), ("whole.npy", 1), ("both.npz", 1)):
        words = f"check prototype.txt --modulation dft -M 18 -N 6 --synthesis {file}"
        pair = json.loads(run(f"{words} --json")[1])["pair"]
        assert (pair["delay"], pair["reversed"], pair["error_db"] < -200) == (14, gain != 1, True)
        assert pair["gain"] == pytest.approx(gain)
        assert pair["aliasing_db"] == pytest.approx(ours.figures.aliasing_db)
        assert "Exact reconstruction at delay 14" in run(words)[1]
    carriers = np.exp(2j * np.pi * np.outer(range(18), np.arange(18) - lone["delay"]) / 18)
    again = lone["gain"] * window[:: -1 if lone["reversed"] else 1] * carriers
    error = convolution_error_db(ours.analysis, again, 6, lone["delay"])
    assert lone["error_db"] == pytest.approx(error)
    assert json.loads(run("check bank.csv -N 3 --json")[1])["pair"] is None


def test_roundtrip_gives_each_band_its_gain(run):
    tones = np.sin(2 * np.pi * np.outer([250, 3000], np.arange(8000)) / 8000)
    soundfile.write("in.wav", 0.01 * tones.sum(axis=0), 8000, "FLOAT")
    Path("ear.csv").write_text("Hz,dB\n500,0\n2000,20\n")
    for gains in ("500Hz:0,2kHz:20", "ear.csv"):
        printed = run(f"roundtrip hann -M 64 -N 16 in.wav -o out.wav --gains {gains} --json")[1]
        levels = tones @ soundfile.read("out.wav")[0] / 40
        assert levels == pytest.approx([1, 10], rel=0.01)
        assert json.loads(printed)["gains"]["response_db"] == pytest.approx([0, 20], abs=1)


def test_report_leads_with_asked_and_reached_and_repeats_nothing(run):
    printed = run("design dft -M 8 -N 4 --optimize both --length 32 --max-error -60")[1]
    titles = [line[:36].strip() for line in printed.split("\n\n")[1].splitlines()]
    assert titles[:3] == ["", "Error (dB)", "Noise gain (dB)"]
    assert len(set(titles)) == len(titles) and "spread" not in printed


def test_one_side_shows_no_other_and_says_what_is_missing(run):
    soundfile.write("in.wav", np.zeros(100), 8000)
    words = "dft -M 8 --oversampling 4/3 --optimize analysis --rejection 50 --ripple 0.5"
    status, printed, told = run(f"design {words} --word-length 12 -o a.ofb -o a.coe")
    assert status == 0 and "Crossover" in printed and "of 12 bits" in printed
    assert not re.search("(?i)synthesis|error|noise gain|nan", printed + told)
    result = ofbstudio.design("a.ofb")
    assert ofbstudio.read("a.coe").tolist() == result.analysis_integers.tolist()
    subbands = ofbstudio.analyse(result, [1])
    assert np.allclose(subbands, result.analysis[:, ::6])
    with pytest.raises(ofbstudio.InputError, match='optimize="synthesis"'):
        ofbstudio.synthesize(result, subbands)
    status, _, told = run("roundtrip a.ofb in.wav -o out.wav")
    assert status == 2 and "--optimize synthesis" in told
    assert run("roundtrip a.ofb in.wav -o out.wav --optimize synthesis --max-error -50")[0] == 0


def test_the_bar_fills_where_a_stage_says_how_far_it_is():
    assert progress_line("50 %", 2.2) == "[======      ] 2 s  50 %"
    assert progress_line("Start 3 of 4", 2).startswith("[=========   ]")
    assert progress_line("Searching", 2.1)[:14] != progress_line("Searching", 2.5)[:14]


def test_convert_keeps_the_coefficients(run):
    assert run("convert bank.csv -o bank.npy")[0] == 0
    np.testing.assert_array_equal(np.load("bank.npy"), random_taps(1, (5, 7)))


def test_a_core_is_written_into_a_new_folder_and_read_back_in_any_order(run):
    taps = np.round(30_000 * np.kaiser(64, 8) * np.sinc((np.arange(64) - 31.5) / 16))
    np.savetxt("natural.dat", taps, "%d")
    assert run("convert natural.dat --core casper -M 16 --lanes 2 --bits 16 -o roms/t.mem")[0] == 0
    roms = sorted(Path("roms").iterdir(), reverse=True)
    files = " ".join(map(str, roms))
    assert run(f"convert {files} --core casper -M 16 --lanes 2 -o back.npy")[0] == 0
    assert np.load("back.npy").tolist() == taps.tolist()
    assert ofbstudio.read(roms, core="casper", channels=16).tolist() == taps.tolist()
    words = "design roms/*.mem --core casper -M 16 -N 8 --max-error -60 --side both --gain N"
    assert run(f"{words} -o pair.csv")[0] == 0
    assert ofbstudio.read("pair_analysis.csv") == pytest.approx(8 * taps / taps.sum())
    assert ofbstudio.read("pair_synthesis.csv").sum() == pytest.approx(8)


def test_roundtrip_returns_the_sound_and_measures_harm(run):
    soundfile.write("in.wav", 0.1 * random_taps(2, (3000, 2)), 8000)
    run("design mclt-time -o a.ofb")
    assert run("roundtrip a.ofb in.wav -o out.wav")[0] == 0
    assert Path("out.wav").read_bytes() == Path("in.wav").read_bytes()
    printed = run("roundtrip a.ofb in.wav -o out.wav --subband-bits 8 --mute 0,13 --json")[1]
    given, returned = soundfile.read("in.wav")[0], soundfile.read("out.wav")[0]
    measured = 20 * np.log10(np.linalg.norm(given) / np.linalg.norm(returned - given))
    assert json.loads(printed)["signal_to_error_db"] == pytest.approx(measured, abs=0.01)


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("bank.csv -N 3 --length 2", 1, "taps would do"),
        ("bank.csv -N 3 --length 12 --delay 99", 1, "nearest delay"),
        ("rooted.csv -N 1", 1, "--max-error"),
        ("hann -M 8 -N 8", 1, "No stable inverse"),
        ("bank.csv", 2, "-N"),
        ("bank.csv -N three", 2, "whole number"),
        ("bank.csv -N 3 --hermitian", 2, "conjugate"),
        ("bank.csv -N 3 --colour red", 2, "--help"),
        ("bank.csv -N 3 -o g.unknown", 2, "unknown"),
        ("bank.csv -N 3 -o nowhere/g.npz", 2, "folder does not exist"),
        ("prototype.txt -N 3", 2, "--modulation"),
        ("missing.csv -N 3", 2, "missing.csv"),
    ],
)
def test_refusal_is_one_line_and_leaves_the_output(words, status, cause, run):
    returned, printed, message = run(f"design {words} -o old.npz")
    assert (returned, printed, message.count("\n")) == (status, "", 1)
    assert cause in message
    assert Path("old.npz").read_text() == "kept"


@pytest.mark.parametrize("words", ["--version", "-h", "design -h", "check -h", "roundtrip -h"])
def test_help_and_version(words, capsys):
    with pytest.raises(SystemExit, match="0"):
        main(words.split())
    assert "ofbstudio" in capsys.readouterr().out


def test_commands_load_no_qt_and_survive_a_narrow_encoding():
    script = (
        "import sys; from ofbstudio.cli import main\n"
        "sys.stdout.reconfigure(encoding='ascii', errors='strict')\n"
        "assert main(['design', 'mclt-time', '-o', '\\u00e9.npz']) == 0\n"
        "print([name for name in ('PySide6', 'scipy.signal') if name in sys.modules])"
    )
    assert run_python(script, check=True).stdout.endswith("[]\n")


@posix_only
def test_ctrl_c_clears_the_progress_line_and_writes_nothing():
    terminal, screen = os.openpty()
    words = "design cosine -M 64 -N 32 --length 512 --solver gradient --extra-noise 40 -o old.npz"
    with subprocess.Popen(
        [*PROGRAM, *words.split()],
        env=ENVIRONMENT,
        stderr=screen,
        # A test run in the background would otherwise pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(screen)
        shown = b""
        while b"iteration" not in shown:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        while not shown.endswith(b"\n"):
            shown += os.read(terminal, 1000)
    os.close(terminal)
    assert process.returncode == 130
    assert shown.endswith(b" \rofbstudio: Interrupted.\r\n")
    assert Path("old.npz").read_text() == "kept"


@posix_only
def test_full_disk_gets_a_message_and_loses_nothing():
    soundfile.write("in.wav", np.zeros(30_000), 8000)
    Path("old.wav").write_text("kept")
    before = set(Path().iterdir())
    script = (
        "import resource; from ofbstudio.cli import main\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))\n"
        "print(main('design mclt-time -o old.npz'.split()))\n"
        "print(main('roundtrip mclt-time in.wav -o old.wav'.split()))"
    )
    finished = run_python(script)
    assert (finished.stdout, finished.stderr.count("Cannot write")) == ("2\n2\n", 2)
    assert Path("old.npz").read_text() == Path("old.wav").read_text() == "kept"
    assert set(Path().iterdir()) == before


@posix_only
def test_read_only_folder_is_refused(run):
    Path("locked").mkdir(0o555)
    if os.access("locked", os.W_OK):
        pytest.skip("this user may write anywhere")
    status, _, message = run("design mclt-time -o locked/g.npz")
    assert (status, "read-only" in message) == (2, True)


@posix_only
def test_a_closed_pipe_ends_it_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    command = [*PROGRAM, "check", "mclt-time"]
    finished = subprocess.run(command, env=ENVIRONMENT, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (finished.returncode, finished.stderr) == (141, b"")
