import numpy as np
from scipy.signal import convolve


def extract(abdominal, fs, thoracic=None):
    """Removes what is slow, then the strongest direction across the leads: mostly the mother.

    `abdominal` is raw (samples, leads) in µV, with one lead or more; return the same shape.
    `thoracic` holds chest leads, or is None.
    """
    window = np.ones((2 * round(0.025 * fs) + 1, 1))
    x = abdominal - convolve(abdominal, window, "same") / convolve(abdominal**0, window, "same")
    mother = np.linalg.eigh(x.T @ x)[1][:, -1:] * (x.shape[1] > 1)
    return x - x @ mother @ mother.T
