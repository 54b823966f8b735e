import numpy as np
from scipy.ndimage import maximum_filter1d

TASK = "TASK_NAME"
DEVELOPED_ON = []  # public data that shaped the method, such as "sufhsdb f1-f20"


def detect(x, fs):
    """Takes the peaks of the energy near 45 Hz.

    `x` is one channel of sound that peaks at 100. Return the fetal first sounds as rising sample
    numbers from 0.
    """
    t = np.arange(-round(0.04 * fs), round(0.04 * fs) + 1) / fs
    energy = np.abs(np.convolve(x, np.exp(2j * np.pi * 45 * t - (t / 0.02) ** 2), "same"))
    highest = maximum_filter1d(energy, 2 * round(0.28 * fs) + 1)
    return np.flatnonzero((energy == highest) & (energy > 0))
