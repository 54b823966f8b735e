import numpy as np
import pytest
import pywt
import soundfile
from scipy import signal

from fetalbench import denoise
from fetalbench.errors import InputError
from fetalbench.methods.builtin.sound_filters.filtering import filter_family
from fetalbench.methods.builtin.sound_filters.grid import (
    PAPER_FILTERS,
    FilterSettings,
    sound_filter_grid,
)
from fetalbench.simulate.heart_sounds import SoundSettings, simulate_sounds
from fetalbench.wavelets.thresholds import sure_threshold

FS = 1000
X = simulate_sounds(np.random.default_rng(0), SoundSettings(duration_s=5.001)).noisy


def plain_filter(x, cell, settings):
    b, a = signal.butter(3, (20, 120), "bandpass", fs=FS)
    x = 100 * x / np.abs(x).max()
    x = signal.filtfilt(b, a, x, padlen=18) if settings.phase == "zero" else signal.lfilter(b, a, x)
    approximation, *details = pywt.wavedec(x, cell.wavelet, level=7)
    n = len(approximation) + sum(map(len, details))
    kept = []
    for d in details:
        sln, mln = (np.median(np.abs(level)) / 0.6745 for level in (details[-1], d))
        s = {"one": 1, "sln": sln, "mln": mln}[settings.scale]
        t = {
            "universal": s * np.sqrt(2 * np.log(n)),
            "minimax": s * (0.3936 + 0.1829 * np.log2(n)),
            "rigorous": sure_threshold(d, s),
        }[cell.threshold]
        kept.append(pywt.threshold(d, t, cell.rule))
    return pywt.waverec([approximation, *kept], cell.wavelet)[: len(x)]


@pytest.mark.parametrize("scale", ["one", "sln", "mln"])
@pytest.mark.parametrize("phase", ["zero", "causal"])
def test_the_family_equals_separate_scipy_and_pywavelets_runs(scale, phase):
    settings = FilterSettings(scale, phase)
    outputs = dict(filter_family(X, FS, sound_filter_grid(), settings))
    assert list(outputs) == ["bandpass", *(f"F{i}" for i in range(1, 19))]
    for name, cell in PAPER_FILTERS.items():
        np.testing.assert_allclose(outputs[name], plain_filter(X, cell, settings), atol=1e-6)


def test_a_filter_keeps_its_name_in_any_grid():
    grid = sound_filter_grid(["sym8", "db2"], ["minimax"], ["hard"])
    assert [cell.name for cell in grid] == ["F18", "pcg-db2-minimax-hard"]
    assert PAPER_FILTERS["F9"].description == "db4 wavelet, rigorous threshold, soft rule"


def test_scale_does_not_matter_and_sign_carries_through():
    np.testing.assert_allclose(denoise(-1e-6 * X, FS, "f1"), -denoise(X, FS, "F1"), atol=1e-8)


@pytest.mark.parametrize("scale", ["one", "mln"])
def test_silence_stays_silent_and_an_impulse_finite(scale):
    for x in (np.zeros(300), signal.unit_impulse(3000, "mid")):
        for _, y in filter_family(x, FS, sound_filter_grid(), FilterSettings(scale)):
            assert len(y) == len(x) and np.isfinite(y).all() and y.any() == x.any()


@pytest.mark.parametrize(
    ("length", "fs", "name", "message"),
    [
        (13, 400, "F1", "128 samples"),
        (999, 200, "F1", "above 240 Hz"),
        (999, FS, "F19", "Did you mean F"),
    ],
)
def test_bad_input_names_the_remedy(length, fs, name, message):
    with pytest.raises(InputError, match=message):
        denoise(X[:length], fs, name)


def test_record_f5_gives_the_independently_computed_snrs(real_data):
    samples, fs = soundfile.read(real_data("sufhsdb") / "f5.wav")
    x = samples[:, 0]
    outputs = [x, *(y for _, y in filter_family(x, fs, sound_filter_grid(["coif4"])))]
    snrs = [20 * np.log10(np.ptp(y) / (4 * y.std())) for y in outputs]
    assert snrs == pytest.approx([15.47, 21.96, 24.40, 22.49, 22.56, 22.03, 23.99, 22.39], abs=0.05)
