"""What is no fetus is not reported as one, hides none, and is named."""

import numpy as np
import pytest

import fetalbench
from fetalbench.metrics.beats import match_beats
from fetalbench.simulate.hard_pregnancy import simulate_hard_pregnancy
from fetalbench.simulate.heart import beats_within, ectopic, heart_potentials, random_fetus
from fetalbench.simulate.heart_sounds import SoundSettings, maternal_sounds, simulate_sounds
from fetalbench.simulate.pregnancy import simulate_pregnancy
from fetalbench.simulate.rhythm import beat_times

pytestmark = pytest.mark.filterwarnings("ignore::fetalbench.errors.InputWarning")

FS, SECONDS = 500, 20
T = np.arange(SECONDS * FS) / FS
WOMAN = simulate_pregnancy(np.random.default_rng(0), FS, SECONDS, -20, 20, fetal_bpm=140)
ALONE = WOMAN.abdominal(WOMAN.maternal + WOMAN.noise)
SOUNDS = simulate_sounds(np.random.default_rng(0), SoundSettings(SECONDS, FS, snr_db=3))
HISS = np.random.default_rng(1).normal(0, 0.03, len(T))


def ecg(x, fs=FS):
    names = tuple(f"EXG{n + 1}" for n in range(x.shape[1]))
    recording = fetalbench.Recording(x, fs, names, ("",) * len(names))
    return fetalbench.process_ecg(recording, method="raw")


def pcg(x):
    recording = fetalbench.Recording(x[:, None], FS, ("pcg",), ("",))
    return fetalbench.process_pcg(recording, method="raw")


def f1(result, beats=WOMAN.fetal_beats):
    return match_beats(result.beats, beats, FS).f1


@pytest.mark.parametrize(("width_s", "height"), [(0.001, 0.3), (0.001, 5), (0.019, 0.3)])
def test_pulses_from_a_device(width_s, height):
    pulses = np.outer((np.arange(len(T)) + 200) % 250 < width_s * FS, [1, 0.6, -0.8, 0.3])
    empty, whole = (ecg(x + height * np.ptp(ALONE) * pulses) for x in (ALONE, WOMAN.abdominal()))
    assert empty.fhr_bpm is None and empty.summary["maternal_bpm"] == pytest.approx(90, abs=3)
    assert f1(whole) > 0.97 and whole.summary["second_fhr_bpm"] is None
    assert all("Pulses at 120 a minute" in result.notes[0] for result in (empty, whole))


@pytest.mark.parametrize("hz", [16.7, 33.3])
def test_a_steady_tone_is_removed(hz):
    result = ecg(WOMAN.abdominal()[:, :1] + np.ptp(ALONE) * np.sin(2 * np.pi * hz * T)[:, None])
    assert f1(result) > 0.97 and f"tone near {hz:.0f} Hz" in result.notes[0]
    assert result.summary["mains_hz"] is None


def test_a_trigger_is_no_lead_whatever_its_name():
    with pytest.warns(fetalbench.InputWarning, match="EXG5 takes only a few values"):
        result = ecg(np.column_stack([WOMAN.abdominal(), 5.0 * (T % 0.47 < 0.02)]))
    assert f1(result) > 0.97 and result.summary["left_out"] == ["EXG5"]


@pytest.mark.parametrize("bits", [16, 24])
def test_counts_that_wrap_around_are_named(bits):
    with pytest.warns(fetalbench.InputWarning, match="EXG1: the signal wraps around"):
        ecg(np.rint(20 * WOMAN.abdominal()[: 5 * FS, :1]) % 2**bits)


def test_her_own_p_waves_are_no_fetus_even_at_a_rate_of_their_own():
    lags_s = T[:, None] - beat_times(np.random.default_rng(0), SECONDS, 112, 2)
    waves = np.exp(-0.5 * (lags_s / 0.02) ** 2).sum(axis=1, keepdims=True)
    result = ecg(ALONE + waves * np.ptp(ALONE, axis=0) / 5)
    assert result.fhr_bpm is None and "P waves" in result.notes[0]


def test_the_remnant_of_a_fetus_is_not_its_twin():
    woman = simulate_hard_pregnancy(np.random.default_rng(5035), FS, 30, "electrode_off")
    result = ecg(woman.leads[:, :4])
    assert f1(result, woman.fetal_beats) > 0.97 and result.summary["second_fhr_bpm"] is None


def test_a_slowish_fetus_with_runs_of_broad_beats_is_found():
    rng = np.random.default_rng(2)
    heart, beats_s = random_fetus(rng), beat_times(rng, SECONDS, 107, 3)
    broad = ectopic(heart.morphology)
    shapes = [broad if n % 12 > 7 else heart.morphology for n in range(len(beats_s))]
    fetus = WOMAN.abdominal(heart_potentials(rng, heart, T, beats_s, shapes))
    result = ecg(ALONE + fetus * np.ptp(ALONE) / np.ptp(fetus) / 3)
    assert f1(result, beats_within(beats_s, len(T), FS)[0]) > 0.95


def test_faint_beats_get_less_confidence_and_are_shaded(tmp_path):
    lead = WOMAN.abdominal()[:, :1]
    height = np.ptp(WOMAN.abdominal(WOMAN.fetal)[:, 0])
    result = ecg(lead + (height * 30 * HISS * (np.abs(T - 10) < 3))[:, None])
    away_s = np.abs(result.rate.times_s - 10)
    assert result.rate.confidence[away_s < 1].min() < 0.9 < result.rate.confidence[away_s > 6].min()
    result.save(tmp_path)
    assert '<rect class="doubt"' in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert any("faint" in note for note in result.notes)


@pytest.mark.parametrize(("name", "minute"), [("104", 5), ("108", 20), ("113", 5), ("222", 5)])
def test_adults_have_no_fetus(real_data, name, minute):
    x = fetalbench.read_recording(real_data("mitdb") / f"{name}.hea").samples[minute * 21_600 :]
    for leads in ([0, 1], [0], [1]):
        assert ecg(x[:21_600, leads] / 10, 360).fhr_bpm is None


@pytest.mark.parametrize(
    ("folder", "name", "bpm"),
    [("cinc2013_b", "b65", 151), ("ninfea", "9", 143)],
)
def test_no_false_bradycardia(real_data, folder, name, bpm):
    found = fetalbench.process_ecg(real_data(folder) / f"{name}.hea", method="raw").fhr_bpm
    assert found is None or found == pytest.approx(bpm, abs=5)


@pytest.mark.parametrize("name", ["b10", "b23", "b38"])
def test_deep_swings_of_the_rate_are_followed(real_data, name):
    trace = fetalbench.process_ecg(real_data("cinc2013_b") / f"{name}.hea", method="raw").trace
    assert trace.coverage > 0.9 and np.nanmax(trace.fhr_bpm) - np.nanmin(trace.fhr_bpm) > 30


@pytest.mark.parametrize(
    ("noise", "cause"),
    [
        (4.0 * (np.arange(len(T)) % 250 == 9), "clicks"),
        (3 * np.sin(2 * np.pi * 90 * T) * np.exp(-(((T % 0.5 - 0.2) / 0.02) ** 2)), "steadier"),
        (np.sin(2 * np.pi * 50 * T) + np.sin(2 * np.pi * 47.9 * T), "47.9 and 50.0 Hz"),
    ],
    ids=["clicks", "beeps", "hum"],
)
def test_sounds_from_equipment(noise, cause):
    empty, whole = pcg(noise + HISS), pcg(noise + SOUNDS.noisy)
    assert empty.fhr_bpm is None and cause in empty.notes[0]
    assert whole.fhr_bpm == pytest.approx(60 * FS / np.diff(SOUNDS.s1).mean(), abs=2)


@pytest.mark.parametrize(("bpm", "cause"), [(110, "is an adult's"), (118, "no fetal systole")])
def test_a_fast_mother_is_told_by_her_systole(bpm, cause):
    settings = SoundSettings(SECONDS, FS, maternal_bpm=bpm, maternal_amplitude=1)
    result = pcg(maternal_sounds(np.random.default_rng(0), settings) + HISS)
    assert result.fhr_bpm is None and cause in result.notes[0]


def test_two_equal_bursts_a_beat_get_a_note_that_the_rate_may_be_half():
    rng = np.random.default_rng(0)
    cycles = np.interp(T, at_s := beat_times(rng, SECONDS, 110, 2), np.arange(len(at_s)))
    result = pcg(HISS * (1 + 20 * np.cos(2 * np.pi * cycles) ** 8))
    assert result.fhr_bpm == pytest.approx(220, abs=4) and "may be half" in result.notes[0]
