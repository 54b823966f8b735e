"""Subtraction of the maternal ECG, for recordings without a thoracic reference.

Each beat is the typical beat of its neighbours plus a few modes of variation (breathing, timing
within a sample, ectopic shapes). The modes are sought in the QRS complexes after whitening by what
lies between them. The fetal ECG is as strong there as anywhere, so it does not pass for a mode.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from fetalbench.dsp.filters import highpass, lowpass
from fetalbench.dsp.gaps import flat_stretches, without_steps
from fetalbench.dsp.summaries import medians, percentile
from fetalbench.dsp.windows import align, cut
from fetalbench.errors import InputError
from fetalbench.recording import Bools, Floats, Ints
from fetalbench.support.jit import compiled

GROUP_BEATS = 80  # beats that share a model
FEWEST_BEATS = 3
BEFORE_S, AFTER_S = 0.3, 0.55  # the longest cycle that is modelled, around the R wave
QRS_S = 0.06  # on either side
FADE_S = 0.04
BASELINE_HZ = 0.5
SLOW_WAVES_HZ = 25.0  # P and T waves hold little that is faster, unlike a fetal complex
BEATS_IN_STEP = 30  # for this long a fetus may keep step with its mother by chance
SLOW_MODES_HZ = 10.0
QRS_COSINES = 16
QRS_DIRECTIONS = 4
BEATS_PER_MODE = 4
MOST_MODES = 8
RIDGE = 0.02  # of the background's mean variance, added before whitening
HEAVY_TAILS = 1.4  # fetal complexes are sparse, so they reach further than Gaussian noise would
ALIGNMENT_S = 0.02
LONGEST_INTERVAL_S = 3.0  # beats further apart than this do not share a model
SHORTEST_GAP_S = 0.1


def subtract_template(leads: Floats, fs: float, maternal_beats: Ints) -> Floats:
    """(samples, leads) without the maternal ECG. The baseline stays, and so do flat stretches.

    Beats are sample numbers, and may be off by 20 ms. With fewer than three there is no template,
    and nothing changes.
    """
    leads = np.asarray(leads, dtype=np.float64)
    residual = leads.copy("K")
    source, target = (x if x.ndim == 2 else x[:, None] for x in (leads, residual))
    beats = np.unique(np.asarray(maternal_beats, dtype=np.int64))
    if not np.isfinite(leads).all():
        raise InputError("The leads hold NaN or infinite samples; bridge their gaps first.")
    if len(beats) and not 0 <= beats[0] <= beats[-1] < len(leads):
        raise InputError(f"Maternal beats must be sample numbers from 0 to {len(leads) - 1}.")
    if len(beats) < FEWEST_BEATS:
        return residual
    before, after = round(BEFORE_S * fs), round(AFTER_S * fs)
    margin = round(LONGEST_INTERVAL_S * fs)
    borders = _borders(beats, fs)
    for group in np.array_split(np.arange(len(beats)), max(1, round(len(beats) / GROUP_BEATS))):
        first = max(0, beats[group[0]] - margin)
        span = slice(first, beats[group[-1]] + margin)
        flat = np.array([flat_stretches(x, fs, SHORTEST_GAP_S) for x in source[span].T]).T
        # Between the beats of a noiseless simulation the lead is flat too, but not for long.
        flat &= flat[beats[group] - first].any(axis=0)
        joined = [without_steps(x, mask) for x, mask in zip(source[span].T, flat.T, strict=True)]
        piece = highpass(np.array(joined).T, fs, BASELINE_HZ, order=4)
        centres = align(
            highpass(piece, fs, 5.0),
            beats[group] - first,
            round(QRS_S * fs),
            round(ALIGNMENT_S * fs),
        )
        cycles = cut(np.where(flat, np.nan, piece), centres, before, after, fill=np.nan)
        model = np.zeros(piece.T.shape)
        modelled = np.ascontiguousarray(_model(cycles, centres, fs))
        _lay_out(modelled, centres - before, borders[group] - first, FADE_S * fs, model)
        target[span] -= np.where(flat, 0.0, model.T)
    return residual


def _borders(beats: Ints, fs: float) -> Floats:
    """(beats, 2): where each cycle fades in and out. Neighbours that meet share a border."""
    slack = (FADE_S / 2 + ALIGNMENT_S) * fs
    before, after = BEFORE_S * fs - slack, AFTER_S * fs - slack
    between = beats[:-1] + np.diff(beats) * after / (before + after)
    starts = np.maximum(beats - before, np.concatenate([[-np.inf], between]))
    ends = np.minimum(beats + after, np.concatenate([between, [np.inf]]))
    return np.column_stack([starts, ends])


def _rise(x: Floats) -> Floats:
    """A smooth step from 0 at -1/2 to 1 at 1/2."""
    return 0.5 + 0.5 * np.sin(np.pi * np.clip(x, -0.5, 0.5))


@compiled
def _lay_out(cycles: Floats, starts: Ints, borders: Floats, fade: float, model: Floats) -> None:
    """Adds (beats, samples, leads) cycles to (leads, samples), fading at `borders` by `_rise`."""
    for beat, start in enumerate(starts):
        for n in range(max(0, start), min(model.shape[1], start + cycles.shape[1])):
            share = 0.0
            for side in range(2):
                x = (n - borders[beat, side]) / fade
                rise = 0.5 + 0.5 * np.sin(np.pi * x) if abs(x) < 0.5 else 1.0 * (x > 0)
                share += -rise if side else rise
            for lead in range(len(model)):
                model[lead, n] += share * cycles[beat, n - start, lead]


def _model(cycles: Floats, centres: Ints, fs: float) -> Floats:
    """The maternal part of (beats, samples, leads) cycles, in which NaN marks what is missing."""
    time_s = (np.arange(cycles.shape[1]) - round(BEFORE_S * fs)) / fs
    # A cycle ends before the next complex and starts after the last, however early those come.
    intervals_s = np.diff(centres) / fs
    clear = 1.5 * QRS_S
    foreign = time_s > np.maximum(np.append(intervals_s, np.inf) - clear, QRS_S)[:, None]
    foreign |= time_s < np.minimum(clear - np.insert(intervals_s, 0, np.inf), -QRS_S)[:, None]
    cycles[foreign] = np.nan

    in_qrs = _rise((QRS_S + FADE_S / 2 - np.abs(time_s)) / FADE_S)[:, None]
    typical = _midmean(cycles)
    typical -= _strays(typical * (1 - in_qrs), np.nan_to_num(cycles - typical), time_s, fs)
    deviations = np.nan_to_num(cycles - typical)
    scores, gains = _modes(deviations, np.isfinite(cycles).sum(axis=2) > 0, typical, fs)
    if not len(gains):
        return np.broadcast_to(typical, cycles.shape)
    modes = np.tensordot(scores.T, deviations, axes=1)

    # Outside the QRS complex a mode counts only as far as it exceeds a random mix of beats.
    slow = lowpass(modes.transpose(1, 0, 2), fs, SLOW_MODES_HZ).transpose(1, 0, 2) * (1 - in_qrs)
    chance = medians(np.sum((deviations * (1 - in_qrs)) ** 2, axis=1))
    energy = np.maximum(np.sum(slow**2, axis=1), np.finfo(float).tiny)
    slow *= (np.maximum(energy - 2 * chance, 0) / energy)[:, None, :]
    return typical + np.tensordot(scores * gains, modes * in_qrs + slow, axes=1)


def _strays(outer: Floats, deviations: Floats, time_s: Floats, fs: float) -> Floats:
    """The fast wiggles in a template's P and T waves that are noise or stray fetal complexes.

    They and `outer` are (samples, leads); `deviations` is (beats, samples, leads).
    """
    fast = outer - lowpass(outer, fs, SLOW_WAVES_HZ)
    by_time = deviations.transpose(1, 0, 2)
    scatter = np.mean((by_time - lowpass(by_time, fs, SLOW_WAVES_HZ)) ** 2, axis=1)
    power, scatter = gaussian_filter1d(np.stack([fast**2, scatter]), FADE_S * fs / 4, axis=1)
    chance = 3 * scatter / len(deviations)
    hers = np.maximum(power - chance, 0) / np.maximum(power, np.finfo(float).tiny)
    if len(deviations) < BEATS_IN_STEP:
        hers *= _rise((0.15 - np.abs(time_s + 0.05)) / FADE_S + 0.5)[:, None]  # P wave and QRS only
    return fast * (1 - hers)


def _midmean(cycles: Floats) -> Floats:
    """(samples, leads): the mean of the middle half of the beats present; 0 where none is."""
    ordered = np.sort(cycles, axis=0)  # NaN sorts last
    count = np.isfinite(cycles).sum(axis=0)
    trimmed = (count + 1) // 4
    rank = np.arange(len(cycles))[:, None, None]
    middle = (rank >= trimmed) & (rank < count - trimmed)
    return np.sum(ordered, axis=0, where=middle) / np.maximum(count - 2 * trimmed, 1)


def _modes(deviations: Floats, present: Bools, typical: Floats, fs: float) -> tuple[Floats, Floats]:
    """(beats, modes) orthonormal scores of the QRS complex's variation, and each mode's gain.

    `deviations` is (beats, samples, leads), `present` (beats, samples), `typical` (samples, leads).
    """
    centre, reach = round(BEFORE_S * fs), round((QRS_S + FADE_S / 4) * fs)
    width = 2 * reach + 1
    cosines = np.cos(
        np.pi * np.outer(np.arange(1, QRS_COSINES + 1), np.arange(width) + 0.5) / width
    )
    directions = np.linalg.svd(typical[centre - reach : centre + reach + 1], full_matrices=False)[2]
    reduced = deviations @ directions[:QRS_DIRECTIONS].T

    def features(start: int) -> Floats:
        return (cosines @ reduced[:, start : start + width]).reshape(len(reduced), -1)

    starts = [
        start
        for start in range(0, reduced.shape[1] - width, max(1, round(0.012 * fs)))
        if abs(start + reach - centre) >= width
    ]
    background = np.concatenate(
        [features(s)[present[:, s] & present[:, s + width]] for s in starts]
    )
    complexes = features(centre - reach)
    if len(background) < complexes.shape[1] or not background.any():
        return np.empty((len(reduced), 0)), np.empty(0)
    # An artefact between beats must not hide the modes, so its weight is capped.
    power = np.sum(background**2, axis=1)
    cap = 4 * percentile(power[power > 0], 90)
    background *= np.sqrt(cap / np.maximum(power, cap))[:, None]
    variances, axes = np.linalg.eigh(background.T @ background / len(background))
    whitened = complexes @ axes / np.sqrt(variances + RIDGE * variances.mean())

    scores, strengths, _ = np.linalg.svd(whitened, full_matrices=False)
    # The largest singular value of pure background (Marchenko–Pastur).
    noise_edge = HEAVY_TAILS * np.sqrt(whitened.shape).sum()
    count = min(MOST_MODES, len(whitened) // BEATS_PER_MODE, int(np.sum(strengths > noise_edge)))
    return scores[:, :count], np.sqrt(1 - (noise_edge / strengths[:count]) ** 2)
