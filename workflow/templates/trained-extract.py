import joblib
import numpy as np
from sklearn.neural_network import MLPRegressor

import fetalbench

TASK = "TASK_NAME"
DEVELOPED_ON = []  # only data that shaped the method beside the examples that `fit` gets


def windows(abdominal, fs, places):
    """For each lead without most of the mother: 120 ms around each place, and the lead's size."""
    at = places[:, None] + np.linspace(-0.06, 0.06, 41) * fs
    for lead in fetalbench.extract_ecg(abdominal, fs, method="ts-c").T:
        size = lead.std() + 1e-12
        yield np.interp(at, np.arange(len(lead)), lead / size), size


def fit(examples, weights, hidden=32):
    """Teaches a small network the fetal sample, and saves it in the folder `weights`.

    Each example has `abdominal`, `fs` and `truth`. That is the fetal part of each lead, or None
    for a real recording, which has only `beats`.
    """
    rng, features, targets = np.random.default_rng(0), [], []
    for example in examples:
        if example.truth is not None:
            places = rng.integers(len(example.truth), size=300)
            for lead, (around, size) in enumerate(windows(example.abdominal, example.fs, places)):
                features.append(around)
                targets.append(example.truth[places, lead] / size)
    network = MLPRegressor(hidden_layer_sizes=[hidden], early_stopping=True, random_state=0)
    joblib.dump(network.fit(np.vstack(features), np.concatenate(targets)), weights / "network.pkl")


def extract(abdominal, fs, thoracic=None, weights=None):
    """The fetal part, in the shape of `abdominal`. `weights` is the folder of `fit`."""
    network = joblib.load(weights / "network.pkl")
    leads = windows(abdominal, fs, np.arange(len(abdominal)))
    return np.column_stack([size * network.predict(around) for around, size in leads])
