import sys

import numpy as np


def denoise(x, fs, beats, width_s):
    """A moving average. `beats` counts samples from 0, and is empty on the blind track."""
    width = 2 * int(width_s * fs / 2) + 1
    return np.convolve(x, np.ones(width) / width, mode="same")


noisy, denoised, width_s = np.load(sys.argv[1]), {}, float(sys.argv[3])
for i, fs in enumerate(noisy["fs"]):
    denoised[f"y{i}"] = denoise(noisy[f"x{i}"], fs, noisy[f"beats{i}"], width_s)
np.savez(sys.argv[2], **denoised)
