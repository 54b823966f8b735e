"""The simulated records are files, and the scoring jobs read them."""

import json
import shutil
from contextlib import chdir
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from fetalbench.datasets.keep import keep_record, kept_record, labels_of
from fetalbench.io.read import read_recording
from fetalbench.runner.jobs.score import score_shard
from fetalbench.runner.jobs.simulate import simulate_study
from fetalbench.runner.plan import Plan
from fetalbench.runner.scope import evaluation_sets
from fetalbench.runner.settings import load_settings
from fetalbench.runner.spec import StudySpec
from fetalbench.studies.registry import studies

SHEET = "results/fecg/simulated/synthetic/samples.csv"
LISTING = "results/work/fecg/simulated.json"


def comparable(record):
    """Every field, and of an array also its type and its order in memory."""
    fields = asdict(record)
    fields |= fields.pop("recording")
    return {
        name: (v.tobytes(), v.dtype, v.shape, np.isfortran(v)) if isinstance(v, np.ndarray) else v
        for name, v in fields.items()
    }


@pytest.mark.parametrize("study", studies())
def test_a_record_comes_back_from_its_files_as_it_was_made(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = Plan(load_settings(tmp_path, {"quick": True}), []).simulate_spec(study)
    simulate_study(file, "records", "listing.json")
    spec, listed = StudySpec.read(file), json.loads((tmp_path / "listing.json").read_text())
    assert len(listed) == len(spec.eval_sets) > 0
    for eval_set in spec.eval_sets:
        assert len(listed[eval_set.dataset.name]) == eval_set.size
        for index, labels in enumerate(listed[eval_set.dataset.name]):
            made = eval_set.record(index, spec.settings)
            assert comparable(kept_record(**labels)) == comparable(made)


def test_scores_come_from_the_files_unless_one_was_changed_or_removed(resumed, monkeypatch, capsys):
    monkeypatch.chdir(resumed.path)
    spec = Plan(load_settings(resumed.path), []).score_spec("fecg", "synthetic")

    def scores(*listing):
        score_shard(spec, 0, 0, "scores.csv", listing)
        return pd.read_csv("scores.csv").query("metric == 'true_snr' and method == 'raw'")["value"]

    in_memory, listed = scores(), json.loads((resumed.path / LISTING).read_text())
    assert scores(LISTING).equals(in_memory)
    # Ten times the truth, in the files of one record and with its listing to match.
    first = listed["synthetic"][0]
    record, file = kept_record(**first), resumed.path / first["file"]
    record.clean[:] *= 10
    keep_record(record, file)
    first["checksums"] = labels_of(record, file)["checksums"]
    (resumed.path / "other.json").write_text(json.dumps(listed))
    assert list(scores("other.json") == in_memory) == [False] + [True] * 5

    (resumed.path / listed["synthetic"][3]["file"]).unlink()
    assert scores(LISTING).equals(in_memory)
    assert capsys.readouterr().out.count("was changed or removed") == 2


def test_only_the_first_replicate_reads_the_files(resumed):
    output = resumed.cli("run", "--replicates", "2", "--", "-np", "--forceall").stdout
    assert f"--simulated {LISTING} --replicate 0 " in output
    assert "--simulated  --replicate 1 " in output


def test_deleting_the_records_or_making_them_again_reruns_no_method(slow, resumed, finished):
    page = (resumed.results / "index.html").stat().st_mtime_ns
    shutil.rmtree(resumed.results / "fecg/simulated")
    assert resumed.planned() == {}
    summaries = {"test_fecg": 1, "plot_fecg": 1, "write_report": 1}
    resumed.cli("new-method", "mine")
    assert resumed.planned() == {"score_added": 1} | summaries
    resumed.cli("run", "--", "simulate_fecg")
    assert resumed.planned() == {"score_added": 1} | summaries
    assert (resumed.results / "index.html").stat().st_mtime_ns == page
    assert resumed.tables() == finished.tables()


def test_new_records_are_scored_anew(slow, resumed):
    """Also where they were asked for by themselves, and then the old ones again."""
    resumed.configure("seed: 1")
    assert set(resumed.planned()) >= {"simulate_fecg", "score_fecg", "write_report"}
    resumed.cli("run", "--", "simulate_fecg")
    assert next(iter(resumed.planned())) == "score_fecg"
    resumed.configure()
    assert next(iter(resumed.planned())) == "simulate_fecg"


def test_the_files_are_a_data_set_like_any_other(resumed):
    resumed.configure(f"own_data: [{{name: kept, sheet: {SHEET}, studies: [fecg]}}]")
    settings = load_settings(resumed.path)
    with chdir(resumed.path):
        made, kept = (evaluation_sets("fecg", settings)[name] for name in ("synthetic", "kept"))
        ours, theirs = made.record(5, settings), kept.record(5, settings)
        truth = read_recording(theirs.source.path.replace(".mat", "_truth.mat"))
        assert np.array_equal(ours.fetal_beats(), theirs.fetal_beats())
        # So its jobs wait while the files are written anew.
        assert Plan(settings, []).simulations("fecg", "kept", "0") == ["fecg"]
    assert np.array_equal(ours.recording.samples, theirs.recording.samples)
    assert np.array_equal(ours.clean, truth.samples)
