import numpy as np
import padasip
import pytest
from scipy.linalg import eigh

import fetalbench
from fetalbench.abdominal.steps import Leads
from fetalbench.methods.builtin.baselines import (
    adaptive,
    channels,
    components,
    ts_ekf,
)
from fetalbench.methods.builtin.baselines.run import STAGES
from fetalbench.methods.builtin.baselines.templates import ts, ts_c, ts_pca
from fetalbench.methods.checks import check_runs
from fetalbench.methods.registry import listed_methods
from fetalbench.metrics.beats import match_beats
from fetalbench.metrics.fidelity import signal_kept
from fetalbench.simulate.heart_sounds import SoundSettings, simulate_sounds
from fetalbench.simulate.pregnancy import simulate_pregnancy

FS = 500.0
NEW = [m for m in listed_methods() if m.task.function != "denoise" and not m.file]


@pytest.fixture(scope="module")
def woman():
    return simulate_pregnancy(
        np.random.default_rng(3), FS, 20, -12, 35, maternal_bpm=78, fetal_bpm=143
    )


@pytest.mark.parametrize("name", STAGES)
def test_each_baseline_finds_a_clear_fetus_at_any_scale(name, woman):
    x, chest = woman.abdominal(), woman.thoracic(woman.maternal + woman.noise)
    beats = fetalbench.detect_beats(x, FS, chest, name)
    assert match_beats(beats, woman.fetal_beats, FS).f1 > 0.85
    assert np.array_equal(fetalbench.detect_beats(x / 1024, FS, 8 * chest, name), beats)
    if name == "pca":  # these hearts are not at right angles, so no component holds one alone
        return
    fetal = fetalbench.extract_ecg(x, FS, chest, name).ravel()
    assert abs(signal_kept(fetal, woman.abdominal(woman.maternal).ravel())) < 0.1
    assert signal_kept(fetal, woman.abdominal(woman.fetal).ravel()) > 0.2


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "method",
    [m for m in NEW if m.task.name != "detect" or m.name in ("auto", "ica")],
    ids=lambda m: f"{m.task.name}-{m.name}",
)
def test_each_passes_the_checks_that_added_methods_must_pass(method):
    assert check_runs(lambda seen: [lambda one=one: method.run(one) for one in seen], method) == []


def test_auto_is_exactly_what_the_commands_give(woman):
    x = woman.abdominal()
    x[3000:3400, 1], x[5000:5010, 2] = np.nan, np.nan
    names = tuple(f"abdomen_{n}" for n in range(4))
    with pytest.warns(fetalbench.InputWarning):
        result = fetalbench.process_ecg(fetalbench.Recording(x, FS, names, ("uV",) * 4))
        beats, fetal = fetalbench.detect_beats(x, FS), fetalbench.extract_ecg(x, FS)
    assert np.array_equal(beats, result.beats) and len(beats) > 40
    assert np.array_equal(fetal, result.signal.samples, equal_nan=True)
    sound = simulate_sounds(np.random.default_rng(0), SoundSettings(20)).noisy
    heard = fetalbench.process_pcg(fetalbench.Recording(sound[:, None], 1000, ("pcg",), ("",)))
    assert np.array_equal(fetalbench.detect_sounds(sound, 1000), heard.beats) and len(heard.beats)


@pytest.mark.parametrize(
    ("name", "lacking"), [("esn", "a chest lead"), ("ica", "2 abdominal leads")]
)
def test_a_baseline_says_which_leads_it_lacks(name, lacking, woman):
    with pytest.raises(fetalbench.InputError, match=f"{name} needs {lacking}"):
        fetalbench.detect_beats(woman.abdominal()[:, 0], FS, method=name)


def mother(gains, wider=0.0):
    beats = 400 + 800 * np.arange(len(gains))
    lag = (np.arange(beats[-1] + 500)[:, None] - beats) / 12
    x = np.exp(-0.5 * lag**2) @ gains + (lag**2 * np.exp(-0.5 * lag**2)) @ (wider * gains[::-1])
    return Leads(1000.0, x[:, None], np.empty((len(x), 0)), beats)


def test_each_template_method_removes_exactly_what_its_model_spans():
    def left(method, leads):
        return np.abs(method(leads)).max()

    gains = np.random.default_rng(0).uniform(0.7, 1.3, 30)
    assert left(ts, mother(np.ones(30))) < 1e-9 < 0.1 < left(ts, mother(gains))
    assert left(ts_c, mother(gains)) < 1e-9 < 0.01 < left(ts_c, mother(gains, 0.3))
    assert left(ts_pca, mother(gains, 0.3)) < 1e-9
    assert left(ts_ekf.cancel, mother(np.ones(30) + 0.01 * gains)) < 0.05


def test_the_kalman_filter_settles_at_the_gain_that_riccatis_equation_gives():
    step = np.r_[np.zeros(200), 1.0]
    flat = ts_ekf.track(step, 0.01 * np.arange(201), np.zeros(1), np.ones(1), np.zeros(1), 0.0)
    predicted = (1 + np.sqrt(1 + 4 * 10)) / 2
    assert flat[-1] == pytest.approx(predicted / (predicted + 10))


def test_the_gaussians_fit_a_beat_and_rounding_does_not_move_them():
    rng, phase = np.random.default_rng(0), np.linspace(-np.pi, np.pi, 250, endpoint=False)[:, None]

    def waves(heights, widths, centres):
        return np.exp(-0.5 * ((phase - centres) / widths) ** 2) @ heights

    for _ in range(40):
        clean = waves(
            rng.normal([2, -4, 20, -6, 4]),
            [0.2, 0.05, 0.07, 0.05, 0.3],
            [-1.2, -0.15, 0, 0.15, 1.6],
        )
        beat = clean + rng.normal(0, 0.1, 250)
        found = ts_ekf.fit_gaussians(beat)
        assert np.var(waves(*found) - clean) < 0.03 * np.var(clean)
        again = ts_ekf.fit_gaussians(beat + rng.normal(0, 1e-13, 250))
        assert again == pytest.approx(found, abs=1e-8)


def test_lms_equals_padasip():
    x, reference = np.random.default_rng(0).uniform(-0.5, 0.5, (2, 400))
    history = padasip.input_from_history(np.r_[np.zeros(19), reference], 20)
    expected = padasip.filters.FilterLMS(20, mu=0.1, w="zeros").run(x, history)[1]
    assert adaptive.lms_errors(x[:, None].copy(), reference)[:, 0] == pytest.approx(expected)


def test_the_reservoir_has_its_radius_and_forgets_its_start():
    links, inputs = adaptive.reservoir()
    assert np.abs(np.linalg.eigvals(links)).max() == pytest.approx(0.4)
    drive = np.random.default_rng(0).uniform(-0.5, 0.5, 600)
    assert adaptive.states(drive, links, inputs)[-1] == pytest.approx(
        adaptive.states(drive[100:], links, inputs)[-1], abs=1e-3
    )


def test_periodic_components_are_the_generalised_eigenvectors(woman):
    x, beats = woman.abdominal(), np.arange(0, 10_001, 400)[:-1]
    x -= x.mean(axis=0)
    lagged = x[: beats[-2]].T @ x[400 : beats[-1]]
    expected = x @ eigh(lagged + lagged.T, x.T @ x)[1][:, -1]
    assert abs(np.corrcoef(components.periodic_components(x, beats)[:, 0], expected)[0, 1]) > 0.9999


def test_ica_recovers_a_source_that_holds_a_ten_thousandth_of_the_power():
    rng = np.random.default_rng(0)
    sources = rng.laplace(size=(8000, 3))
    found = components.ica((sources * [100, 30, 0.3]) @ rng.normal(size=(3, 3)))
    assert np.abs(np.corrcoef(sources.T, found.T)[:3, 3:]).max(axis=1).min() > 0.99


def test_the_choice_passes_over_the_mother_a_silent_channel_and_a_jumpy_one():
    hers, fetus = np.arange(300, 60_000, 750), np.arange(100, 60_000, 430)
    found = [hers, fetus[:3], np.delete(fetus, range(5, 100, 7)), np.delete(fetus, 50)]
    assert channels.choose(found, hers, 1000, 60_000) == 3
