import numpy as np
from scipy.ndimage import maximum_filter1d

import fetalbench

TASK = "detect"
DEVELOPED_ON = []  # public data that shaped the method, such as "cinc2013 a01-a25"


def detect(abdominal, fs, thoracic=None):
    """Subtracts the mother with a baseline, and takes the peaks of what is left.

    `abdominal` is raw (samples, leads) in µV, with one lead or more; `thoracic` holds chest leads,
    or is None. Return the fetal beats as rising sample numbers from 0.
    """
    energy = np.sum(fetalbench.extract_ecg(abdominal, fs, method="ts-c") ** 2, axis=1)
    highest = maximum_filter1d(energy, 2 * round(0.25 * fs) + 1)
    return np.flatnonzero((energy == highest) & (energy > 0))
