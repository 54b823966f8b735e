import numpy as np
import pytest

from fetalbench.simulate.pregnancy import simulate_pregnancy


def save(header, fs=500, scale=1.0):
    woman = simulate_pregnancy(np.random.default_rng(0), 500, 10, maternal_bpm=82, fetal_bpm=135)
    leads = scale * np.c_[woman.abdominal()[:, :2], woman.thoracic()[:, :2]]
    np.savetxt("r.csv", np.c_[np.arange(len(leads)) / fs, leads], "%.7g", ",", header=header)


@pytest.mark.parametrize(
    "line", ["info r.csv", "ecg r.csv --out o", "denoise r.csv --method raw --lead 1 --out o.csv"]
)
def test_a_command_says_what_it_understood(command, line):
    save("time,abd1 (uV),abd2,ECG (mV),Accel X")
    status, printed = command(line)
    assert status == 0
    for text in (
        "text table",
        "10.0 s at 500 Hz",
        "abd1 (uV): ",
        "ECG (uV): unused",
        "device, unused",
    ):
        assert text in printed


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ({"fs": 1000}, "sampling rate of 1000 Hz may be wrong"),
        ({"scale": 1e4}, "unit or gain"),
        ({"scale": 1e-6}, "larger unit"),
    ],
)
def test_what_is_implausible_gets_its_likely_cause(command, options, note):
    for changes in (options, {}):
        save("time,abd1 (uV),abd2 (uV),chest1 (uV),chest2 (uV)", **changes)
        status, printed = command("ecg r.csv --out o")
        assert status == 0 and (note in printed) == bool(changes)
