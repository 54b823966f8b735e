"""The recipe of `fetalbench ecg`, on the few minutes of signal that it holds in memory."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fetalbench.abdominal import steps
from fetalbench.abdominal.steps import Leads
from fetalbench.dsp.filters import bandpass
from fetalbench.dsp.flat import flat_stretches
from fetalbench.dsp.gaps import bridge, long_gaps
from fetalbench.recording import Bools, Floats, Ints

CANCELLERS = ("auto", "qrd-rls", "template", "none")
# Templates replace QRD-RLS only by one of these factors, so that blocks seldom differ.
CLEARLY_MORE = 1.15
MUCH_CLEANER = 2.0
MOST_UNREFERENCED = 0.01  # the share of a block that a thoracic lead may miss and still be used
QRS_BAND_HZ = (12.0, 45.0)
QRS_S = 0.025  # on either side of the R wave


@dataclass(frozen=True, eq=False)
class Block:
    """What one canceller leaves, and the fetal beats in that."""

    canceller: str
    leads: Leads
    beats: Ints  # none unless the rhythm is credible
    quality: float
    clarity: Floats  # for each lead, how far the fetal complexes stand out
    empty: Bools  # (samples, abdominal leads): in a long gap
    silent: Bools  # likewise: in a long gap or on a flat line


def extract_block(samples: Floats, count: int, fs: float, cancel: str) -> Block | None:
    """The first `count` leads are abdominal, the others thoracic. None if the first are silent."""
    empty = np.column_stack([long_gaps(lead, fs) for lead in samples.T])
    samples = bridge(samples)
    silent = empty | np.column_stack([flat_stretches(lead, fs) for lead in samples.T])
    unheard = np.logical_and.reduce(silent[:, :count], axis=1)
    if unheard.all():
        return None
    leads = Leads(fs, samples[:, :count], samples[:, count:])
    leads = steps.without_drift(steps.without_mains(leads), silent=silent)
    is_reference = silent[~unheard, count:].mean(axis=0) <= MOST_UNREFERENCED
    leads = replace(leads, thoracic=leads.thoracic[:, is_reference])
    if leads.has_chest or cancel != "none":
        leads = _with_mother(leads)
    best, *rivals = (
        _searched(canceller, residual, empty[:, :count], silent[:, :count])
        for canceller, residual in _residuals(leads, cancel)
    )
    best = next((rival for rival in rivals if _is_better(rival, best)), best)
    return replace(best, beats=best.beats[~unheard[best.beats]])


def _with_mother(leads: Leads) -> Leads:
    """With her beats, and without the thoracic leads if they have come off and show only noise."""
    below = steps.with_maternal_beats(leads.without_chest())
    if not leads.has_chest:
        return below
    above = steps.with_maternal_beats(leads)
    chest, belly = (
        _clarity(side.mothers, leads.fs, np.asarray(side.maternal_beats)).max()
        for side in (above, below)
    )
    return above if MUCH_CLEANER * chest > belly else below


def _residuals(leads: Leads, cancel: str) -> Iterator[tuple[str, Leads]]:
    """The ways to remove the maternal ECG that `cancel` allows, the preferred one first."""
    if cancel == "none":
        yield "none", leads
        return
    if leads.has_chest and cancel != "template":
        yield "qrd-rls", steps.after_qrd_rls(leads, warm_up=True)
    if not leads.has_chest or cancel != "qrd-rls":
        yield "template", steps.after_template(leads)


def _searched(canceller: str, leads: Leads, empty: Bools, silent: Bools) -> Block:
    leads = replace(leads, abdominal=leads.abdominal * ~silent)
    rhythm = steps.fetal_rhythm(leads)
    clarity = _clarity(leads.abdominal, leads.fs, rhythm.beats)
    return Block(canceller, leads, rhythm.beats, rhythm.quality, clarity, empty, silent)


def _clarity(leads: Floats, fs: float, beats: Ints) -> Floats:
    """The power of each lead's median complex, against that of the whole lead; 0 without beats."""
    reach = round(QRS_S * fs)
    beats = beats[(beats >= reach) & (beats < len(leads) - reach)]
    if len(beats) == 0:
        return np.zeros(leads.shape[1])
    band = bandpass(leads, fs, *QRS_BAND_HZ)
    typical = np.median(band[beats[:, None] + np.arange(-reach, reach + 1)], axis=0)
    return np.mean(typical**2, axis=0) / np.maximum(np.mean(band**2, axis=0), np.finfo(float).tiny)


def _is_better(rival: Block, held: Block) -> bool:
    """Clearly more well-supported beats, or about as many in a much cleaner lead."""
    theirs, ours = (len(block.beats) * block.quality for block in (rival, held))
    is_cleaner = rival.clarity.max() > MUCH_CLEANER * held.clarity.max()
    return theirs > CLEARLY_MORE * ours or (is_cleaner and CLEARLY_MORE * theirs > ours)
