import numpy as np
import pytest
from scipy import signal
from scipy.spatial.transform import Rotation

from fetalbench.datasets.dataset import stream
from fetalbench.simulate import conductor, rhythm
from fetalbench.simulate.fetal_lead import STRESS_CASES, simulate_fetal_lead
from fetalbench.simulate.heart import ectopic, random_morphology
from fetalbench.simulate.noise import shaped_noise
from fetalbench.simulate.pregnancy import simulate_pregnancy


def decibels(ratio):
    return 10 * np.log10(ratio)


@pytest.mark.parametrize("snr_db", [-6, 0, 6])
@pytest.mark.parametrize("case", ["steady", *STRESS_CASES])
def test_a_lead_has_the_snr_asked_for(case, snr_db):
    lead = simulate_fetal_lead(stream(1, case), 500, 8, snr_db, case=case)
    measured = decibels(np.mean(lead.clean**2) / np.mean((lead.noisy - lead.clean) ** 2))
    assert measured == pytest.approx(snr_db, abs=1e-9)
    assert len(lead.unusual) == len(lead.beats)
    assert lead.unusual.any() == (case in ("ectopic", "t_change"))


def test_a_mixture_meets_both_ratios():
    mix = simulate_pregnancy(stream(2), 500, 10, fetal_to_maternal_db=-18, maternal_to_noise_db=5)
    maternal, fetal, noise = (np.mean(x[:, :8] ** 2) for x in (mix.maternal, mix.fetal, mix.noise))
    assert decibels((fetal * 120 / 150) / (maternal * 60 / 90)) == pytest.approx(-18)
    assert decibels(maternal * 60 / 90 / noise) == pytest.approx(5)
    assert mix.abdominal().shape == (5000, 4)
    assert np.linalg.matrix_rank(mix.thoracic(mix.maternal)) == 3
    assert 60 * 500 / np.diff(mix.fetal_beats).mean() == pytest.approx(150, abs=3)
    assert 60 * 500 / np.diff(mix.maternal_beats).mean() == pytest.approx(90, abs=2)


@pytest.mark.parametrize("seed", range(5))
def test_beats_mark_the_qrs_complexes(seed):
    lead = simulate_fetal_lead(stream(seed), 1000, 10)
    steepest = np.argsort(-np.abs(np.diff(lead.clean[50:-50])))[:100] + 50
    assert np.abs(steepest[:, None] - lead.beats).min(axis=1).max() <= 25


def test_subjects_differ_and_a_stream_repeats():
    first, again, other = (simulate_fetal_lead(stream(0, name), 500, 4) for name in "aab")
    assert np.array_equal(first.noisy, again.noisy)
    assert not np.allclose(first.clean, other.clean)


def test_a_dipole_follows_the_inverse_square_law():
    electrodes = np.array([[1.0, 0, 0], [2, 0, 0], [0, 1, 0], [-1, 0, 0]])
    found = conductor.potentials(np.array([[1.0, 0, 0]]), np.zeros(3), electrodes)
    assert found[0] == pytest.approx([1, 0.25, 0, -1])


def test_rotation_equals_scipy():
    moment, angles = stream(3).standard_normal((2, 20, 3))
    expected = Rotation.from_euler("XYZ", -angles).apply(moment)
    assert conductor.rotate(moment, angles) == pytest.approx(expected)


def test_heart_rate_has_its_mean_and_spread():
    rates = 60 / np.diff(rhythm.beat_times(stream(4), 600, 150, 3))
    assert rates.mean() == pytest.approx(150, abs=0.3)
    assert rates.std() == pytest.approx(3, abs=0.2)


def test_an_ectopic_beat_is_broad_and_as_tall():
    normal = random_morphology(stream(5))
    phase = np.linspace(-np.pi, np.pi, 4000)
    usual, odd = normal.dipole(phase)[:, 0], ectopic(normal).dipole(phase)[:, 0]
    assert odd.max() == pytest.approx(usual.max(), rel=0.01)
    assert (odd > odd.max() / 2).sum() > 2 * (usual > usual.max() / 2).sum()


@pytest.mark.parametrize(("kind", "slope"), [("white", 0), ("pink", -1)])
def test_noise_has_its_spectral_slope(kind, slope):
    hz, power = signal.welch(shaped_noise(stream(6), kind, 200_000, 1000), 1000, nperseg=2048)
    band = (hz > 3) & (hz < 400)
    assert np.polyfit(np.log(hz[band]), np.log(power[band]), 1)[0] == pytest.approx(slope, abs=0.05)
