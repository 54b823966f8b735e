"""The protocol's file, and the entries that come with it."""

import json
import statistics
from dataclasses import replace

import numpy as np
import pytest

from fetalbench.datasets.digest import digest_of, is_same
from fetalbench.datasets.public import sufhsdb
from fetalbench.datasets.women import check_declaration, was_seen
from fetalbench.errors import InputError
from fetalbench.evaluate.loop import evaluate
from fetalbench.methods.builtin.first_sounds import CONSTANT_BPM
from fetalbench.metrics.beats import FEWEST_FOR_A_FETUS, STRICT_S
from fetalbench.runner.scope import evaluation_sets
from fetalbench.runner.settings import changed, default_settings
from fetalbench.stats.describe import FEWEST_SUBJECTS
from fetalbench.studies.leaderboard import entries
from fetalbench.studies.leaderboard.protocol import protocol

SETTINGS = default_settings()
REPORTED = next(file for file in entries.shipped_files() if file.name.startswith("Power-MF"))


def sets_of(settings):
    found = evaluation_sets("leaderboard", settings).values()
    return [one for one in found if protocol().test_of(one)]


def test_protocol_1_never_changes():
    """Do not mend a failure here. A change is protocol 2, in a file of its own."""
    assert protocol().digest == "210b8fa346ee0c6f"


def test_its_parts_have_their_sizes_and_share_no_subject():
    sizes, subjects = {}, {"train": set(), "test": set()}
    for name, data in protocol().datasets.items():
        parts = {part: {one.subject for one in data.part(part).values()} for part in subjects}
        sizes[name] = (len(data.part("train")), len(data.part("test")), len(parts["test"]))
        subjects = {part: subjects[part] | parts[part] for part in subjects}
    assert (
        sizes.items()
        >= {
            "cinc2013": (25, 43, 35),
            "adfecgdb": (3, 0, 0),
            "mitdb": (60, 60, 12),
            "sufhsdb": (7, 12, 12),
            "sufhsdb-mothers": (8, 17, 17),
        }.items()
    )
    assert not subjects["train"] & subjects["test"]


def test_the_code_keeps_to_its_tolerances():
    assert protocol().tolerances == {
        "match_s": SETTINGS.values["leaderboard"]["detector"]["tolerance_s"],
        "strict_match_s": STRICT_S,
        "beats_of_a_fetus": FEWEST_FOR_A_FETUS,
        "fewest_subjects": FEWEST_SUBJECTS,
    }
    assert len(sets_of(SETTINGS)) == sum(len(task.test) for task in protocol().tasks.values())


def test_a_simulated_digest_survives_rounding_and_nothing_more():
    [hard] = [one for one in sets_of(SETTINGS) if one.name == "hard+detect"]
    record, pinned = hard.record(0, SETTINGS), protocol().datasets["hard"].records["steady01"]

    def fits(**changes):
        other = replace(record, recording=replace(record.recording, **changes))
        return is_same(digest_of(other), pinned.digest)

    x, beats = record.recording.samples, record.recording.beats
    assert fits() and fits(samples=x.astype(np.float32).astype(float))
    assert not (fits(samples=1.001 * x) or fits(samples=x[:, ::-1]) or fits(beats=beats[1:]))
    assert not is_same(digest_of(hard.record(0, default_settings(seed=1))), pinned.digest)


def test_the_recordings_are_those_that_it_pins(real_data):
    settings, checked = default_settings(data=str(real_data())), 0
    for eval_set in sets_of(settings):
        pinned = protocol().data_of(eval_set.shown).records
        for index, source in enumerate(eval_set.sources):
            if eval_set.task != "extract" and not eval_set.single and source.record in pinned:
                found = (source.subject, digest_of(eval_set.record(index, settings)))
                assert found == pinned[source.record][::2], source.record
                checked += 1
    assert checked


def test_the_control_for_sounds_is_the_training_womens_median(real_data):
    rates = sufhsdb.reference_rates(real_data("sufhsdb") / sufhsdb.SPREADSHEET)
    training = protocol().datasets["sufhsdb"].part("train")
    assert statistics.median(rates[record] for record in training) == pytest.approx(CONSTANT_BPM)


def test_a_fault_names_the_records_or_the_setting():
    [cinc] = [one for one in sets_of(SETTINGS) if one.name == "cinc2013+detect"]
    digests = {r: one.digest for r, one in protocol().datasets["cinc2013"].records.items()}
    fault = protocol().fault
    assert fault(cinc, SETTINGS.values, digests | {"a01": "other"}, digests) == ""
    words = fault(cinc, SETTINGS.values, digests | {"a30": "other"}, digests.keys() - {"a75"})
    assert "a30 differs" in words and "a75 is missing" in words and "download protocol" in words
    wider = changed(SETTINGS, {"leaderboard.detector.tolerance_s": 0.1})
    assert "tolerance_s" in fault(cinc, wider.values, digests, digests)


@pytest.mark.parametrize("is_real", [False, True], ids=["simulated", "real"])
def test_the_published_entries_are_what_the_code_gives(real_data, is_real):
    """On one record of each set. If a score was meant to change, run `make publish`."""
    settings = default_settings(data=str(real_data())) if is_real else SETTINGS
    for eval_set in sets_of(settings):
        if eval_set.single or not eval_set.size or eval_set.is_simulated == is_real:
            continue
        wanted = protocol().data_of(eval_set.shown).part("test")
        places = (i for i, source in enumerate(eval_set.sources) if source.record in wanted)
        note, *_, trial = eval_set.trials(next(places, 0), settings)
        assert is_same(note.text, wanted[note.record].digest)
        scoring, ours = eval_set.scoring, {}
        lineup = scoring.lineup(trial, settings)
        for one in evaluate(trial, "blind", lineup, scoring.measure, settings):
            if not one.failure:
                ours.setdefault((one.method.name, one.trial.record), {}).update(one.scores)
        shipped = {e.method: e.datasets for e in entries.shipped_entries(eval_set.task)}
        for (method, signal), scores in ours.items():
            stated = shipped[method][eval_set.shown]
            found = scores[stated.metrics[0]]
            assert stated.records[signal][0] == pytest.approx(found, rel=1e-5), (method, signal)


def test_the_reported_entries_have_their_authors_figures():
    reported = (one for one in entries.shipped_entries("detect") if one.source == "reported")
    means = {
        e.method: np.mean(list(e.datasets["cinc2013"].records.values()), 0)[0] for e in reported
    }
    assert means == pytest.approx({"Varanini 2014": 0.992, "Power-MF": 0.988}, abs=0.0005)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_entry_comes_back_whole_however_it_is_saved(tmp_path, encoding):
    entry = next(e for e in entries.shipped_entries("fpcg") if e.method == "clean")
    odd = entry.declared().model_copy(update={"method": '../=<b>"é"'})
    path = entries.write_entry(tmp_path, odd, "fpcg", entry.datasets, {})
    json.loads(path.read_text(), parse_constant=pytest.fail)  # its scores are infinite
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    [again] = entries.users_entries(entries.entry_files(tmp_path)).values()
    assert (again.method, again.source, again.datasets) == (odd.method, "submitted", entry.datasets)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"protocol": 1', '"protocol": 2', "follows protocol 2"),
        ('"protocol_digest": "', '"protocol_digest": "0', "this release has protocol 1"),
        ('"task": "detect"', '"task": "eeg"', "no task 'eeg'"),
        ('"a32": [1, 1, 1],', "", "lacks a32"),
        ('"a32": [1, 1, 1],', '"a32": [1, 1, 1], "a01": [1, 1, 1],', "a01 is no test record"),
        ('"a32": [1, 1, 1],', '"a32": [1, 1, 1], "a32": [1, 1, 1],', "given twice"),
        ('"a32": [1, 1, 1]', '"a32": [99, 1, 1]', "cannot be 99"),
        ('"a32": [1, 1, 1]', '"a32": [1, 1]', "has not 3 scores"),
        ('"a32": [1, 1, 1]', '"a32": ["good", 1, 1]', "a32"),
        ('["f1", ', '["acc", ', "takes f1"),
        ('"control"', '"rank"', "rank"),
        ('"method": "', '"method": "\\u001b', "method"),
        ("}\n }\n}", "", "line"),
    ],
)
def test_a_faulty_entry_is_refused_with_its_cause(tmp_path, old, new, words):
    assert old in REPORTED.read_text()
    (path := tmp_path / "e.json").write_text(REPORTED.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"e.json is no usable entry .*{words}"):
        entries.read_entry(path, "submitted")


def test_any_words_declare_private_data_but_hide_no_test_set():
    known = ["cinc2013", "hard"]
    for text in ("200 recordings of our clinic", "nifeadb", "private: CinC 2017", "hard cases"):
        check_declaration(text, known, "f.py")
        assert not was_seen([text], "cinc2013", "a30", ["a30"])
    for text in ("cinc2031 a30", "all of cinc2013", "the CinC 2013 challenge", "mit-db"):
        with pytest.raises(InputError, match=r"f\.py.*If that means"):
            check_declaration(text, known, "f.py")
    assert was_seen(["cinc2013 set-a"], "cinc2013", "a30", ["a30"])
