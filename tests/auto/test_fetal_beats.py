"""The blind chain, and its maternal and fetal detectors."""

import numpy as np
import pytest

from fetalbench.auto.ecg.beats import detect_in_abdominal, find_fetal_beats
from fetalbench.detect.maternal import find_maternal_beats
from fetalbench.errors import InputError
from fetalbench.simulate.fetal_lead import STRESS_CASES, simulate_fetal_lead
from fetalbench.simulate.heart import ectopic, heart_potentials, random_mother
from fetalbench.simulate.noise import shaped_noise
from fetalbench.simulate.pregnancy import simulate_pregnancy

FS = 250


def pregnancy(duration_s=20, fs=FS, seed=0, **settings):
    settings = {"maternal_bpm": 82, "fetal_bpm": 141, **settings}
    return simulate_pregnancy(np.random.default_rng(seed), fs, duration_s, **settings)


def f1(found, true, fs=FS):
    hits = np.sum(np.any(np.abs(true[:, None] - found) < 0.05 * fs, axis=1))
    return 2 * hits / (len(found) + len(true))


def spikes(times_s, duration_s, width_s=0.006, noise=0.05):
    time_s = np.arange(duration_s * FS) / FS
    x = np.exp(-0.5 * ((time_s[:, None] - times_s) / width_s) ** 2).sum(axis=1)
    return x + noise * np.random.default_rng(0).standard_normal(len(x))


@pytest.mark.parametrize(("fs", "duration_s", "leads"), [(250, 20, 1), (2048, 7, 4), (333, 8, 32)])
def test_any_rate_and_number_of_leads(fs, duration_s, leads):
    mixture = pregnancy(duration_s, fs, maternal_to_noise_db=20)
    mixing = np.random.default_rng(1).normal(size=(4, leads))  # 32 leads of rank 4
    rhythm = detect_in_abdominal(mixture.abdominal() @ mixing, fs)
    assert f1(rhythm.beats, mixture.fetal_beats, fs) > 0.96
    assert rhythm.fhr_bpm == pytest.approx(60 * fs / np.diff(mixture.fetal_beats).mean(), abs=1)
    assert rhythm.credible and 0.5 < rhythm.quality <= 1 and 0.9 < rhythm.coverage <= 1


def test_scale_polarity_and_offset_do_not_matter():
    leads = pregnancy(10).abdominal()
    beats = detect_in_abdominal(leads, FS).beats
    assert len(beats) > 20
    for gain in -1e-9, 1e9:
        np.testing.assert_allclose(
            detect_in_abdominal(gain * (leads + 1e3), FS).beats, beats, atol=1
        )


@pytest.mark.parametrize(("fetal_db", "times_larger"), [(-18, 0.3), (-9, 1), (0, 3)])
def test_the_mother_is_found_beside_a_larger_fetus(fetal_db, times_larger):
    mixture = pregnancy(fetal_to_maternal_db=fetal_db, maternal_to_noise_db=20)
    heights = [np.ptp(mixture.abdominal(part)) for part in (mixture.fetal, mixture.maternal)]
    assert heights[0] > times_larger * heights[1]
    for leads in mixture.abdominal(), mixture.thoracic():
        assert f1(find_maternal_beats(leads, FS), mixture.maternal_beats) > 0.95


@pytest.mark.parametrize("seed", [3, 5])
def test_a_mother_with_ectopic_beats(seed):
    rng = np.random.default_rng(seed)
    mixture = pregnancy(30, seed=seed, fetal_to_maternal_db=-25, maternal_to_noise_db=20)
    heart = random_mother(rng)
    odd = rng.random(58) < 0.2
    times_s = (np.arange(-1, 57) - 0.2 * odd) * 0.57 + rng.normal(0, 0.004, 58)
    broad = ectopic(heart.morphology)
    shapes = [broad if flag else heart.morphology for flag in odd]
    mother = mixture.abdominal(
        heart_potentials(rng, heart, np.arange(30 * FS) / FS, times_s, shapes)
    )
    mother *= mixture.abdominal(mixture.maternal).std() / mother.std()
    leads = mother + mixture.abdominal(mixture.fetal + mixture.noise)
    assert f1(find_maternal_beats(leads, FS), times_s[times_s < 30] * FS) > 0.95
    assert f1(detect_in_abdominal(leads, FS).beats, mixture.fetal_beats) > 0.95


def test_mains_artefacts_and_useless_leads():
    mixture = pregnancy(30)
    rng = np.random.default_rng(2)
    leads = mixture.abdominal() + 500 * np.sin(2 * np.pi * 60 * np.arange(30 * FS) / FS)[:, None]
    leads[1000:1003] += 5000
    leads[4000:4300, 1] += 3000 * rng.normal(size=300)
    leads[6000:, 2] += 8000
    useless = [np.full(len(leads), np.nan), np.zeros(len(leads)), 1e3 * rng.normal(size=len(leads))]
    rhythm = detect_in_abdominal(np.column_stack([leads, *useless]), FS)
    assert f1(rhythm.beats, mixture.fetal_beats) > 0.97


def test_gaps_get_no_beats_and_leave_the_rate_alone():
    mixture = pregnancy(150)
    leads = mixture.abdominal()
    leads[: 45 * FS] = 0
    leads[70 * FS : 71 * FS] = leads[100 * FS : 110 * FS] = np.nan
    present = np.abs(leads[:, 0]) > 0
    leads[120 * FS : 140 * FS, 3] = np.nan  # the other leads carry on
    rhythm = detect_in_abdominal(leads, FS)
    assert present[rhythm.beats].all()
    assert f1(rhythm.beats, mixture.fetal_beats[present[mixture.fetal_beats]]) > 0.98
    assert rhythm.fhr_bpm == pytest.approx(141, abs=1.5)
    assert rhythm.coverage == pytest.approx(present.mean(), abs=0.03)


@pytest.mark.parametrize("loudness", [1e-4, 0.01, 0.1, 5.0])
def test_no_beats_where_the_fetal_signal_is_lost(loudness):
    times_s = np.arange(0.2, 60, 0.42)
    x = spikes(times_s, 60, noise=0.1)
    x[20 * FS : 40 * FS] = loudness * np.random.default_rng(1).normal(size=20 * FS)
    found_s = find_fetal_beats(x, FS).beats / FS
    assert not np.any((found_s > 21) & (found_s < 39))
    assert f1(found_s, times_s[(times_s < 20) | (times_s > 40)], fs=1) > 0.97


@pytest.mark.parametrize("case", STRESS_CASES)
def test_stress_cases_on_one_lead(case):
    lead = simulate_fetal_lead(np.random.default_rng(1), FS, 30, snr_db=6, case=case)
    assert f1(find_fetal_beats(lead.noisy, FS).beats, lead.beats) > 0.97


def test_follows_a_deep_deceleration_premature_beats_and_a_pause():
    intervals_s = 0.42 + 0.48 * np.exp(-(((np.arange(110) - 70) / 10) ** 2))  # down to 67 bpm
    intervals_s[[10, 11, 25, 26, 40]] = 0.28, 0.56, 0.3, 0.45, 0.84
    times_s = np.cumsum(intervals_s)
    found = find_fetal_beats(spikes(times_s, 56), FS).beats
    np.testing.assert_allclose(found / FS, times_s, atol=0.006)


@pytest.mark.parametrize("kind", ["white", "pink", "muscle", "motion"])
@pytest.mark.parametrize(("duration_s", "leads"), [(7, 1), (7, 12), (30, 3)])
def test_noise_is_not_credible(kind, duration_s, leads):
    rng = np.random.default_rng(leads)
    noise = np.column_stack([shaped_noise(rng, kind, duration_s * FS, FS) for _ in range(leads)])
    rhythm = find_fetal_beats(noise, FS)
    assert (rhythm.credible, rhythm.fhr_bpm, len(rhythm.beats)) == (False, None, 0)


def test_random_spikes_and_tones_are_not_credible():
    times_s = np.sort(np.random.default_rng(0).uniform(0, 30, 75))
    tone = np.sin(2 * np.pi * 16.7 * np.arange(30 * FS) / FS)
    for x in spikes(times_s, 30), tone, tone + spikes(times_s[:0], 30):
        assert not find_fetal_beats(x, FS).credible


@pytest.mark.parametrize("bpm", [60, 75, 120])
@pytest.mark.parametrize("noise_db", [10, 200])
def test_a_mother_alone_is_not_credible(bpm, noise_db):
    mixture = pregnancy(maternal_bpm=bpm, fetal_to_maternal_db=-300, maternal_to_noise_db=noise_db)
    assert not detect_in_abdominal(mixture.abdominal(), FS).credible
    assert not find_fetal_beats(mixture.thoracic(), FS, mixture.maternal_beats).credible


def test_residue_at_the_mothers_rate_or_twice_it_is_not_credible():
    hers_s = np.cumsum(np.random.default_rng(0).normal(0.85, 0.01, 34))
    hers = np.round(hers_s * FS).astype(int)
    twice = spikes(np.concatenate([hers_s - 0.15, hers_s + 0.27]), 30, width_s=0.012)
    assert find_fetal_beats(twice, FS).credible  # only her beats can give it away
    assert not find_fetal_beats(twice, FS, hers).credible
    assert not find_fetal_beats(spikes(hers_s, 30), FS).credible


@pytest.mark.parametrize(("bpm", "credible"), [(76, False), (95, True)])
def test_a_slow_rhythm_needs_a_rate_clearly_apart_from_hers(bpm, credible):
    hers = np.round(np.arange(0.5, 30, 60 / 80) * FS).astype(int)
    slow = spikes(np.arange(0.2, 30, 60 / bpm), 30)
    assert find_fetal_beats(slow, FS, hers).credible == credible


@pytest.mark.parametrize("length", [0, 13, 50, 5000])
@pytest.mark.parametrize("value", [0.0, np.nan])
def test_nothing_to_go_on(length, value):
    assert not detect_in_abdominal(np.full((length, 2), value), FS).credible


def test_a_lone_impulse_is_not_a_heart():
    assert not detect_in_abdominal(np.eye(1, 5000, 2000).T, FS).credible


def test_bad_input_is_named():
    with pytest.raises(InputError, match="Leads go in columns"):
        detect_in_abdominal(np.zeros((4, 5000)), FS)
    with pytest.raises(InputError, match="100 Hz"):
        detect_in_abdominal(np.zeros((5000, 4)), 50)
    with pytest.raises(InputError, match="gaps"):
        find_fetal_beats(np.full(5000, np.nan), FS)


def test_daisy(real_data):
    columns = np.loadtxt(real_data("daisy") / "foetal_ecg.dat")
    rhythm = detect_in_abdominal(columns[:, 1:6], 250)
    assert (len(rhythm.beats), round(rhythm.fhr_bpm)) == (22, 134)
    assert len(find_maternal_beats(columns[:, 6:], 250)) == 14
    assert not detect_in_abdominal(columns[:, 6:], 250).credible


@pytest.mark.parametrize("name", ["a07", "a18"])
def test_challenge_records_with_bursts_of_muscle_noise(real_data, name):
    import wfdb

    path = real_data("cinc2013") / name
    if not path.with_suffix(".hea").exists():
        pytest.skip(f"needs {name}")
    rhythm = detect_in_abdominal(wfdb.rdrecord(path).p_signal, 1000)
    assert f1(rhythm.beats, wfdb.rdann(str(path), "fqrs").sample, 1000) > 0.98
