import joblib
import numpy as np
from sklearn.neural_network import MLPRegressor

TASK = "TASK_NAME"
DEVELOPED_ON = []  # only data that shaped the method beside the examples that `fit` gets


def around(x, fs, places):
    """Some 60 ms of the signal around each of these samples, in units of its own size."""
    lags, size = np.linspace(-0.03, 0.03, 61) * fs, x.std() + 1e-12
    return np.interp(places[:, None] + lags, np.arange(len(x)), x / size), size


def fit(examples, weights, hidden=32):
    """Teaches a small network the clean sample, and saves it in the folder `weights`.

    Each example has `x`, `fs` and `truth`, which is the clean signal, or None if it is not known.
    """
    rng, features, targets = np.random.default_rng(0), [], []
    for example in examples:
        if example.truth is not None:
            places = rng.integers(len(example.x), size=500)
            windows, size = around(example.x, example.fs, places)
            features.append(windows)
            targets.append(example.truth[places] / size)
    network = MLPRegressor(hidden_layer_sizes=[hidden], early_stopping=True, random_state=0)
    joblib.dump(network.fit(np.vstack(features), np.concatenate(targets)), weights / "network.pkl")


def denoise(x, fs, beats=None, weights=None):
    """As many samples as `x` has. `weights` is the folder that `fit` has filled."""
    windows, size = around(x, fs, np.arange(len(x)))
    return size * joblib.load(weights / "network.pkl").predict(windows)
