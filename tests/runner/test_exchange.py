import numpy as np
import pytest
from scipy.io import loadmat, savemat

from fetalbench.errors import InputError
from fetalbench.evaluate.scoring import Trial
from fetalbench.methods.added.exchange import read_answers, write_noisy

SHARED = ("record", "fs", "task", "params")
TRIALS = [
    Trial(
        record=name,
        subject="s",
        fs=fs,
        noisy=np.arange(n) + 0.5,
        clean=np.ones(n),
        beats=np.array([0, 3]),
    )
    for name, fs, n in (("../x", 1000.0, 5), ("b", 500.0, 7))
]


def shard_of(track):
    return [(trial.record, trial.observation(track)) for trial in TRIALS]


def test_a_shard_holds_no_truth_and_beats_only_when_annotated(tmp_path):
    for track, beats in (("annotated", [0, 3]), ("blind", [])):
        write_noisy(tmp_path / "a.npz", shard_of(track))
        with np.load(tmp_path / "a.npz") as shard:
            assert set(shard.files) == {*SHARED, "x0", "x1", "beats0", "beats1"}
            assert list(shard["record"]) == ["../x", "b"]
            assert list(shard["beats1"]) == beats
            assert np.array_equal(shard["x1"], TRIALS[1].noisy)


def test_matlab_gets_columns_and_beats_from_one(tmp_path):
    write_noisy(tmp_path / "a.mat", shard_of("annotated"))
    shard = loadmat(tmp_path / "a.mat")
    assert {key for key in shard if not key.startswith("_")} == {*SHARED, "x", "beats"}
    assert shard["x"][1, 0].shape == (7, 1)
    assert shard["beats"][0, 0].ravel().tolist() == [1, 4]


def test_unusable_output_names_the_method(tmp_path):
    np.savez(tmp_path / "pickled.npz", y0=np.array([{}], dtype=object))
    savemat(tmp_path / "matrix.mat", {"y": np.zeros((2, 5))})
    for name in ("empty.npz", "empty.mat"):
        (tmp_path / name).touch()
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="Method mine wrote an unusable"):
            read_answers(path, "mine")
