"""Wavelet shrinkage of what the beats' model leaves, which without a rhythm is the whole lead."""

import numpy as np
from scipy import ndimage

from fetalbench.methods.builtin.auto.bands import (
    Bands,
    band_edges_hz,
    local_noise,
    running_median,
    shrink,
)
from fetalbench.recording import Bools, Floats, Ints

_THRESHOLD = 10.0  # times the noise's energy; noise passes it once in 20,000 coefficients
_THRESHOLD_WITHOUT_MODEL = 6.0
_THRESHOLD_IN_BEAT = 3.0
_BEAT_S = (0.15, 0.28)  # before and after a QRS
_COMPLEX_THRESHOLD = 14.0
_UNIQUE_THRESHOLD = 7.0
_UNIQUE_SHARE = 0.12
_QRS_S = 0.08
_SWELL_S = 0.25
_SWELL_GAIN = 1.2  # a median is 0.69 of the mean; the rest allows for its scatter
_COMPLEX_SHARE = 0.4  # of the energy of a modelled QRS
_QRS_EDGES_HZ = (16.0, 64.0)
_FREE_OF_WAVES_HZ = 128.0  # the upper edge of a band that is mostly noise even in a short lead
_STEEPEST_NOISE = 1.3  # growth per octave downwards; pink noise has 1
_MODEL_ERROR = 1e-3  # of the model's energy; a residual this faint is kept
_KEPT_SHARES = ((2.0, 4.0, 8.0, 16.0, 128.0, 250.0), (0.0, 0.5, 0.5, 0.2, 0.2, 0.0))  # by band edge
_KEPT_FROM_DB = (7.5, 10.5)  # model over residual: where the kept share starts, and is reached


def clean_residual(residual: Floats, model: Floats, unique: Ints, fs: float) -> Floats:
    """What stands out of the noise in `residual`; `unique` are the beats that the model omits."""
    edges_hz = band_edges_hz(fs)[:, None]
    bands = Bands(residual - residual.mean(), fs)
    energy = bands.energy
    noise = _with_swells(local_noise(energy, fs), energy, fs)
    of_model = Bands(model - model.mean(), fs).energy
    in_beat = _unmodelled_beats(energy, noise, of_model, unique, fs)
    threshold = _THRESHOLD if model.any() else _THRESHOLD_WITHOUT_MODEL
    noise = np.where(in_beat, _without_slow_waves(noise, fs), noise)
    expected = _MODEL_ERROR * (of_model + model.var() * (edges_hz <= 4.0))

    # No real heart repeats itself exactly, so a nearly clean lead keeps some of its residual.
    ratio_db = 10 * np.log10(model.var() / (residual.var() + 1e-30) + 1e-30)
    share = np.interp(ratio_db, _KEPT_FROM_DB, (0.0, 1.0)) * np.interp(edges_hz, *_KEPT_SHARES)
    expected += share / (1 - share) * noise
    return shrink(bands, fs, noise, np.where(in_beat, _THRESHOLD_IN_BEAT, threshold), expected)


def _with_swells(noise: Floats, energy: Floats, fs: float) -> Floats:
    """Muscle noise swells in all its bands at once, and a fast one shows it soonest."""
    edges_hz = band_edges_hz(fs)
    usual = np.median(noise[:, ::16], axis=1, keepdims=True) + np.finfo(float).tiny
    fast = int(np.searchsorted(edges_hz, _FREE_OF_WAVES_HZ))
    swell = running_median(energy[fast], _SWELL_S * fs) / usual[fast]
    return np.maximum(noise, _SWELL_GAIN * swell * usual * (edges_hz >= _QRS_EDGES_HZ[0])[:, None])


def _unmodelled_beats(
    energy: Floats, noise: Floats, of_model: Floats, unique: Ints, fs: float
) -> Bools:
    """The samples from P to T around unique beats, and around any other strong complex."""
    edges_hz = band_edges_hz(fs)
    qrs = (edges_hz >= _QRS_EDGES_HZ[0]) & (edges_hz <= _QRS_EDGES_HZ[1])
    least = np.maximum(
        _COMPLEX_THRESHOLD * noise[qrs], _COMPLEX_SHARE * of_model[qrs].max(axis=1, keepdims=True)
    )
    complexes = (energy[qrs] > least).any(axis=0)
    # A unique beat needs less, though a mere gap in the rhythm is not enough.
    visible = (energy[qrs] > _UNIQUE_THRESHOLD * noise[qrs]).any(axis=0)
    visible &= energy[qrs].sum(axis=0) > _UNIQUE_SHARE * of_model[qrs].sum(axis=0).max()
    unique = np.clip(unique, 0, len(complexes) - 1)
    complexes[unique] |= ndimage.maximum_filter1d(visible, round(_QRS_S * fs))[unique]
    before, after = (round(seconds * fs) for seconds in _BEAT_S)
    return ndimage.maximum_filter1d(
        complexes, before + after + 1, mode="constant", origin=(after - before) // 2
    )


def _without_slow_waves(noise: Floats, fs: float) -> Floats:
    """P and T waves fill the slow bands and pass for noise, so those follow the faster bands."""
    capped = noise.copy()
    for band in np.flatnonzero(band_edges_hz(fs) < _FREE_OF_WAVES_HZ)[::-1]:
        capped[band] = np.minimum(noise[band], _STEEPEST_NOISE * capped[band + 1])
    return capped
