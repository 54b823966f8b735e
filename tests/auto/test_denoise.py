"""The denoiser's promises, on the package's simulator and on a second one of fixed-shape beats."""

import numpy as np
import pytest

from fetalbench import denoise
from fetalbench.auto.denoise import denoiser as auto
from fetalbench.auto.denoise.denoiser import denoise_auto
from fetalbench.auto.denoise.rhythm import find_rhythm
from fetalbench.datasets.dataset import stream
from fetalbench.io.beats import read_beats
from fetalbench.io.read import read_recording
from fetalbench.simulate.fetal_lead import STRESS_CASES, simulate_fetal_lead
from fetalbench.simulate.noise import lead_noise, scaled_to_snr, shaped_noise
from fetalbench.studies.leaderboard.scalp import steady_stretches

FS = 1000.0
RR_S = 0.43
SNRS_DB = (-6, -3, 0, 3, 6)
# One row per wave: centre in s, width in s, height.
NORMAL = np.array(
    [
        [-0.09, 0.011, 0.12],
        [-0.012, 0.004, -0.15],
        [0.0, 0.005, 1.0],
        [0.013, 0.0045, -0.3],
        [0.16, 0.025, 0.2],
    ]
)
ECTOPICS = {
    "broad": np.array([[0.0, 0.014, 1.0], [0.035, 0.014, -0.4], [0.17, 0.035, -0.3]]),
    "inverted": np.array([[0.0, 0.012, -1.0], [0.16, 0.03, 0.35]]),
}


def beat_times(rng, duration_s, rr_s=RR_S):
    count = int(duration_s / rr_s) + 4
    swing = 0.04 * np.sin(0.3 * np.arange(count)) + 0.02 * rng.standard_normal(count)
    return np.cumsum(rr_s * (1 + swing)) - 1.4 * rr_s


def render(times_s, duration_s, shapes=None, fs=FS):
    """Beats that keep their shape whatever the interval, and add up where they overlap."""
    time_s = np.arange(round(duration_s * fs)) / fs
    x = np.zeros(len(time_s))
    for at_s, waves in zip(times_s, shapes or [NORMAL] * len(times_s), strict=True):
        near = np.abs(time_s - at_s) < 0.6
        distance = (time_s[near, None] - at_s - waves[:, 0]) / waves[:, 1]
        x[near] += np.exp(-0.5 * distance**2) @ waves[:, 2]
    return x


def with_noise(rng, clean, snr_db, kind="white_pink", fs=FS):
    return clean + scaled_to_snr(lead_noise(rng, kind, len(clean), fs), clean, snr_db)


def plain_lead(name, duration_s=10.0, snr_db=0.0):
    rng = stream(1000, name)
    clean = render(beat_times(rng, duration_s), duration_s)
    return with_noise(rng, clean, snr_db), clean


def true_snr(output, clean):
    return 10 * np.log10(clean.var() / (output - clean).var())


def gain_db(noisy, clean, fs, beats):
    """Blind auto over the papers' best method, which is given the beats."""
    baseline = denoise(noisy, fs, "swt-l7-han", beats)
    return true_snr(denoise_auto(noisy, fs), clean) - true_snr(baseline, clean)


def simulated_gain_db(seed, **settings):
    lead = simulate_fetal_lead(stream(seed, "auto"), **settings)
    return gain_db(lead.noisy, lead.clean, 2048.0, lead.beats)


def correlation(output, clean, at_s, fs=FS):
    window = slice(round((at_s - 0.12) * fs), round((at_s + 0.18) * fs))
    return np.corrcoef(output[window], clean[window])[0, 1]


def test_gains_8_db_on_the_synthetic_set():
    gains = [simulated_gain_db(1000 + i, snr_db=snr) for i, snr in enumerate(SNRS_DB * 3)]
    assert np.median(gains) >= 8
    assert min(gains) > 0


@pytest.mark.parametrize(
    ("bpm", "qrs_width", "fs"), [(60, 2.0, 500.0), (140, 1.0, 250.0), (220, 0.7, 1000.0)]
)
def test_gains_8_db_on_beats_of_fixed_shape(bpm, qrs_width, fs):
    rng, rr_s = stream(1000, "fixed", bpm), 60 / bpm
    waves = NORMAL.copy()
    waves[1:4, :2] *= qrs_width
    waves[[0, 4], :2] *= np.sqrt(rr_s / RR_S)
    times_s = beat_times(rng, 30.0, rr_s)
    clean = render(times_s, 30.0, [waves] * len(times_s), fs)
    beats = np.round(times_s[(times_s > 0) & (times_s < 29.99)] * fs).astype(int)
    gains = [gain_db(with_noise(rng, clean, snr, fs=fs), clean, fs, beats) for snr in (-6, 0, 6)]
    assert np.median(gains) >= 8


def test_gains_2_db_on_scalp_mixtures(real_data):
    path = real_data("adfecgdb") / "r01.edf"
    recording = read_recording(path)
    beats = read_beats(path.with_name("r01.edf.qrs"), recording.fs)
    stretches = steady_stretches(recording.samples[:, 0], recording.fs, beats, 5, 10.0, 2048.0)
    gains = [
        gain_db(with_noise(stream(1000, snr), clean, snr, fs=2048.0), clean, 2048.0, at)
        for (clean, at), snr in zip(stretches, SNRS_DB, strict=True)
    ]
    assert np.median(gains) >= 2


@pytest.mark.parametrize("case", STRESS_CASES)
def test_is_better_in_each_stress_case(case):
    assert simulated_gain_db(1000, duration_s=30.0, case=case) > 2


@pytest.mark.parametrize("noise", ["white_pink", "muscle", "motion"])
@pytest.mark.parametrize("snr_db", [-12, 0, 24])
def test_is_better_in_any_noise(noise, snr_db):
    assert simulated_gain_db(1001, noise=noise, snr_db=snr_db) > 0


@pytest.mark.parametrize(("duration_s", "least_db"), [(1.0, 20), (10.0, 35)])
def test_leaves_a_clean_lead_almost_as_it_is(duration_s, least_db):
    clean = plain_lead("clean", duration_s)[1]
    assert true_snr(denoise_auto(clean, FS), clean) > least_db


@pytest.mark.parametrize("shape", ECTOPICS)
@pytest.mark.parametrize("early_s", [0.0, 0.14])
@pytest.mark.parametrize("places", [(12,), (5, 12, 19), tuple(range(3, 24, 2))])
def test_keeps_ectopic_beats(shape, early_s, places):
    rng = stream(1000, "ectopic", shape, len(places))
    times_s = beat_times(rng, 12.0)
    times_s[list(places)] -= early_s
    shapes = [ECTOPICS[shape] if beat in places else NORMAL for beat in range(len(times_s))]
    clean = render(times_s, 12.0, shapes)
    output = denoise_auto(with_noise(rng, clean, 0), FS)
    assert min(correlation(output, clean, times_s[beat]) for beat in places) >= 0.9


def t_change_shown(rng, factor):
    times_s, changed = beat_times(rng, 30.0), NORMAL.copy()
    changed[4, 2] *= factor
    clean = render(times_s, 30.0, [NORMAL] * 35 + [changed] * (len(times_s) - 35))
    output = denoise_auto(with_noise(rng, clean, 0), FS)
    at = np.round(times_s[[25, 44]] * FS).astype(int)
    before, after = output[at + 160] - output[at + 270]
    return [(after - before) / (NORMAL[4, 2] * (factor - 1))]


@pytest.mark.parametrize("factor", [2.5, -1.0])
def test_shows_a_changed_t_wave_within_ten_beats(factor):
    [shown] = t_change_shown(stream(1000, "t wave"), factor)
    assert shown == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("missing", [1, 8, 25])
@pytest.mark.parametrize("snr_db", [0, 20])
def test_draws_no_beat_into_a_pause(missing, snr_db):
    rng = stream(1000, "pause", missing)
    times_s = np.delete(beat_times(rng, 18.0), range(10, 10 + missing))
    clean = render(times_s, 18.0)
    output = denoise_auto(with_noise(rng, clean, snr_db), FS)
    assert np.ptp(output[round((times_s[9] + 0.28) * FS) : round((times_s[10] - 0.15) * FS)]) < 0.15
    assert correlation(output, clean, times_s[10]) > 0.95


@pytest.mark.parametrize("flat_s", [0.5, 45.0])
def test_a_flat_stretch_stays_flat(flat_s):
    noisy, clean = plain_lead("flat")
    flat = np.zeros(round(flat_s * FS))
    output = denoise_auto(np.concatenate([noisy[:4000], flat, noisy[4000:]]), FS)
    assert np.ptp(output[4000 : 4000 + len(flat)]) == 0
    assert true_snr(output[-5000:], clean[-5000:]) > 12


@pytest.mark.parametrize("kind", ["white", "pink", "brown", "muscle", "motion", "mains"])
def test_draws_no_beat_into_pure_noise(kind):
    for seed in range(1000, 1003):
        rng = stream(seed, kind)
        if kind == "brown":
            noise = np.cumsum(rng.standard_normal(10_000))
        elif kind == "mains":
            noise = np.sin(np.pi * np.arange(10_000) / 10) + 0.1 * rng.standard_normal(10_000)
        else:
            make = shaped_noise if kind in ("white", "pink") else lead_noise
            noise = make(rng, kind, 10_000, FS)
        assert len(find_rhythm(noise[::2], FS / 2)) == 0
        assert denoise_auto(noise, FS).std() < 0.4 * noise.std()  # a swell of slow noise may pass


def test_removes_drift_and_mains():
    noisy, clean = plain_lead("drift")
    time_s = np.arange(len(clean)) / FS
    noisy = noisy + np.sin(2 * np.pi * 0.25 * time_s) + 0.3 * np.sin(2 * np.pi * 50 * time_s + 1)
    assert true_snr(denoise_auto(noisy, FS), clean) > 10


@pytest.mark.parametrize(("scale", "offset"), [(-1.0, 0.0), (1e-9, 0.0), (1e6, 3e8)])
def test_follows_scale_sign_and_offset(scale, offset):
    noisy = plain_lead("scale")[0]
    output = (denoise_auto(scale * noisy + offset, FS) - offset) / scale
    np.testing.assert_allclose(output, denoise_auto(noisy, FS), atol=1e-6)


def test_blocks_join_without_a_seam(monkeypatch):
    monkeypatch.setattr(auto, "_LONGEST_SEGMENT_S", 10.0)
    noisy, clean = plain_lead("blocks", 30.0, 6.0)
    output = denoise_auto(noisy, FS)
    for joint in (10_000, 20_000):
        near = slice(joint - 2000, joint + 2000)
        assert true_snr(output[near], clean[near]) > 18


def test_given_beats_help_where_none_can_be_found():
    lead = simulate_fetal_lead(stream(1000, "given"), snr_db=-15, noise="muscle", duration_s=30.0)
    blind = true_snr(denoise_auto(lead.noisy, 2048.0), lead.clean)
    assert true_snr(denoise_auto(lead.noisy, 2048.0, lead.beats), lead.clean) > blind + 1


@pytest.mark.parametrize("beats", [[], [5], [0, 1, 2, 3], [0, 5000, 9999], [0, 130, 260, 9999]])
def test_survives_useless_beats(beats):
    noisy, clean = plain_lead("useless")
    assert true_snr(denoise_auto(noisy, FS, np.array(beats, dtype=np.int64)), clean) > 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("fs", [100.0, 250.0, 999.5, 8000.0])
def test_is_finite_on_degenerate_leads(fs):
    ticks = np.arange(round(3 * fs))
    pulses = ticks % round(0.4 * fs) == 7
    leads = [0 * ticks, ticks, ticks == 40, ticks > 99, pulses, ticks % 2, np.sin(ticks * 20 / fs)]
    for lead in leads:
        for length in (round(0.25 * fs) + 1, len(ticks)):
            output = denoise_auto(lead[:length].astype(float), fs)
            assert output.shape == (length,)
            assert np.isfinite(output).all()
