import numpy as np

TASK = "TASK_NAME"
DEVELOPED_ON = []  # public data that shaped the method, such as "cinc2013 a01-a25"


def denoise(x, fs, beats=None, width_s=0.005):
    """A moving average. `x` is one noisy signal at `fs` Hz; return as many samples.

    `beats` holds the fetal beats' sample numbers on the annotated track, and is None otherwise.
    """
    width = 2 * int(width_s * fs / 2) + 1
    return np.convolve(x, np.ones(width) / width, mode="same")
