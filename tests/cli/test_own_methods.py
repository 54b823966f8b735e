"""`denoise`, `ecg` and `pcg` with the methods that a user has added."""

from pathlib import Path

import numpy as np
import pytest

import fetalbench
from fetalbench import read_recording

FOLDER = Path("workflow/methods")


def averaged(x, width):
    return np.column_stack([np.convolve(lead, np.ones(width) / width, "same") for lead in x.T])


def succeed(command, *lines):
    for line in lines:
        status, printed = command(line)
        assert status == 0, printed


@pytest.mark.parametrize("flags", ["", "--rule", "--lang octave"])
def test_denoise_runs_each_kind_with_its_parameters(command, enabled, flags):
    if "octave" in flags:
        enabled("OCTAVE", "Octave")
    succeed(
        command, "simulate ecg --out a.csv --duration 5", f"new-method Mine --workdir lab {flags}"
    )
    Path("lab/config.yaml").write_text("methods: {Mine: {width_s: 0.0105}}")
    succeed(command, "denoise a.csv --out b.csv --method mine --workdir lab")
    before, after = (read_recording(name).samples for name in ("a.csv", "b.csv"))
    np.testing.assert_allclose(after, averaged(before, 11), atol=1e-5)
    assert not Path("lab/results").exists()


def test_ecg_hands_a_method_each_residual_with_the_beats_it_found(command):
    FOLDER.mkdir(parents=True)
    (FOLDER / "spikes.py").write_text(
        "def denoise(x, fs, beats):\n    x[beats] = 7\n    return x\n"
    )
    (FOLDER / "broken.py").write_text("def (")  # another method's fault does not matter
    succeed(command, "simulate ecg --out a.mat --duration 10", "ecg a.mat --out o --method spikes")
    plain = fetalbench.process_ecg("a.mat", method="raw")
    plain.signal.samples[plain.beats] = 7
    assert len(plain.beats) > 15
    np.testing.assert_allclose(read_recording("o/signal.csv").samples, plain.signal.samples, 1e-6)


def test_a_sound_method_works_at_a_peak_of_100_as_in_the_study(command):
    FOLDER.mkdir(parents=True)
    code = "STUDY = 'fpcg'\ndef denoise(x, fs, beats):\n    assert beats is None\n"
    (FOLDER / "clip.py").write_text(code + "    return x.clip(-50, 50)\n")
    succeed(command, "simulate pcg --out a.wav --duration 10", "pcg a.wav --out o --method clip")
    x = read_recording("a.wav").samples
    expected = x.clip(-np.abs(x).max() / 2, np.abs(x).max() / 2)
    np.testing.assert_allclose(read_recording("o/signal.csv").samples, expected, atol=1e-7)
    np.testing.assert_allclose(fetalbench.denoise(x[:, 0], 1000, "clip"), expected[:, 0])
    assert "clip is no fetal-ECG denoiser" in command("ecg a.wav --out p --method clip")[1]


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        (
            "m.py",
            "def denoise(x, fs):\n    return x[1:]",
            "Method m failed: it returns 4999 samples",
        ),
        ("m.py", "def denoise(x, fs):\n    return 1 / 0", "ZeroDivisionError at line 2 of m.py"),
        ("m.py", "def denoise(x, fs):\n    raise SystemExit(0)", "SystemExit at line 2 of m.py"),
        (
            "m.smk",
            "this = method('m')\nrule m:\n    output: this.denoised\n    log: this.log\n"
            "    shell: 'echo out of luck > {log}; false'",
            "out of luck",
        ),
        ("mm.py", "def denoise(x, fs): ...", "Did you mean mr or mm"),
    ],
)
def test_a_faulty_method_is_named_and_nothing_is_written(command, file, text, message):
    FOLDER.mkdir(parents=True)
    (FOLDER / file).write_text(text + "\n")
    succeed(command, "simulate ecg --out a.npz --duration 5")
    status, printed = command("denoise a.npz --out b.csv --method m")
    assert (status, message in printed, Path("b.csv").exists()) == (2, True, False), printed


@pytest.mark.parametrize("task", ["fecg", "detect"])
def test_an_underscore_switches_a_rule_off_with_its_script(cli, tmp_path, task):
    cli("new-method", "own", "--task", task, "--rule", cwd=tmp_path)
    (tmp_path / "workflow/methods/own.smk").rename(tmp_path / "workflow/methods/_own.smk")
    done = cli("methods", cwd=tmp_path)
    assert done.returncode == 0 and "added in" not in done.stdout
