import joblib
import numpy as np
from scipy.signal import butter, find_peaks, sosfiltfilt
from sklearn.neural_network import MLPClassifier

TASK = "TASK_NAME"
DEVELOPED_ON = []  # only data that shaped the method beside the examples that `fit` gets


def candidates(x, fs):
    """The peaks of the energy that may be beats, and 0.8 s of that energy around each."""
    band = sosfiltfilt(butter(2, (25, 90), "band", fs=fs, output="sos"), x)
    energy = band**2 / (np.mean(band**2) + 1e-12)
    energy = np.log1p(np.convolve(energy, np.hanning(round(0.03 * fs)) / (0.015 * fs), "same"))
    peaks, lags = find_peaks(energy, distance=0.08 * fs)[0], np.linspace(-0.4, 0.4, 81) * fs
    return peaks, np.interp(peaks[:, None] + lags, np.arange(len(energy)), energy)


def fit(examples, weights, hidden=32):
    """Teaches a small network which candidates are beats, and saves it in the folder `weights`.

    Each example has `x`, `fs` and `beats`, which are sample numbers from 0. They are empty
    where there is no fetus, and None where they are not known.
    """
    features, labels = [], []
    for example in examples:
        if example.beats is not None:
            peaks, around = candidates(example.x, example.fs)
            features.append(around)
            labels.append((np.abs(peaks[:, None] - example.beats) < 0.04 * example.fs).any(axis=1))
    network = MLPClassifier([hidden], early_stopping=True, random_state=0)
    joblib.dump(network.fit(np.vstack(features), np.concatenate(labels)), weights / "network.pkl")


def detect(x, fs, weights=None):
    """The first sounds, as rising sample numbers from 0. `weights` is the folder of `fit`."""
    peaks, around = candidates(x, fs)
    chance = np.zeros(len(x))
    if len(peaks):
        chance[peaks] = joblib.load(weights / "network.pkl").predict_proba(around)[:, 1]
    return find_peaks(chance, height=0.3, distance=0.18 * fs)[0]
