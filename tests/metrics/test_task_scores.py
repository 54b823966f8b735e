import numpy as np
import pytest

from fetalbench.measure.rhythm import rate_trace, share_close, short_term_variability
from fetalbench.metrics.beats import heart_rate_score, interval_score, timing_error
from fetalbench.metrics.fidelity import scale_free


def steady(bpm, duration_s=60):
    return np.linspace(0, duration_s, round(bpm * duration_s / 60) + 1)


def test_the_challenge_scores_of_two_steady_rates_have_a_closed_form():
    assert heart_rate_score(steady(150), steady(140)) == pytest.approx(100)
    assert interval_score(steady(150), steady(140)) == pytest.approx(100 * (1 - 140 / 150))
    assert (
        heart_rate_score(steady(140), steady(140)) == interval_score(steady(140), steady(140)) == 0
    )


def test_the_challenge_ignores_beats_outside_the_labels_and_scores_no_silence():
    reference = 5 + steady(140, 30)
    assert interval_score(np.r_[0.1, 0.2, reference, 50], reference) == 0
    assert np.isnan(
        [score(np.empty(0), reference) for score in (heart_rate_score, interval_score)]
    ).all()


def test_a_constant_offset_is_no_timing_error():
    reference = np.arange(500, 20_000, 430)
    assert timing_error(reference + 20, reference, 1000) == 0
    jitter = np.resize([-3, 3], len(reference))
    assert timing_error(reference + 20 + jitter, reference, 1000) == pytest.approx(3)
    assert np.isnan(timing_error(reference + 200, reference, 1000))


def test_a_missed_beat_leaves_a_gap_and_no_half_rate():
    beats = steady(120, 20)
    trace = rate_trace(np.delete(beats, 10), 20)
    assert set(trace[np.isfinite(trace)]) == {120}
    assert share_close(trace, rate_trace(beats, 20)) == 1 - 4 / 80
    assert share_close(rate_trace(steady(126, 20), 20), rate_trace(beats, 20)) == 0


def test_variability_is_the_step_between_epochs_and_skips_empty_minutes():
    # Ten intervals fill one epoch, and nine the next.
    beats = np.cumsum(np.tile([3.75 / 10] * 10 + [3.75 / 9] * 9, 16)) - 1e-6
    step_ms = 1000 * (3.75 / 9 - 3.75 / 10)
    assert short_term_variability(beats, 120) == pytest.approx(step_ms)
    assert short_term_variability(beats, 600) == pytest.approx(step_ms)
    assert short_term_variability(steady(140), 60) == pytest.approx(0, abs=1e-9)
    assert np.isnan(short_term_variability(beats[beats < 25], 60))


def test_a_last_beat_just_past_the_last_label_costs_nothing():
    assert heart_rate_score(steady(140, 9) + 0.002, steady(140, 9)) < 0.01


def test_the_scale_invariant_snr_is_the_snr_of_the_projection_whatever_the_gain():
    clean, noise = np.random.default_rng(0).normal(size=(2, 500))
    clean, output = clean - clean.mean(), clean + noise - (clean + noise).mean()
    part = clean * (output @ clean) / (clean @ clean)
    expected = 10 * np.log10(np.sum(part**2) / np.sum((output - part) ** 2))
    for gain in (1, -0.01, 300):
        found = scale_free(gain * output + 7, clean)
        assert found["si_snr"] == pytest.approx(expected)
        assert found["correlation"] == pytest.approx(np.corrcoef(gain * output, clean)[0, 1])
    assert scale_free(0 * output, clean) == {"si_snr": -np.inf, "correlation": 0}
    for gain in np.geomspace(0.01, 100, 50):
        assert scale_free(gain * clean + 7, clean)["si_snr"] == np.inf
