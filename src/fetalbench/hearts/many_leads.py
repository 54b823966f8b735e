"""Many leads as a few mixtures of them, and back. A heart spans three dimensions at most."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage
from scipy.linalg import eigh

from fetalbench.dsp.filters import highpass
from fetalbench.dsp.windows import repeated_mean_beat
from fetalbench.recording import Bools, Floats, Ints

MOST_LEADS = 6
_RIDGE = 0.01  # of a lead's noise
_LEAST_SIZE = 0.02  # of a heart's largest component; a smaller one is the fit's own error


def mixtures(x: Floats, fs: float, beats: Sequence[Ints], silent: Bools) -> Floats:
    """Those that show the last hearts best, then those that hold most of everything else."""
    x = x[
        :,
        np.sort(
            np.argsort(silent.sum(axis=0), kind="stable")[
                : max(MOST_LEADS, np.sum(~silent.any(axis=0)))
            ]
        ),
    ]
    x = x / np.maximum(x.std(axis=0), 1e-100)
    left, parts = highpass(x, fs, 3.0), []
    for at in beats:
        parts.append(np.column_stack([repeated_mean_beat(lead, at) for lead in left.T]))
        left = left - parts[-1]
    fetal, noise = np.sum(parts[1:] or parts, axis=0), left.T @ left
    noise += _RIDGE * np.trace(noise) / len(noise) * np.eye(len(noise))
    best = eigh(fetal.T @ fetal, noise)[1][:, -MOST_LEADS // 2 :]
    return x @ np.hstack([best, eigh(noise)[1][:, -MOST_LEADS // 2 :]])


def to_leads(parts: Sequence[Floats], x: Floats, fs: float, silent: Bools) -> list[Floats]:
    """For each heart, the matrix from its part of the mixtures to its share of the leads."""
    unmixers = []
    for part in parts:
        scale = np.maximum(part.std(axis=0), 1e-100)
        _, sizes, axes = np.linalg.svd(part / scale, full_matrices=False)
        kept = sizes > _LEAST_SIZE * sizes[0]
        unmixers.append(axes[kept].T / sizes[kept] / scale[:, None])
    sources = [part @ unmixer for part, unmixer in zip(parts, unmixers, strict=True)]
    every, fits = np.hstack(sources), []
    for lead, is_off in zip(x.T, silent.T, strict=True):
        weights = (~is_off).astype(float)
        for _ in range(2):  # the second time, quiet moments count for more
            fit = np.linalg.lstsq(every * weights[:, None], lead * weights)[0]
            power = ndimage.uniform_filter1d((lead - every @ fit) ** 2, round(fs / 2))
            weights = ~is_off / np.sqrt(np.abs(power) + 0.05 * power.mean() + 1e-100)
        fits.append(fit)
    shares = np.split(np.transpose(fits), np.cumsum([s.shape[1] for s in sources])[:-1])
    return [unmixer @ share for unmixer, share in zip(unmixers, shares, strict=True)]
