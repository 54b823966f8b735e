"""Denoising one stretch of up to a minute or so: the hearts' model, plus the cleaned residual."""

import numpy as np

from fetalbench.methods.builtin.auto.find import FEWEST_BEATS, find_rhythm, with_beats_in_gaps
from fetalbench.methods.builtin.auto.kinds import UNIQUE, sort_beats
from fetalbench.methods.builtin.auto.model import model_heart, rough_model
from fetalbench.methods.builtin.auto.residual import clean_residual
from fetalbench.methods.builtin.auto.whiten import fit_whitener
from fetalbench.recording import Floats, Ints

_RESIDUAL_WINDOW_S = 0.4
_GIVEN_RR_S = (0.12, 2.0)  # nearer marks are one beat; sparser ones are no rhythm
_SLOWEST_TWIN_RR_S = 0.6  # a slower second rhythm is what is left of the mother's
_LOCKED = 0.7  # mean resultant length of one rhythm's phases within the other


def denoise_block(x: Floats, fs: float, given_beats: Ints) -> Floats:
    """`x`, which has zero mean, without its noise; the level between beats is zero."""
    beats = given_beats[np.diff(given_beats, prepend=-np.inf) >= _GIVEN_RR_S[0] * fs]
    if len(beats) < FEWEST_BEATS or np.median(np.diff(beats)) > _GIVEN_RR_S[1] * fs:
        beats = find_rhythm(x, fs)
    if len(beats) == 0:
        cleaned = clean_residual(x, np.zeros(len(x)), beats, fs)
        return cleaned - np.median(cleaned)
    model, unique = _hearts(x, fs, beats)
    return model + clean_residual(x - model, model, unique, fs)


def _hearts(x: Floats, fs: float, beats: Ints) -> tuple[Floats, Ints]:
    """The model of one heart or of twins, and the beats that it leaves out."""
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
    beats, kinds = sort_beats(blunt(x), blunt, complexes, doubtful=~np.isin(complexes, beats))
    return model_heart(x, x - rough, whiten, beats, kinds), beats[kinds == UNIQUE]
