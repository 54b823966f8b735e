"""Premature beats, pauses, and the variability between normal beats."""

import numpy as np
import pytest

import fetalbench
from fetalbench.measure.rhythm import irregularities, short_term_variability
from fetalbench.simulate.hard_pregnancy import simulate_hard_pregnancy

EVEN_S = np.cumsum(0.43 + 0.002 * np.sin(np.arange(280) / 5))
SURE = np.ones(len(EVEN_S), dtype=bool)


def test_premature_beats_are_counted_and_leave_the_normal_variability_alone():
    beats_s = EVEN_S - 0.12 * (np.arange(len(EVEN_S)) % 20 == 10)
    found, true_ms = irregularities(beats_s, SURE), short_term_variability(EVEN_S, 120)
    assert (found.premature, found.pauses) == (14, 0)
    assert short_term_variability(beats_s, 120, found.normal_s) == pytest.approx(true_ms, rel=0.1)
    assert short_term_variability(beats_s, 120) > 2 * true_ms


def test_bigeminy_has_no_normal_interval():
    found = irregularities(EVEN_S - 0.12 * (np.arange(len(EVEN_S)) % 2), SURE)
    assert found.premature == 140 and np.isnan(found.normal_s).all()


def test_a_skipped_beat_is_a_pause_but_a_gap_and_a_doubtful_beat_are_not():
    beats_s = np.delete(EVEN_S, [30, 90, *range(150, 160)])
    assert irregularities(beats_s, beats_s > 0)[1:] == (0, 2)
    assert irregularities(beats_s, beats_s > 20)[1:] == (0, 1)


def test_a_deep_deceleration_is_normal():
    beats_s = np.cumsum(0.42 + 0.48 * np.exp(-(((np.arange(110) - 70) / 12) ** 2)))
    assert irregularities(beats_s, beats_s > 0)[1:] == (0, 0)


@pytest.mark.parametrize("count", range(4))
def test_a_few_beats_hold_none(count):
    assert irregularities(EVEN_S[:count], SURE[:count])[1:] == (0, 0)


def test_the_summary_has_them_and_notes_what_they_inflate():
    woman = simulate_hard_pregnancy(np.random.default_rng(5032), 500, 30, "premature")
    leads = fetalbench.Recording(woman.leads[:, :4], 500, ("a", "b", "c", "d"), ("uV",) * 4)
    summary = fetalbench.process_ecg(leads, "1-4", "none", method="raw").summary
    early = np.sum(np.diff(woman.fetal_beats) < 0.85 * np.median(np.diff(woman.fetal_beats)))
    assert summary["premature_beats"] == early > 0 and summary["pauses"] == 0
    is_inflated = summary["stv_ms"] > 1.25 * summary["stv_normal_ms"]
    assert is_inflated and any("inflated by" in note for note in summary["notes"])
