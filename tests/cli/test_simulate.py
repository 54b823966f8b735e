import json
from pathlib import Path

import numpy as np
import pytest

from fetalbench import read_recording
from fetalbench.io.beats import read_beats
from fetalbench.metrics.beats import match_beats


@pytest.mark.parametrize("name", ["ecg a.csv", "ecg a.mat", "pcg a.wav", "pcg a.npz"])
def test_the_commands_find_the_truth_of_a_simulated_recording(command, name):
    kind, file = name.split()
    status, printed = command(f"simulate {kind} --out {file} --duration 20 --seed 3")
    assert status == 0, printed
    status, printed = command(printed.splitlines()[-1].split("fetalbench ")[1])
    notes = [line for line in printed.splitlines() if line.startswith("Note: ")]
    expected = ("Note: Variability", "Note: Not measured", "Note: Sounds time")
    assert status == 0 and all(note.startswith(expected) for note in notes)
    truth, cleaned = read_recording(f"a_truth{file[1:]}"), read_recording("cleaned/signal.csv")
    assert (truth.duration_s, truth.samples.shape) == (20, cleaned.samples.shape)
    found, true = (read_beats(path, truth.fs) for path in ("cleaned/beats.csv", "a_beats.csv"))
    assert match_beats(found, true, truth.fs).f1 > 0.9
    summary = json.loads(Path("cleaned/summary.json").read_text())
    lead = cleaned.leads.index(summary["clearest_lead"])
    assert np.corrcoef(cleaned.samples[:, lead], truth.samples[:, lead])[0, 1] > 0.8
    if kind == "ecg":
        assert (len(summary["thoracic_leads"]), set(summary["units"])) == (3, {"uV"})


def test_the_seed_alone_decides_the_recording(command):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        command(f"simulate pcg --out new/{name}.wav --seed {seed} --duration 5")
    a, b, c = (Path(f"new/{name}.wav").read_bytes() for name in "abc")
    assert a == b != c


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ecg --out a.wav", "one of .csv"),
        ("pcg --out a", "one of .csv"),
        ("ecg --out a.csv --duration 0", "--duration is 0"),
        ("ecg --out a.csv --duration nan", "--duration is nan"),
        ("ecg --out a.csv --seed -1", "--seed"),
        ("ecg --out b.csv", "b_truth.csv is a folder"),
    ],
)
def test_a_mistake_writes_nothing(command, line, message):
    Path("b_truth.csv").mkdir()
    status, printed = command(f"simulate {line}")
    assert (status, message in printed) == (2, True), printed
    assert [path.name for path in Path().iterdir()] == ["b_truth.csv"]
