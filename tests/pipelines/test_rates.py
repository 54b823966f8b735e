"""A rate is right, or there is none and a note says why."""

import numpy as np
import pytest

import fetalbench
from fetalbench.auto.ecg.beats import Rhythm
from fetalbench.auto.ecg.tracker import FetusTracker
from fetalbench.metrics.beats import match_beats
from fetalbench.simulate.heart_sounds import SoundSettings, simulate_sounds
from fetalbench.simulate.pregnancy import simulate_pregnancy

pytestmark = pytest.mark.filterwarnings("ignore::fetalbench.errors.InputWarning")
FS = 500


def ecg(x, method="raw", fs=FS):
    names = tuple(f"abd{n}" for n in range(x.shape[1]))
    return fetalbench.process_ecg(
        fetalbench.Recording(x, fs, names, ("uV",) * len(names)), method=method
    )


def pcg(x):
    return fetalbench.process_pcg(
        fetalbench.Recording(x[:, None], 1000, ("pcg",), ("",)), method="raw"
    )


def woman(bpm, seconds=20, seed=0):
    return simulate_pregnancy(np.random.default_rng(seed), FS, seconds, -18, 18, fetal_bpm=bpm)


@pytest.mark.parametrize("bpm", [50, 65, 82, 255, 300])
def test_slow_and_fast_rates_from_the_ecg(bpm):
    summary = ecg(woman(bpm).abdominal()).summary
    assert [summary["fhr_bpm"], summary["maternal_bpm"]] == pytest.approx([bpm, 90], rel=0.03)


@pytest.mark.parametrize("bpm", [80, 125, 220, 240, 260])
def test_slow_and_fast_rates_from_sounds(bpm):
    settings = SoundSettings(20, fhr_bpm=bpm, snr_db=3, episodes_per_minute=0)
    assert pcg(simulate_sounds(np.random.default_rng(0), settings).noisy).fhr_bpm == pytest.approx(
        bpm, abs=3
    )


@pytest.mark.parametrize("name", ["m10", "m11", "m19", "m22", "m32", "m53", "m65", "m103"])
def test_a_mothers_own_heart_sounds_give_no_fetus(real_data, name):
    result = fetalbench.process_pcg(real_data("sufhsdb") / f"{name}.wav", method="raw")
    assert result.fhr_bpm is None and result.summary["notes"]


def test_an_extracted_lead_with_a_remnant_of_the_mother_gives_the_fetus_and_a_note():
    whole = woman(140)
    fetal, hers = (whole.abdominal(part)[:, :1] for part in (whole.fetal, whole.maternal))
    noise = np.random.default_rng(0).normal(0, 0.005, fetal.shape)
    result = ecg(fetal / np.ptp(fetal) + 0.1 * hers / np.ptp(hers) + noise)
    assert result.fhr_bpm == pytest.approx(140, abs=3)
    assert "--cancel none" in result.notes[0]


def test_a_stretch_of_signal_before_faint_noise_keeps_its_beats(real_data):
    x = fetalbench.read_recording(real_data("cinc2013") / "a03.hea").samples
    x[20_000:] = np.random.default_rng(0).normal(0, 0.5, (40_000, 4))
    result = ecg(x, fs=1000)
    assert len(result.beats) > 38 and result.beats.max() < 21_000
    assert "It says nothing of the rest" in result.notes[0]


def test_without_a_fetus_nothing_is_drawn_and_a_note_says_why():
    whole = woman(140)
    result = ecg(whole.abdominal(whole.maternal + whole.noise), "auto")
    assert not result.signal.samples.any() and "Beside the mother's" in result.notes[0]


def test_twins_are_reported_and_one_is_followed_though_the_other_grows(monkeypatch):
    monkeypatch.setattr("fetalbench.auto.ecg.segments.SEGMENT_S", 20.0)
    first, second = woman(132, 60), woman(151, 60, seed=9)
    growing = np.linspace(0.6, 1.5, 60 * FS)[:, None] * second.abdominal(second.fetal)
    result = ecg(first.abdominal() + growing)
    assert sorted([result.fhr_bpm, result.summary["second_fhr_bpm"]]) == pytest.approx(
        [132, 151], abs=3
    )
    assert max(match_beats(result.beats, w.fetal_beats, FS).f1 for w in (first, second)) > 0.98
    assert "second fetal rhythm" in result.notes[0]


def test_one_point_of_the_complex_is_marked_within_and_across_blocks():
    whole = woman(140)
    x, beats, tracker = whole.abdominal(whole.fetal), whole.fetal_beats[1:-1], FetusTracker()
    slipped = beats + 10 * (np.abs(np.arange(len(beats)) - 20) < 5)
    for given in (slipped, beats - 8):
        [followed] = tracker.follow(x, FS, [Rhythm(given, 1.0)])
        assert followed.beats == pytest.approx(beats, abs=1)
