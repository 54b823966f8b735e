"""The whole ECG chain, on simulated pregnancies whose fetal beats are known."""

from functools import cache

import numpy as np
import pytest

import fetalbench
from fetalbench import InputError, InputWarning, Recording
from fetalbench.simulate.pregnancy import simulate_pregnancy

pytestmark = pytest.mark.filterwarnings("ignore::fetalbench.errors.InputWarning")

FS, SECONDS = 500, 18
NAMES = ("abd1", "abd2", "abd3", "abd4", "thorax1", "thorax2", "thorax3")


@cache
def pregnancy(maternal_bpm=82):
    rng = np.random.default_rng(0)
    return simulate_pregnancy(rng, FS, SECONDS, -12, 18, maternal_bpm=maternal_bpm, fetal_bpm=141)


def leads(woman=None, part=None):
    woman = woman or pregnancy()
    return np.hstack([woman.abdominal(part), woman.thoracic(part)])


def process(samples, method="raw", **options):
    names = NAMES[: samples.shape[1]]
    recording = Recording(samples, FS, names, ("uV",) * len(names))
    return fetalbench.process_ecg(recording, method=method, **options)


def assert_finds(result, truth=None):
    truth = pregnancy().fetal_beats if truth is None else truth
    distance = np.abs(result.beats[:, None] - truth) / FS
    assert np.mean(distance.min(axis=0) < 0.05) > 0.95
    assert np.mean(distance.min(axis=1) < 0.05) > 0.95
    assert result.fhr_bpm == pytest.approx(60 * FS / np.median(np.diff(truth)), abs=2)


def test_qrd_rls_alone_reveals_the_beats():
    result = process(leads(), cancel="qrd-rls")
    assert_finds(result)
    assert result.summary["cancellation_s"] == {"qrd-rls": SECONDS}


@pytest.mark.parametrize(("count", "mains_hz", "sign"), [(7, 50, 1), (4, 60, -1)])
def test_the_fetal_ecg_under_mains_and_drift(count, mains_hz, sign):
    t = np.arange(SECONDS * FS)[:, None] / FS
    samples = sign * leads()[:, :count] + 80 * np.sin(2 * np.pi * mains_hz * t) + 5000 + 100 * t
    untouched = samples.copy()
    result = process(samples, method="auto")
    assert_finds(result)
    assert result.summary["mains_hz"] == mains_hz
    assert result.summary["maternal_bpm"] == pytest.approx(82, abs=3)
    fetal = sign * pregnancy().abdominal(pregnancy().fetal)[:, result.clearest]
    assert np.corrcoef(result.signal.samples[:, result.clearest], fetal)[0, 1] > 0.95
    np.testing.assert_array_equal(samples, untouched)


@pytest.mark.parametrize(("count", "maternal_bpm"), [(1, 125), (4, 70), (7, 125)])
def test_the_mother_alone_gives_no_fetal_rate(count, maternal_bpm):
    woman = pregnancy(maternal_bpm)
    result = process(leads(woman, woman.maternal + woman.noise)[:, :count])
    assert (result.fhr_bpm, len(result.beats)) == (None, 0)


def test_thoracic_leads_that_cancel_nothing_give_way_to_templates():
    samples = leads()
    samples[:, 4:] = np.random.default_rng(1).normal(size=(len(samples), 3))
    result = process(samples)
    assert_finds(result)
    assert result.summary["cancellation_s"] == {"template": SECONDS}


def test_a_signal_without_the_mother_needs_no_cancelling():
    woman = pregnancy()
    assert_finds(process(woman.abdominal(woman.fetal + woman.noise), cancel="none"))
    assert process(woman.abdominal(woman.maternal + woman.noise), cancel="none").fhr_bpm is None


def test_a_clear_fetus_near_the_mothers_rate_is_told_from_her():
    woman = simulate_pregnancy(np.random.default_rng(0), FS, SECONDS, -12, 18, 78, fetal_bpm=82)
    # The first two lie under her own complexes, where nothing shows them.
    assert_finds(process(leads(woman)), woman.fetal_beats[2:])


def test_noise_gives_no_fetal_rate():
    assert process(np.random.default_rng(0).normal(size=(SECONDS * FS, 4))).fhr_bpm is None


@pytest.mark.parametrize("count", [4, 7])
def test_short_gaps_are_bridged_and_long_ones_stay_empty(count):
    samples = leads()[:, :count] + 3000
    samples[1000:1005, 1] = samples[7 * FS : 10 * FS] = np.nan
    with pytest.warns(InputWarning, match="abd2: 5 missing"):
        result = process(samples)
    empty = np.isnan(result.signal.samples)
    assert empty[7 * FS : 10 * FS].all()
    assert empty.sum() == 4 * 3 * FS
    assert not empty[result.beats].any()
    truth = pregnancy().fetal_beats
    assert_finds(result, truth[~empty[truth, 0]])


def test_a_flat_start_has_no_beats_and_all_follow_it():
    result = process(np.vstack([np.zeros((45 * FS, 4)), leads()[:, :4] + 3000]))
    assert result.beats.min() >= 45 * FS
    assert not result.signal.samples[: 45 * FS].any()
    assert_finds(result, pregnancy().fetal_beats + 45 * FS)


def test_dead_leads_are_named_and_left_out():
    samples = leads()[:, :5]
    samples[:, 0], samples[:, 4] = np.nan, 7.0
    with pytest.warns(InputWarning, match="abd1 is empty or constant"):
        result = process(samples)
    assert result.signal.leads == NAMES[1:4]
    assert result.summary["left_out"] == ["abd1", "thorax1"]
    assert_finds(result)


def test_blocks_join_without_losing_or_doubling_beats(monkeypatch):
    monkeypatch.setattr("fetalbench.auto.ecg.segments.SEGMENT_S", 7.0)
    result = process(leads())
    assert_finds(result)
    assert np.abs(np.diff(result.beats) / FS * 141 / 60 - 1).max() < 0.25


@pytest.mark.parametrize(
    ("samples", "options", "message"),
    [
        (np.ones((13, 1)), {}, "at least 4 s"),
        (np.zeros((5000, 2)), {}, "No lead holds a signal.*abd1, abd2"),
        (np.eye(5000, 2), {"cancel": "qrd-rls"}, "--thoracic"),
        (np.eye(5000, 2), {"method": "F1"}, "no fetal-ECG denoiser"),
    ],
)
def test_mistakes(samples, options, message):
    with pytest.raises(InputError, match=message):
        process(samples, **options)


def test_daisy(real_data):
    result = fetalbench.process_ecg(real_data("daisy") / "foetal_ecg.dat", thoracic="6,7,8")
    assert result.fhr_bpm == pytest.approx(134, abs=3)
    assert len(result.beats) == 22
    assert result.summary["cancellation_s"] == {"qrd-rls": 10}
