"""The fetal-ECG chain on a few minutes of signal, which is all that it holds in memory."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fetalbench.cancel import qrd_rls
from fetalbench.cancel.mains import remove_mains
from fetalbench.cancel.template import subtract_template
from fetalbench.detect.fetal import find_fetal_beats
from fetalbench.detect.maternal import find_maternal_beats
from fetalbench.dsp.filters import bandpass, highpass
from fetalbench.dsp.flat import flat_stretches, without_steps
from fetalbench.dsp.gaps import bridge, long_gaps
from fetalbench.methods.api import denoise
from fetalbench.recording import Bools, Floats, Ints

HIGHPASS_HZ = 1.0
# Templates replace QRD-RLS only by one of these factors, so that blocks seldom differ.
CLEARLY_MORE = 1.15
MUCH_CLEANER = 2.0
MOST_UNREFERENCED = 0.01  # the share of a block that a thoracic lead may miss and still be used
QRS_BAND_HZ = (12.0, 45.0)
QRS_S = 0.025  # on either side of the R wave


@dataclass(frozen=True, eq=False)
class Block:
    cleaned: Floats  # NaN in long gaps
    beats: Ints  # none unless the rhythm is credible
    maternal_beats: Ints
    quality: float
    canceller: str
    mains_hz: float | None
    clarity: Floats  # for each lead, how far the fetal complexes stand out


@dataclass(frozen=True, eq=False)
class _Attempt:
    canceller: str
    residual: Floats
    beats: Ints
    quality: float
    clarity: Floats


def _silence(leads: Floats, fs: float) -> tuple[Bools, Bools]:
    """Where each lead has a long gap, and where it has that or a flat line."""
    empty = np.column_stack([long_gaps(lead, fs) for lead in leads.T])
    flat = np.column_stack([flat_stretches(bridge(lead), fs) for lead in leads.T])
    return empty, empty | flat


def _condition(leads: Floats, silent: Bools, fs: float) -> tuple[Floats, float | None]:
    """Without mains and drift, and exactly zero where silent, which is how detectors know."""
    leads, mains_hz = remove_mains(bridge(leads), fs)
    joined = [without_steps(lead, mask) for lead, mask in zip(leads.T, silent.T, strict=True)]
    return highpass(np.column_stack(joined), fs, HIGHPASS_HZ) * ~silent, mains_hz


def _adaptive(abdominal: Floats, thoracic: Floats, fs: float) -> Floats:
    """QRD-RLS, after a first pass over the start: a cold filter swallows the first fetal beat."""
    taps, forgetting = qrd_rls.settings_at_rate(fs)
    canceller = qrd_rls.QrdRls(abdominal.shape[1], thoracic.shape[1], taps, forgetting)
    warm_up = round(4 / (1 - forgetting))
    canceller.process(abdominal[:warm_up], thoracic[:warm_up])
    return canceller.process(abdominal, thoracic)


def _residuals(
    abdominal: Floats, thoracic: Floats, fs: float, maternal_beats: Ints, cancel: str
) -> Iterator[tuple[str, Floats]]:
    """The ways to remove the maternal ECG that `cancel` allows, the preferred one first."""
    if cancel == "none":
        yield "none", abdominal
        return
    if thoracic.size and cancel != "template":
        yield "qrd-rls", _adaptive(abdominal, thoracic, fs)
    if not thoracic.size or cancel != "qrd-rls":
        yield "template", subtract_template(abdominal, fs, maternal_beats)


def _clarity(leads: Floats, fs: float, beats: Ints) -> Floats:
    """The power of each lead's median complex, against that of the whole lead."""
    reach = round(QRS_S * fs)
    beats = beats[(beats >= reach) & (beats < len(leads) - reach)]
    if len(beats) == 0:
        return np.zeros(leads.shape[1])
    band = bandpass(leads, fs, *QRS_BAND_HZ)
    typical = np.median(band[beats[:, None] + np.arange(-reach, reach + 1)], axis=0)
    return np.mean(typical**2, axis=0) / np.maximum(np.mean(band**2, axis=0), np.finfo(float).tiny)


def _mother(abdominal: Floats, thoracic: Floats, fs: float) -> tuple[Ints, Floats]:
    """Her beats, and the thoracic leads: none, if they have come off and show only noise."""
    below = find_maternal_beats(abdominal, fs)
    if thoracic.size:
        above = find_maternal_beats(thoracic, fs)
        chest, belly = _clarity(thoracic, fs, above).max(), _clarity(abdominal, fs, below).max()
        if len(above) and MUCH_CLEANER * chest > belly:
            return above, thoracic
    return below, thoracic[:, :0]


def _attempt(canceller: str, residual: Floats, fs: float, maternal_beats: Ints | None) -> _Attempt:
    rhythm = find_fetal_beats(residual, fs, maternal_beats)
    clarity = _clarity(residual, fs, rhythm.beats)
    return _Attempt(canceller, residual, rhythm.beats, rhythm.quality, clarity)


def _is_better(rival: _Attempt, held: _Attempt) -> bool:
    """Clearly more well-supported beats, or about as many in a much cleaner lead."""
    theirs, ours = (len(attempt.beats) * attempt.quality for attempt in (rival, held))
    is_cleaner = rival.clarity.max() > MUCH_CLEANER * held.clarity.max()
    return theirs > CLEARLY_MORE * ours or (is_cleaner and CLEARLY_MORE * theirs > ours)


def process_block(leads: Floats, count: int, fs: float, cancel: str, method: str) -> Block | None:
    """Clean the first `count` leads; the others are thoracic. None if those are all silent."""
    empty, silent = _silence(leads, fs)
    unheard = np.logical_and.reduce(silent[:, :count], axis=1)
    if unheard.all():
        return None
    leads, mains_hz = _condition(leads, silent, fs)
    is_reference = silent[~unheard, count:].mean(axis=0) <= MOST_UNREFERENCED
    abdominal, thoracic = leads[:, :count], leads[:, count:][:, is_reference]
    hers = np.empty(0, dtype=np.int64)
    if has_mother := thoracic.size or cancel != "none":
        hers, thoracic = _mother(abdominal, thoracic, fs)

    best, *rivals = (
        _attempt(canceller, residual * ~silent[:, :count], fs, hers if has_mother else None)
        for canceller, residual in _residuals(abdominal, thoracic, fs, hers, cancel)
    )
    best = next((rival for rival in rivals if _is_better(rival, best)), best)
    beats = best.beats[~unheard[best.beats]]

    guide = beats if len(beats) else None
    if guide is None and method == "auto":
        method = "raw"  # left to find its own beats, it would polish what remains of the mother
    cleaned = np.column_stack([denoise(lead, fs, method, guide) for lead in best.residual.T])
    cleaned[silent[:, :count]] = 0.0
    cleaned[empty[:, :count]] = np.nan
    return Block(cleaned, beats, hers, best.quality, best.canceller, mains_hz, best.clarity)
