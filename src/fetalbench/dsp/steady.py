"""Real beat shapes with a known truth: steady stretches of a fetal scalp lead."""

import numpy as np

from fetalbench.dsp.filters import highpass, resample
from fetalbench.dsp.gaps import bridge
from fetalbench.dsp.windows import beats_in
from fetalbench.recording import Floats, Ints

_HIGHPASS_HZ = 3.0  # the scalp electrode has motion artefacts of its own below this
_BEAT_S = (-0.12, 0.18)
_FEWEST_BEATS = 4


def steady_stretches(
    scalp: Floats, fs: float, beats: Ints, count: int, duration_s: float, new_fs: float
) -> list[tuple[Floats, Ints]]:
    """The `count` stretches whose beats are most alike, at `new_fs`, in order of time.

    Each comes with its beats. Stretches are consecutive and do not overlap.
    """
    signal = resample(highpass(bridge(scalp), fs, _HIGHPASS_HZ), fs, new_fs)
    beats = np.round(beats * new_fs / fs).astype(np.int64)
    length = round(duration_s * new_fs)
    stretches = [
        (signal[start : start + length], beats_in(beats, start, length))
        for start in range(0, len(signal) - length + 1, length)
    ]
    steadiness = np.array([_steadiness(x, new_fs, at) for x, at in stretches])
    best = [
        index for index in np.argsort(-steadiness, kind="stable")[:count] if steadiness[index] > 0
    ]
    return [(stretches[i][0] - stretches[i][0].mean(), stretches[i][1]) for i in sorted(best)]


def _steadiness(x: Floats, fs: float, beats: Ints) -> float:
    """The mean beat's power over the power of the beats' departures from it."""
    offsets = np.arange(round(_BEAT_S[0] * fs), round(_BEAT_S[1] * fs))
    whole = beats[(beats + offsets[0] >= 0) & (beats + offsets[-1] < len(x))]
    if len(whole) < _FEWEST_BEATS or np.ptp(x) == 0:
        return 0.0
    windows = x[whole[:, None] + offsets]
    mean_beat = windows.mean(axis=0)
    return float(np.mean(mean_beat**2) / np.mean((windows - mean_beat) ** 2))
