"""The Pan–Tompkins QRS detector (IEEE Trans Biomed Eng 32:230, 1985), with zero-phase filters."""

from collections import deque

import numpy as np
from scipy import ndimage

from fetalbench.dsp.filters import bandpass
from fetalbench.dsp.gaps import flat_stretches, runs, without_steps
from fetalbench.dsp.peaks import spaced_peaks
from fetalbench.errors import InputError
from fetalbench.recording import Floats, Ints

BAND_HZ = (5.0, 15.0)
INTEGRATION_S = 0.15
REFRACTORY_S = 0.2
T_WAVE_S = 0.36  # a peak this soon after a beat, with under half its slope, is its T wave
LEARNING_S = 2.0
MISSED_BEAT = 1.66  # times the mean of the last eight intervals
LOST_S = 4.0  # after this long without a beat the levels are learnt anew
FAINTEST = 1e-3  # of the usual beat's energy; anything fainter is not worth relearning from
PEAKY = 50.0  # highest energy over its lower quartile; noise seldom reaches this


def pan_tompkins(x: Floats, fs: float) -> Ints:
    """One lead's beats as sample numbers, each at the largest band-passed deflection of its QRS.

    The adaptive thresholds act on the integrated energy. They are learnt anew after a flat
    stretch, and after an artefact has raised them out of the beats' reach.
    """
    x = np.asarray(x, dtype=np.float64)
    if x.ndim != 1 or not np.isfinite(x).all():
        raise InputError("pan_tompkins takes one lead of finite samples; bridge its gaps first.")
    flat = flat_stretches(x, fs)
    found = [np.empty(0, dtype=np.int64)]
    x = without_steps(x, flat)
    if flat.all() or not x.any():
        return found[0]
    filtered = bandpass(x, fs, *BAND_HZ)
    filtered /= np.abs(filtered).max()
    for start, end in zip(*runs(~flat), strict=True):
        if end - start > INTEGRATION_S * fs:
            found.append(start + _detect(filtered[start:end], fs))
    return np.concatenate(found)


def _detect(filtered: Floats, fs: float) -> Ints:
    window = max(1, round(INTEGRATION_S * fs))
    slope = np.abs(np.gradient(filtered))
    energy = ndimage.uniform_filter1d(slope**2, window, mode="constant")
    peaks = spaced_peaks(energy, round(REFRACTORY_S * fs))
    steepest = ndimage.maximum_filter1d(slope, window)[peaks]
    starts = np.maximum(peaks[_classify(energy, peaks, steepest, fs)] - window // 2, 0)
    beats = [start + np.abs(filtered[start : start + window]).argmax() for start in starts]
    return np.array(beats, dtype=np.int64)


def _learn(energy: Floats, start: int, fs: float) -> tuple[float, float]:
    """First estimates of the heights of beats and of noise."""
    stretch = energy[start : start + round(LEARNING_S * fs)]
    return float(stretch.max()), float(stretch.mean() / 2)


def _holds_beats(energy: Floats, usual: float) -> bool:
    """Whether a stretch without detections holds beats, judged past the last one's T wave."""
    energy = energy[len(energy) // 4 :]
    peaky = energy.max() > PEAKY * np.quantile(energy, 0.25)
    return bool(energy.max() > usual * (FAINTEST if peaky else 0.25))


def _classify(energy: Floats, peaks: Ints, slopes: Floats, fs: float) -> list[int]:
    """The indices into `peaks`, which are sample numbers in `energy`, of those that are beats."""
    heights = energy[peaks]
    beat_level, noise_level = _learn(energy, 0, fs)
    beats: list[int] = []
    intervals: deque[int] = deque(maxlen=8)
    best_missed = None  # the highest peak since the last beat, so that search-back needs no scan
    resume = 0  # the first peak after the last beat or the last relearning
    i = 0
    while i < len(peaks):
        threshold = noise_level + (beat_level - noise_level) / 4
        waited = peaks[i] - peaks[beats[-1]] if beats else np.inf
        overdue = bool(intervals) and waited > MISSED_BEAT * sum(intervals) / len(intervals)
        t_wave = waited < T_WAVE_S * fs and slopes[i] < slopes[beats[-1]] / 2
        if overdue and best_missed is not None and heights[best_missed] > threshold / 2:
            i, weight = best_missed, 0.25
        elif heights[i] > threshold and not t_wave:
            weight = 0.125
        else:
            noise_level += 0.125 * (heights[i] - noise_level)
            if not t_wave and (best_missed is None or heights[i] > heights[best_missed]):
                best_missed = i
            i += 1
            if peaks[i - 1] - peaks[resume] > LOST_S * fs:
                levels = _learn(energy, peaks[resume], fs)
                usual = np.median(heights[beats[-8:]]) if len(beats) > 2 else 0.0
                if levels[0] < threshold and _holds_beats(
                    energy[peaks[resume] : peaks[i - 1]], usual
                ):
                    (beat_level, noise_level), i, best_missed = levels, resume, None
                else:
                    resume = i
            continue
        if beats and peaks[i] - peaks[beats[-1]] < LOST_S * fs:
            intervals.append(peaks[i] - peaks[beats[-1]])
        beats.append(i)
        beat_level += weight * (heights[i] - beat_level)
        best_missed, resume, i = None, i + 1, i + 1
    return beats
