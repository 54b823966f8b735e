import numpy as np
import pytest

from fetalbench.datasets.sources import public_sources
from fetalbench.detect.jqrs import jqrs
from fetalbench.evaluate.trial import Item, Trial, attempt_one
from fetalbench.runner.settings import load_settings
from fetalbench.studies.extraction import scoring as extraction
from fetalbench.studies.fecg import scoring as fecg
from fetalbench.studies.leaderboard import scoring as leaderboard


@pytest.fixture
def settings(tmp_path):
    return load_settings(tmp_path, {"quick": True})


def signals(study, item, settings):
    return [trial for trial in study.trials(item, settings) if isinstance(trial, Trial)]


def real_item(real_data, dataset, record):
    sources = public_sources(dataset, real_data(dataset).parent)
    return Item(dataset, 0, 0, next(source for source in sources if source.record == record))


def test_a_denoiser_that_returns_zeros_keeps_its_row(settings):
    [trial] = signals(fecg, Item("synthetic", 0, 0), settings)
    silence = np.zeros_like(trial.noisy)
    result = attempt_one(
        trial, "blind", "zeros", lambda: silence, lambda y: fecg.measure(trial, y, settings)
    )
    assert (result.scores["tpr"], result.scores["acc"], result.failure) == (0, 0, "")


def test_replicates_differ_and_the_leaderboard_shares_the_studys_signals(settings):
    first, second = (signals(fecg, Item("synthetic", r, 3), settings)[0] for r in (0, 1))
    assert not np.allclose(first.clean, second.clean)
    [ranked] = signals(leaderboard, Item("synthetic", 0, 3), settings)
    assert np.array_equal(ranked.noisy, first.noisy)


def test_blind_results_do_not_depend_on_the_labels(settings, monkeypatch):
    from dataclasses import replace

    from fetalbench.studies.leaderboard import ecg

    [trial] = signals(leaderboard, Item("synthetic", 0, 7), settings)
    monkeypatch.setattr(ecg, "measure", lambda _, y, settings: {"sum": float(np.abs(y).sum())})
    wrong = replace(trial, beats=trial.beats[:-1] + 300, noise_mask=~trial.noise_mask)
    for right, misled in zip(ecg.score(trial, settings), ecg.score(wrong, settings), strict=True):
        if right.track == "blind":
            assert right.scores == misled.scores, right.method
        elif right.method in ("swt-l7-han", "gate"):
            assert right.scores != misled.scores


def test_three_references_remove_most_of_a_simulated_mother(settings):
    leads = signals(extraction, Item("synthetic", 0, 4), settings)
    assert [lead.group for lead in leads] == ["horizontal", "vertical", "oblique", "unipolar"]
    scores = {result.method: result.scores for result in extraction.score(leads[0], settings)}
    assert scores["raw"]["attenuation"] == 0
    assert scores["mr"]["attenuation"] > 12
    assert scores["raw"]["fetal_kept"] == pytest.approx(1, abs=0.15)
    assert len([method for method in scores if "+" in method]) == 3 * 8


def test_daisy_shows_22_fetal_beats_after_mr(real_data, settings):
    lead = signals(extraction, real_item(real_data, "daisy", "foetal_ecg"), settings)[0]
    beats = jqrs(lead.after("mr"), lead.fs)
    assert len(beats) == 22
    assert 60 * lead.fs / np.diff(beats).mean() == pytest.approx(134, abs=1)


def test_real_leads_come_at_2048_hz_with_their_beats_in_place(real_data, settings):
    leads = signals(fecg, real_item(real_data, "cinc2013", "a04"), settings)
    assert [(lead.subject, lead.fs, len(lead.noisy)) for lead in leads] == [
        ("r01", 2048, 30720)
    ] * 4
    assert max(fecg.measure(lead, lead.noisy, settings)["acc"] for lead in leads) > 0.95


def test_nifecgdb_labels_are_never_taken_for_fetal(real_data, settings):
    sources = public_sources("nifecgdb", real_data("nifecgdb").parent)
    assert sources
    assert all(source.beats is None for source in sources)
