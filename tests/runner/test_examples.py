"""`fetalbench.load`, and which records a training gets."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import loadmat

import fetalbench
from fetalbench import InputError
from fetalbench.datasets.digest import digest_of, is_same
from fetalbench.datasets.registry import datasets
from fetalbench.runner.examples import Examples, write_example
from fetalbench.runner.settings import default_settings
from fetalbench.runner.splits import task_sets, training_sets
from fetalbench.studies.leaderboard.entries import Declared
from fetalbench.studies.leaderboard.protocol import protocol
from fetalbench.studies.leaderboard.standings import seen_subjects

SIMULATED = [name for name, data in protocol().datasets.items() if not data.folder]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", SIMULATED)
def test_a_simulator_tests_on_the_protocols_subjects_and_trains_on_others(name):
    test, train = (fetalbench.load(name, split) for split in ("test", "train"))
    pinned = protocol().datasets[name].records
    assert (len(test), len(train)) == (len(pinned), 240)
    assert len(fetalbench.load(name)) == len(train + test)
    assert is_same(digest_of(test.record(0)), pinned[test[0].record].digest)
    assert not any(is_same(digest_of(train.record(0)), one.digest) for one in pinned.values())
    first, signal = train[0], "abdominal" if name == "hard" else "x"
    assert first.subject not in {one.subject for one in pinned.values()}
    assert (first.dataset, first.split, test[-1].split) == (name, "train", "test")
    assert first[signal].shape == first.truth.shape
    assert (first.x is None, first.abdominal is None) == (name == "hard", name != "hard")
    np.testing.assert_array_equal(first[signal], train[0][signal])


def test_a_million_subjects_are_made_only_when_asked_for(tmp_path):
    (tmp_path / "config.yaml").write_text("seed: 7\ntraining: {simulated: 1000000}")
    examples = fetalbench.load("synthetic", "train")
    assert len(examples) == 10**6 and len(examples[10:20]) == 10
    assert examples[-1].record == "train-fetus1000000"
    again = pickle.loads(pickle.dumps(examples[-2:]))
    np.testing.assert_array_equal(again[1].x, examples[-1].x)


def test_a_real_example_is_what_wfdb_reads(real_data):
    import wfdb

    example = fetalbench.load("cinc2013", "train", real_data())[2]
    path = str(real_data("cinc2013") / "a03")
    assert (example.record, example.subject, example.fs) == ("a03", "r10", 1000)
    np.testing.assert_allclose(example.abdominal, wfdb.rdrecord(path).p_signal)
    np.testing.assert_array_equal(example.beats, wfdb.rdann(path, "fqrs").sample)
    assert example.thoracic is example.truth is example["truth"] is None
    assert len(fetalbench.load("mitdb", "train", real_data())[0].beats) == 0


def test_every_data_set_that_is_present_loads(real_data):
    for _, dataset in datasets().values():
        if (real_data() / dataset.name).is_dir():
            example = fetalbench.load(dataset.name.upper(), data=real_data())[-1]
            assert np.isfinite(example.abdominal if example.x is None else example.x).all()


@pytest.mark.parametrize("task", protocol().tasks)
def test_no_training_has_a_test_subject(real_data, task):
    rules = protocol().tasks[task]
    sets = training_sets(task, default_settings(data=str(real_data()), max_recordings=1))
    assert [one.shown for one in sets] == rules.train
    tested = {
        one.subject for name in rules.test for one in protocol().data_of(name).part("test").values()
    }
    for one in (one for one in sets if not one.is_simulated):
        assert {s.record for s in one.sources} == set(protocol().data_of(one.shown).part("train"))
        assert not tested & {source.subject for source in one.sources}


def test_mistakes_are_named(real_data):
    for arguments, words in {
        ("cinc",): "no data set 'cinc'. Use one of .*cinc2013",
        ("hard", "valid"): "Use one of train, test",
        ("cinc2013",): "lacks the recordings of cinc2013.*fetalbench download cinc2013",
        ("daisy", "train", real_data()): "No record of daisy here has the split 'train'",
    }.items():
        with pytest.raises(InputError, match=words):
            fetalbench.load(*arguments)
    with pytest.raises(AttributeError, match="abdominal"):
        _ = fetalbench.load("hard")[0].signal


@pytest.fixture
def sheet(tmp_path):
    np.savetxt("a.csv", np.random.default_rng(0).normal(size=(2500, 2)), delimiter=",")
    np.savetxt("beats.csv", np.arange(0.3, 4.9, 0.43), header="time_s", comments="")
    (tmp_path / "config.yaml").write_text(
        "own_data: [{name: Lab, sheet: lab.csv, studies: [leaderboard]}]"
    )

    def write(*rows):
        lines = (f"r{n},a.csv,500,beats.csv,{row}\n" for n, row in enumerate(rows))
        (tmp_path / "lab.csv").write_text("record,file,fs,beats,subject,Split\n" + "".join(lines))
        own = [{"name": "Lab", "sheet": "lab.csv", "studies": ["leaderboard"]}]
        return default_settings(own_data=own)

    return write


def test_a_sheets_column_split_brings_own_records_in(sheet):
    settings = sheet("anna,Train", "bea,test", "cleo,")
    assert [one.split for one in fetalbench.load("lab")] == ["train", "test", None]
    *_, own = training_sets("detect", settings)
    [example] = Examples.of([own], "train", settings)
    assert (example.dataset, example.subject, example.beats[0]) == ("Lab", "anna", 150)
    assert not any(one.is_own for one in training_sets("detect-sounds", settings))


def test_own_training_subjects_count_as_seen_only_by_a_method_that_trained_on_them(sheet):
    eval_set = task_sets("detect", sheet("Anna B,train", "bea,test"))["Lab"]
    subjects = {"Anna B": {"r0"}, "bea": {"r1"}}
    for trained_on, seen in (({"Lab": 1}, {"Anna B"}), ({"hard": 9}, set())):
        method = Declared(method="mine", trained_on=trained_on)
        assert seen_subjects(method, eval_set, subjects) == seen


def test_a_sheet_that_leaks_or_has_other_splits_trains_nothing_and_still_loads(sheet):
    with pytest.raises(InputError, match=r"record 'r1' would test on subject 'Anna'"):
        training_sets("detect", sheet("anna,train", "Anna,"))
    with pytest.raises(InputError, match=r"split is 'fold1'. Write train or test"):
        training_sets("detect", sheet("anna,fold1"))
    assert [one.split for one in fetalbench.load("lab")] == [None]


def test_a_mat_file_counts_from_one(tmp_path):
    write_example(example := fetalbench.load("hard")[0], tmp_path / "a.mat")
    content = loadmat(tmp_path / "a.mat")
    np.testing.assert_array_equal(content["beats"].ravel(), example.beats + 1)
    np.testing.assert_array_equal(content["truth"], example.truth)


def test_loading_does_not_import_pytorch():
    code = "import fetalbench, sys; fetalbench.load('hard')[0]; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_pytorch_takes_the_examples_as_a_data_set():
    torch = pytest.importorskip("torch", reason="needs the extra `learn`")
    examples = fetalbench.load("synthetic", "train")[:3]
    loader = torch.utils.data.DataLoader
    batches = list(loader(examples, num_workers=1))
    assert batches[2].x.shape == (1, 20480) and batches[2].abdominal is None
    np.testing.assert_array_equal(batches[2]["beats"][0], examples[2].beats)
    assert [one.record for one in loader(examples, batch_size=None)] == [e.record for e in examples]
