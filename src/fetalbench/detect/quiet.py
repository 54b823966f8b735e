"""The T-P stretches of the maternal cycle, where her heart adds nothing to the noise."""

from itertools import pairwise

import numpy as np

from fetalbench.dsp.filters import lowpass
from fetalbench.dsp.windows import cut
from fetalbench.recording import Bools, Floats, Ints

_WAVE_BAND_HZ = 15.0
_QRS_HALF_WIDTH_S = 0.07
_LONGEST_PR_S = 0.26  # P onset to R peak
_LONGEST_RT_S = 0.42  # R peak to T offset, at 60 bpm; it shortens with the root of the interval
_EDGE_SHARE = 0.15  # a wave has ended where it is this share of its height


def wave_limits(lead: Floats, fs: float, beats: Ints) -> tuple[int, int]:
    """The samples from P onset to R, and from R to T offset, on the median beat of one lead.
    `beats` are sample numbers."""
    interval_s = float(np.median(np.diff(beats))) / fs
    before = round(min(_LONGEST_PR_S, 0.4 * interval_s) * fs)
    after = round(min(_LONGEST_RT_S * np.sqrt(interval_s), 0.6 * interval_s) * fs)
    beat = np.median(cut(lead, beats, before, after), axis=0)
    qrs = min(round(_QRS_HALF_WIDTH_S * fs), before // 2)
    # Each side is smoothed apart from the QRS, which would otherwise spread into it.
    p_side, t_side = beat[before - qrs :: -1], beat[before + qrs :]
    return qrs + _wave_end(p_side, fs), qrs + _wave_end(t_side, fs)


def _wave_end(side: Floats, fs: float) -> int:
    """Where the largest wave returns to the level at the far end, walking away from the QRS."""
    smooth = lowpass(side, fs, _WAVE_BAND_HZ, order=2)
    size = np.abs(smooth - smooth[-1])
    skipped = len(size) // 5  # the PR and ST segments are not the wave
    peak = skipped + int(np.argmax(size[skipped:]))
    return peak + int(np.argmax(size[peak:] <= _EDGE_SHARE * size[peak]))


def quiet_stretches(
    lead: Floats, fs: float, maternal_beats: Ints, fetal_beats: Ints, guard_s: float
) -> Bools:
    """A (samples,) mask from each T offset on one lead to the next P onset, unless a fetal QRS
    reaches into that stretch. Beats are sample numbers."""
    quiet = np.zeros(len(lead), dtype=bool)
    if len(maternal_beats) < 3:
        return quiet
    before, after = wave_limits(lead, fs, maternal_beats)
    guard = guard_s * fs
    # A far longer interval hides a beat that was missed.
    longest = 1.5 * np.median(np.diff(maternal_beats))
    for beat, following in pairwise(maternal_beats.tolist()):
        start, end = beat + after, max(following - before, 0)
        holds_fetal = np.any((fetal_beats > start - guard) & (fetal_beats < end + guard))
        quiet[start:end] = not holds_fetal and following - beat < longest
    return quiet
