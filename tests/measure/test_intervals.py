"""Intervals on beats of half sines and straight lines, whose ends are known exactly."""

import edfio
import numpy as np
import pytest
from scipy import signal

from fetalbench import process_ecg
from fetalbench.dsp.filters import highpass
from fetalbench.measure.average import FS, Averages, average_beat, error_of
from fetalbench.measure.intervals import NAMES, measure_intervals
from fetalbench.simulate.pregnancy import simulate_pregnancy

GAINS = np.array([1.0, -0.6, 0.3])


def leads(qt_s=0.25, bpm=130, t_wave=0.2, p_wave=0.1, noise=0.05, seed=0, gains=GAINS):
    """A QRS of 50 ms and height 1, and a PR of 110 ms."""
    rng = np.random.default_rng(seed)
    beats_s = np.cumsum(60 / bpm * (1 + 0.01 * rng.standard_normal(140)))
    lags = (np.arange(round((beats_s[-1] + 1) * FS)) / FS)[:, None] - beats_s

    def hump(start, end):
        return np.sin(np.pi * np.clip((lags - start) / (end - start), 0, 1))

    x = np.interp(lags, [-0.025, -0.015, 0, 0.015, 0.025], [0, -0.15, 0.8, -0.2, 0])
    x += t_wave * hump(qt_s - 0.135, qt_s - 0.025) + p_wave * hump(-0.135, -0.085)
    x = np.outer(x.sum(axis=1), gains)
    return x + noise * rng.standard_normal(x.shape), beats_s


def measured(x, beats_s):
    return measure_intervals(average_beat(highpass(x, FS, 1.0), beats_s, 1.0))


@pytest.mark.parametrize(
    ("qt_ms", "bpm"), [(200, 160), (250, 140), (300, 120), (350, 110), (350, 60)]
)
def test_each_interval_is_that_which_was_drawn(qt_ms, bpm):
    values = measured(*leads(qt_ms / 1000, bpm)).values
    assert values["qt_ms"] == pytest.approx(qt_ms, abs=10)
    assert values["pr_ms"] == pytest.approx(110, abs=8)
    assert values["qrs_ms"] == pytest.approx(50, abs=7)
    assert values["t_qrs"] == pytest.approx(0.2, abs=0.025)


def test_scale_sign_and_order_of_the_leads_change_nothing():
    x, beats_s = leads(t_wave=-0.15)
    first, second = measured(x, beats_s).values, measured(-1e4 * x[:, ::-1], beats_s).values
    assert first["t_qrs"] < 0
    assert second == pytest.approx(first)


def test_the_high_pass_is_undone_even_at_a_slow_rate():
    x, beats_s = leads(bpm=60, noise=0)
    plain, bent = (
        average_beat(y, beats_s, 0.0).cycle.mean(axis=0) for y in (x, highpass(x, FS, 1.0))
    )
    mended = average_beat(highpass(x, FS, 1.0), beats_s, 1.0).cycle.mean(axis=0)
    assert np.ptp(mended[:, 0] - plain[:, 0]) < 0.004 < 0.02 < np.ptp(bent[:, 0] - plain[:, 0])


@pytest.mark.parametrize("seed", range(12))
def test_a_wave_that_is_not_there_is_not_measured(seed):
    no_t = measured(*leads(t_wave=0, seed=seed, gains=GAINS[: 1 + seed % 3]))
    assert set(no_t.values) == {"pr_ms", "qrs_ms"} and set(no_t.reasons) == {"qt_ms", "t_qrs"}
    assert "pr_ms" in measured(*leads(p_wave=0, seed=seed)).reasons
    assert set(measured(*leads(seed=seed, gains=np.zeros(3))).reasons) == set(NAMES)


def test_the_standard_error_is_that_of_white_noise():
    beat = average_beat(*leads(gains=np.zeros(3), noise=2.0), 0.0)
    assert np.sqrt(np.mean(error_of(beat.groups) ** 2)) == pytest.approx(
        2 / beat.beats**0.5, rel=0.05
    )


def test_blocks_join_when_alike_and_not_when_the_fetus_has_turned():
    averages = Averages()
    for seed, gains, late_s in [(0, GAINS, 0), (1, -GAINS, 0), (2, GAINS, 0.01)]:
        x, beats_s = leads(seed=seed, gains=gains)
        averages.add(average_beat(x, beats_s + late_s, 0.0))
    assert 270 < averages.best().beats < 280
    assert averages.best().cycle.mean(axis=0)[0] == pytest.approx(0.78 * GAINS, abs=0.03)


def test_too_few_beats_give_a_reason():
    x, beats_s = leads()
    assert "fewer than 10" in measured(x, beats_s[:9]).reasons["qt_ms"]


def test_the_ringing_of_a_notch_is_not_taken_for_the_complex():
    (x, beats_s), notch = leads(noise=0.01), signal.iirnotch(50, 10, FS)
    found = measured(signal.lfilter(*notch, x, axis=0), beats_s)
    assert "notch" in found.reasons["qrs_ms"] and found.values["qt_ms"] == pytest.approx(
        250, abs=10
    )
    both_ways = measured(signal.filtfilt(*notch, x, axis=0), beats_s).values
    assert both_ways.get("qt_ms", 250) == pytest.approx(250, abs=12)


def test_a_broad_complex_that_swings_at_the_mains_frequency_is_measured():
    beats_s = 0.5 * np.arange(1, 30)
    lags = (np.arange(16 * FS) / FS)[:, None] - beats_s
    x = (np.cos(2 * np.pi * 50 * lags) * (np.abs(lags) < 0.035)).sum(axis=1, keepdims=True)
    assert measured(x, beats_s).values["qrs_ms"] == pytest.approx(70, abs=8)


@pytest.mark.parametrize("second_lobe", [-0.15, -0.07, 0.12])
@pytest.mark.parametrize(("bpm", "p_wave"), [(120, 0.1), (140, 0.1), (150, 0)])
def test_a_t_wave_of_two_lobes_is_not_cut_short(second_lobe, bpm, p_wave):
    x, beats_s = leads(bpm=bpm, t_wave=0, p_wave=p_wave, noise=0.03)
    lags = (np.arange(len(x)) / FS)[:, None] - beats_s
    for height, start, end in (0.15, 0.09, 0.16), (second_lobe, 0.16, 0.225):
        lobe = np.sin(np.pi * np.clip((lags - start) / (end - start), 0, 1)).sum(axis=1)
        x += np.outer(height * lobe, GAINS)
    values = measured(x, beats_s).values
    assert values.get("qt_ms", 250) == pytest.approx(250, abs=15)
    assert values.get("pr_ms", 110) == pytest.approx(110, abs=12)


def test_nothing_is_measured_at_a_low_sampling_rate():
    beat = average_beat(*leads(), 0.0)
    assert not measure_intervals(beat, 125).values
    assert "125 Hz" in measure_intervals(beat, 125).reasons["qrs_ms"]
    assert set(measure_intervals(beat, 200).values) == set(NAMES)


@pytest.mark.parametrize("name", ["ecgca900", "ecgca997"])
def test_a_long_complex_behind_a_stated_notch_is_not_measured(real_data, name):
    summary = process_ecg(real_data("nifecgdb") / f"{name}.edf", method="raw").summary
    assert summary["qrs_ms"] is None and "notch" in summary["not_measured"]["qrs_ms"]


@pytest.mark.parametrize(("stated", "is_noted"), [("HP:0.1Hz N:50Hz", True), ("LP:150Hz", False)])
def test_a_notch_in_the_header_is_noted(tmp_path, stated, is_noted):
    x = simulate_pregnancy(np.random.default_rng(0), 500, 12, -12, 20).abdominal()
    signals = [
        edfio.EdfSignal(lead, 500, label=f"abd{n}", prefiltering=stated)
        for n, lead in enumerate(x.T)
    ]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    assert any("notch" in note for note in process_ecg(tmp_path / "a.edf").notes) == is_noted
