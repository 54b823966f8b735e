"""Maternal beats, from abdominal or thoracic leads.

In private functions, `x` is (samples, leads) at 250 Hz, and beats are sample numbers at that rate.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, signal

from fetalbench.detect.ica import independent_sources
from fetalbench.detect.rhythm import Pace, track
from fetalbench.detect.sources import (
    OVERLAP_S,
    SEGMENT_S,
    WORKING_HZ,
    joined,
    searchable,
    smooth,
    working_copy,
)
from fetalbench.dsp.filters import highpass, lowpass
from fetalbench.dsp.summaries import medians
from fetalbench.dsp.windows import align, cut, overlapping_segments
from fetalbench.recording import Floats, Ints

BAND_HZ = (6.0, 45.0)
ABOVE_MOTION_HZ = 18.0  # a second try, where electrode motion drowns the lower part of the band
BROAD_HZ = 20.0  # an adult's complex lies mostly below this, a fetus's mostly above
PACE = Pace(
    shortest_s=0.27,
    longest_s=2.0,
    jitter=0.08,
    jump_cost=3.0,
    break_cost=5.0,
    usual_s=(0.4, 1.3),
    unusual_cost=1.0,
)
QRS = round(0.06 * WORKING_HZ)  # samples on either side of a beat
LARGEST_SHIFT = round(0.04 * WORKING_HZ)
SHORTEST_S = 1.5
_STEP = 25  # samples between the points at which heights are judged
MOST_SOURCES = 4
FEWEST_BEATS = 2
SURELY_ADULT_BPM = 95.0
SURELY_ADULT_HZ = 19.0
T_WAVE_HZ = 11.5  # a wave broader than this is nobody's QRS complex
# Noise, lined up at its peaks, reaches a contrast of about 3; but its rhythm is uneven.
CLEAR_CONTRAST, LEAST_CONTRAST = 6.0, 1.5
EVEN_RHYTHM = 0.06  # usual relative change from one interval to the next
LOCKED = 0.7  # resultant length of one series' phases in the cycles of another
ENVELOPE_ADVANTAGE = 1.1  # it alone sees ectopic beats, so a rival must be clearly better


@dataclass(frozen=True, eq=False)
class _Candidate:
    beats: Ints
    complex: Floats  # the median, (samples, leads)
    explained: float  # power that the median complex accounts for
    contrast: float  # its power over the usual power between beats, in the best lead

    @property
    def is_even(self) -> bool:
        changes = np.abs(np.diff(np.log(np.diff(self.beats))))
        return len(changes) > 2 and bool(np.quantile(changes, 0.6) < EVEN_RHYTHM)

    @property
    def rate_bpm(self) -> float:
        return 60 * WORKING_HZ / float(np.median(np.diff(self.beats)))

    @property
    def duration_s(self) -> float:
        return 60 * len(self.beats) / self.rate_bpm

    @property
    def frequency_hz(self) -> float:
        """The root-mean-square frequency of the complex: high where it is narrow."""
        ratio = np.sum(np.diff(self.complex, axis=0) ** 2) / np.sum(self.complex**2)
        return float(np.sqrt(ratio)) * WORKING_HZ / (2 * np.pi)


def find_maternal_beats(leads: Floats, fs: float) -> Ints:
    """The mother's beats in finite (samples, leads), as sample numbers at `fs`, to about 4 ms.

    Hers is the largest heart, unless a second one is slower and not much narrower in its complex.
    A lone heart is taken to be hers. Noise and flat stretches give no beats.
    """
    leads = searchable(leads, fs, finite=True)
    found = []
    segments = overlapping_segments(len(leads), fs, SEGMENT_S, OVERLAP_S)
    for span, own in segments if len(leads) >= SHORTEST_S * fs else ():
        x, _ = working_copy(leads[span], fs, BAND_HZ)
        mother = (
            (_mother(x) or _mother(highpass(x, WORKING_HZ, ABOVE_MOTION_HZ))) if x.size else None
        )
        if mother:
            peak = np.sum(mother.complex**2, axis=1).argmax() - QRS
            found.append((span.start + (mother.beats + peak) * fs / WORKING_HZ, own))
    return joined(found, len(leads), fs, PACE.shortest_s)


def _mother(x: Floats) -> _Candidate | None:
    x = x / _height(np.abs(x))
    first = _strongest_heart(x)
    if not first or (first.rate_bpm < SURELY_ADULT_BPM and first.frequency_hz < SURELY_ADULT_HZ):
        return first
    second = _strongest_heart(_without(x, first))
    if not second or not second.is_even or second.duration_s < 0.7 * first.duration_s:
        return first
    if _is_echo(second, first):
        return max(first, second, key=lambda heart: heart.explained * heart.frequency_hz**2)
    if second.rate_bpm > first.rate_bpm or second.frequency_hz < T_WAVE_HZ:
        return first
    # Rate counts for more than width, which depends much on the lead.
    adult = min(first, second, key=lambda heart: heart.rate_bpm**1.5 * heart.frequency_hz)
    if adult is first:
        return first
    # The fetus was the larger. Her complexes are now known, so it can be taken out more cleanly.
    again = _strongest_heart(_without(x, _describe(_without(x, second), first.beats)))
    if not again or not again.is_even or not _is_echo(again, second):
        return second
    return min(second, again, key=lambda heart: PACE.costs(heart.beats).mean())


def _tops(x: Floats) -> Floats:
    """(steps, ...): the maxima of (samples, ...) in `SHORTEST_S` around every `_STEP`th sample."""
    steps, count = round(SHORTEST_S * WORKING_HZ) // _STEP, -(-len(x) // _STEP)
    samples = np.arange((count + steps - 1) * _STEP) - steps * _STEP // 2
    by_step = np.maximum.reduceat(
        x.T.take(samples, -1, mode="clip"), samples[::_STEP] - samples[0], -1
    )
    return sliding_window_view(by_step, steps, axis=-1).max(axis=-1).T


def _height(magnitude: Floats) -> Floats:
    """The usual height of each column's complexes, which rare artefacts do not change."""
    tops = _tops(magnitude)
    usual = [np.median(own[own >= 1e-4 * own.max()]) for own in tops.reshape(len(tops), -1).T]
    return np.reshape(usual, magnitude.shape[1:]) + 1e-100


def _envelope(x: Floats) -> Floats:
    """The leads' joint magnitude, each weighted by how far its complexes stand out just then."""
    power = smooth(np.minimum((x / _height(np.abs(x))) ** 2, 2.0), 0.04)
    coarse = power[::10]
    floors = [ndimage.percentile_filter(lead, 40, size=51) for lead in coarse.T]
    floor = smooth(np.repeat(floors, 10, axis=1).T[: len(x)], 0.3)
    weights = np.where(floor > 1e-10, 1 / (floor + 0.01), 1e-3)
    excess = np.sum(np.maximum(power - floor, 0) * weights, axis=1) / weights.sum(axis=1)
    return np.sqrt(excess)


def _follow(curve: Floats) -> Ints:
    """The beats among the peaks of a 1-D curve, judged against the height of the beats nearby."""
    nearby = ndimage.median_filter(_tops(curve), size=81)
    level = np.maximum(nearby, 0.3 * _height(curve))
    peaks = signal.find_peaks(curve)[0]
    heights = curve[peaks] / level[peaks // _STEP]
    # Beyond the usual height there is little more to gain, but the top of a complex should win.
    evidence = 10 * (np.minimum(heights, 1) - 0.45) + 0.5 * np.minimum(heights, 2)
    return track(peaks[heights > 0.2], evidence[heights > 0.2], WORKING_HZ, PACE)[0]


def _strongest_heart(x: Floats) -> _Candidate | None:
    """The series of like complexes that explains most of the leads' power."""
    most = 2 * _height(np.abs(x))
    clipped = np.clip(x, -most, most)
    broad = lowpass(clipped, WORKING_HZ, BROAD_HZ)
    curves = [_envelope(broad), _envelope(clipped)]
    if x.shape[1] > 1:
        curves += [_envelope(s[:, None]) for s in independent_sources(clipped, MOST_SOURCES).T]
    hearts = [_describe(clipped, b) for b in map(_follow, curves) if len(b) >= FEWEST_BEATS]
    if not hearts:
        return None
    # Two hearts of a size mix in an envelope; their shapes still tell them apart.
    leader = max(hearts, key=lambda heart: heart.explained)
    match = sum(map(np.correlate, np.pad(clipped.T, ((0, 0), (QRS, QRS))), leader.complex.T))
    beats = _follow(np.maximum(match, 0))
    if len(beats) >= FEWEST_BEATS:
        hearts.append(_describe(clipped, beats))
    best = max(hearts, key=lambda h: h.explained * (ENVELOPE_ADVANTAGE if h is hearts[0] else 1))
    return best if best.contrast >= (LEAST_CONTRAST if best.is_even else CLEAR_CONTRAST) else None


def _describe(x: Floats, beats: Ints) -> _Candidate:
    beats = align(x, beats, QRS, LARGEST_SHIFT)
    complexes = cut(x, beats, QRS, QRS)
    typical = medians(complexes)
    products = np.sum(complexes * typical, axis=(1, 2))
    size = np.sum(typical**2) + 1e-100
    explained = np.sum(np.clip(2 * products - size, 0, 1.5 * size))
    between = cut(x, (beats[1:] + beats[:-1]) // 2, QRS, QRS)
    noise = medians(np.sum(between**2, axis=1))
    contrast = np.max(np.sum(typical**2, axis=0) / (noise + 1e-9 * size))
    return _Candidate(beats, typical, float(explained), float(contrast))


def _without(x: Floats, heart: _Candidate) -> Floats:
    """The leads less a heart's median cycle, with its size and timing fitted to each complex."""
    interval = np.median(np.diff(heart.beats))
    before, after = max(QRS, round(0.35 * interval)), max(QRS, round(0.6 * interval))
    cycle = medians(cut(x, heart.beats, before, after))
    cycle *= signal.windows.tukey(len(cycle), 0.2)[:, None]
    qrs = slice(before - QRS, before + QRS + 1)
    shapes = np.stack([cycle, np.gradient(cycle, axis=0)], axis=-1)
    complexes = cut(x, heart.beats, QRS, QRS).reshape(len(heart.beats), -1)
    fits = np.linalg.lstsq(shapes[qrs].reshape(-1, 2), complexes.T)[0].T
    rest = np.pad(x, ((before, after), (0, 0)))
    for beat, fit in zip(heart.beats, np.clip(fits, [0.7, -1], [1.3, 1]), strict=True):
        rest[beat : beat + len(cycle)] -= shapes @ fit
    return rest[before:-after]


def _is_echo(second: _Candidate, first: _Candidate) -> bool:
    """Whether the two are waves of one heart, such as its QRS complexes and its T waves."""
    cycles = np.interp(second.beats, first.beats, np.arange(len(first.beats)))
    same_rate = abs(np.log(second.rate_bpm / first.rate_bpm)) < 0.1
    return bool(same_rate and np.abs(np.mean(np.exp(2j * np.pi * cycles))) > LOCKED)
