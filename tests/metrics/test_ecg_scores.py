import numpy as np
import pytest
from scipy import stats

from fetalbench.datasets.dataset import stream
from fetalbench.methods.builtin import controls
from fetalbench.methods.method import Observation
from fetalbench.methods.tasks import FECG
from fetalbench.metrics.amplitude import paper_snr, qrs_amplitude
from fetalbench.metrics.beats import Matches, match_beats
from fetalbench.metrics.fidelity import shape_scores, signal_kept, true_snr, wave_errors
from fetalbench.simulate.fetal_lead import simulate_fetal_lead

FS = 1000.0
BEATS = np.arange(400, 4000, 400)


def pulses(t_height=0.0):
    time = np.arange(4400)[:, None] - BEATS
    return (np.exp(-((time / 3) ** 2)) + t_height * np.exp(-(((time - 130) / 25) ** 2))).sum(axis=1)


def test_two_detections_beside_one_beat_are_one_true_and_one_false():
    assert match_beats(np.array([990, 1010]), np.array([1000]), FS) == Matches(1, 1, 0)


def test_a_match_is_strictly_closer_than_the_tolerance():
    found = match_beats(np.array([1049, 2050, 5000]), np.array([1000, 2000, 3000, 4000]), FS)
    assert found == Matches(1, 2, 3)
    assert (found.acc, found.tpr, found.precision, found.f1) == (1 / 6, 1 / 4, 1 / 3, 2 / 7)


def test_no_detections_score_zero():
    found = match_beats(np.array([], dtype=int), BEATS, FS)
    assert (found.acc, found.tpr, found.precision, found.f1) == (0, 0, 0, 0)


def test_paper_snr_in_closed_form():
    x = 0.05 * (-1.0) ** np.arange(4400)
    for beat in BEATS:
        x[beat - 20 : beat + 21] = pulses()[380:421]
    for averaged in (True, False):
        assert paper_snr(x, FS, BEATS, averaged=averaged) == pytest.approx(
            20 * np.log10(1 / 0.2), abs=0.02
        )


def test_beats_that_are_not_alike_count_as_noise():
    windows = np.random.default_rng(0).standard_normal((30, 200))
    assert qrs_amplitude(windows, min_correlation=0.6) == pytest.approx(4, abs=0.15)


def test_shape_scores_equal_scipy():
    clean = pulses(0.3)
    output = clean + 0.1 * np.random.default_rng(1).standard_normal(len(clean))
    pairs = [(output[b - 120 : b + 181], clean[b - 120 : b + 181]) for b in BEATS]
    assert shape_scores(output, clean, FS, BEATS) == pytest.approx(
        {
            "rmse": np.median([np.sqrt(np.mean((a - b) ** 2)) for a, b in pairs]),
            "pearson": np.median([stats.pearsonr(*pair).statistic for pair in pairs]),
            "spearman": np.median([stats.spearmanr(*pair).statistic for pair in pairs]),
        }
    )


def test_true_snr_ignores_offset_but_not_gain():
    clean = pulses()
    assert true_snr(0.9 * clean + 7, clean) == pytest.approx(20)
    assert signal_kept(0.9 * clean + 7, clean) == pytest.approx(0.9)
    assert true_snr(clean, clean) == np.inf


def test_wave_errors_see_a_lost_t_wave_and_a_lowered_qrs():
    clean = pulses(0.3)
    assert wave_errors(0.8 * clean, clean, FS, BEATS) == pytest.approx(
        {"qrs_error": 0.2, "tqrs_error": 0}
    )
    assert wave_errors(pulses(), clean, FS, BEATS)["tqrs_error"] == pytest.approx(0.28, abs=0.02)


def test_silence_has_defined_scores():
    silence, clean = np.zeros(4400), pulses(0.3)
    assert true_snr(silence, clean) == 0
    assert shape_scores(silence, clean, FS, BEATS)["pearson"] == 0
    assert wave_errors(silence, clean, FS, BEATS)["qrs_error"] == 1


def test_the_gate_fools_the_papers_snr_and_not_the_true_one():
    lead = simulate_fetal_lead(stream(0), FS)
    gated = controls.gate(FECG, lambda _: lead.beats).run(Observation(lead.noisy, FS))
    honest = paper_snr(lead.clean, FS, lead.beats, averaged=False)
    assert paper_snr(gated, FS, lead.beats, averaged=False) > honest + 30
    assert true_snr(gated, lead.clean) < 10
