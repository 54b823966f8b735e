"""The denoiser from a whole lead down to one segment: the hearts' model, plus the cleaned rest."""

import math

import numpy as np

from fetalbench.auto.denoise.classes import UNIQUE, sort_beats
from fetalbench.auto.denoise.model import model_heart, rough_model
from fetalbench.auto.denoise.rhythm import FEWEST_BEATS, find_rhythm, with_beats_in_gaps
from fetalbench.auto.denoise.shrinkage import clean_residual
from fetalbench.auto.denoise.whiten import fit_whitener
from fetalbench.dsp.filters import resample
from fetalbench.dsp.gaps import flat_stretches, runs
from fetalbench.dsp.windows import beats_in, overlapping_segments
from fetalbench.recording import Floats, Ints

_WORKING_FS = 500.0  # at least; the rate is changed by a whole factor
_LONGEST_SEGMENT_S = 60.0
_OVERLAP_S = 2.0  # on each side of a joint
_SHORTEST_S = 0.1
_FLAT_S = 0.2  # a straight line this long is no part of any wave
_BREAK_S = 1.0  # and one this long is a lead that came off
_FINE_DETAIL = 1e-4  # the share of an ECG's power that may lie above the working band

_RESIDUAL_WINDOW_S = 0.4
_GIVEN_RR_S = (0.12, 2.0)  # nearer marks are one beat; sparser ones are no rhythm
_SLOWEST_TWIN_RR_S = 0.6  # a slower second rhythm is what is left of the mother's
_LOCKED = 0.7  # mean resultant length of one rhythm's phases within the other


def denoise_auto(x: Floats, fs: float, beats: Ints | None = None) -> Floats:
    """One finite lead without the maternal ECG, in any unit, with its noise and drift removed.

    The mean is kept. `beats` are fetal R peaks as sample numbers; without them they are found.
    """
    centred = np.asarray(x, dtype=float) - np.mean(x)
    scale = np.abs(centred).max()
    output = np.zeros(len(x))
    if scale > 0:
        known = np.zeros(0, dtype=np.int64) if beats is None else np.unique(beats)
        for start, end in zip(*runs(~flat_stretches(x, fs, _BREAK_S)), strict=True):
            if end - start >= _SHORTEST_S * fs:
                output[start:end] = _in_segments(centred[start:end] / scale, fs, known - start)
        output[flat_stretches(x, fs, _FLAT_S)] = 0.0
    return (output - output.mean()) * scale + np.mean(x)


def _in_segments(x: Floats, fs: float, beats: Ints) -> Floats:
    """Denoises and cross-fades equal segments, so that time is linear and shapes may change."""
    # Only the middle half of an overlap is faded: a segment is least sure of its very ends.
    fade = np.clip(np.linspace(-0.5, 1.5, 2 * round(_OVERLAP_S * fs)), 0.0, 1.0)
    output = np.zeros(len(x))
    for span, own in overlapping_segments(len(x), fs, _LONGEST_SEGMENT_S, _OVERLAP_S, math.ceil):
        inside = beats_in(beats, span.start, span.stop - span.start)
        segment = _at_working_rate(x[span] - x[span].mean(), fs, inside)
        if own.start > 0:
            segment[: len(fade)] *= fade
        if own.stop < len(x):
            segment[-len(fade) :] *= 1 - fade
        output[span] += segment
    return output


def _at_working_rate(x: Floats, fs: float, beats: Ints) -> Floats:
    factor = math.ceil(_WORKING_FS / fs) if fs < _WORKING_FS else 1 / (fs // _WORKING_FS)
    rate = fs * factor
    working = resample(x, fs, rate)
    beats = np.minimum(np.round(beats * factor).astype(np.int64), len(working) - 1)
    output = resample(denoise_segment(working, rate, beats), rate, fs)[: len(x)]
    # What resampling loses is noise, unless the lead is so clean that it can only be detail.
    lost = x - resample(working, rate, fs)[: len(x)]
    detail = _FINE_DETAIL * output.var()
    return output + lost * detail / (detail + lost.var() + np.finfo(float).tiny)


def denoise_segment(x: Floats, fs: float, given_beats: Ints) -> Floats:
    """One lead of zero mean, without its noise; the level between beats is zero.
    `given_beats` are sample numbers. If they are too few or too sparse, the beats are found."""
    beats = given_beats[np.diff(given_beats, prepend=-np.inf) >= _GIVEN_RR_S[0] * fs]
    if len(beats) < FEWEST_BEATS or np.median(np.diff(beats)) > _GIVEN_RR_S[1] * fs:
        beats = find_rhythm(x, fs)
    if len(beats) == 0:
        cleaned = clean_residual(x, np.zeros(len(x)), beats, fs)
        return cleaned - np.median(cleaned)
    model, unique = _hearts(x, fs, beats)
    return model + clean_residual(x - model, model, unique, fs)


def _hearts(x: Floats, fs: float, beats: Ints) -> tuple[Floats, Ints]:
    """The model of one heart or of twins, (samples,), and the beats that it leaves out."""
    residual = x - rough_model(x, fs, beats)
    twin_beats = find_rhythm(residual, fs)
    if not _is_twin(twin_beats, beats, fs):
        return _heart(x, fs, beats)
    # Each rhythm is found again without the other, which misled it where the two crossed.
    twin = rough_model(residual, fs, twin_beats)
    beats = _found_again(x - twin, fs, beats)
    first, _ = _heart(x - twin, fs, beats)
    twin, twin_unique = _heart(x - first, fs, _found_again(x - first, fs, twin_beats))
    first, unique = _heart(x - twin, fs, beats)
    return first + twin, np.append(unique, twin_unique)


def _found_again(x: Floats, fs: float, beats: Ints) -> Ints:
    found = find_rhythm(x, fs)
    return found if len(found) else beats


def _is_twin(others: Ints, beats: Ints, fs: float) -> bool:
    """Whether `others` are a fetal rhythm of their own, not an echo of `beats`."""
    if len(others) < len(beats) / 2 or np.median(np.diff(others)) > _SLOWEST_TWIN_RR_S * fs:
        return False
    cycles = np.interp(others, beats, np.arange(len(beats)))
    return bool(np.abs(np.exp(2j * np.pi * cycles).mean()) < _LOCKED)


def _heart(x: Floats, fs: float, beats: Ints) -> tuple[Floats, Ints]:
    rough = rough_model(x, fs, beats)
    whiten = fit_whitener(x - rough, fs, _RESIDUAL_WINDOW_S)
    blunt = whiten.blunted(rough.var())
    complexes = with_beats_in_gaps(beats, rough, x - rough, blunt)
    beats, classes = sort_beats(blunt(x), blunt, complexes, doubtful=~np.isin(complexes, beats))
    return model_heart(x, x - rough, whiten, beats, classes), beats[classes == UNIQUE]
