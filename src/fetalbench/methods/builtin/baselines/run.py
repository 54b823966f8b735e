"""A baseline from raw leads to its output: filter, cancel, separate, and choose a channel."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from fetalbench.abdominal import steps
from fetalbench.abdominal.steps import Leads
from fetalbench.dsp.filters import bandpass, resample_to
from fetalbench.dsp.windows import repeated_mean_beat, steady_beats
from fetalbench.methods.builtin.baselines import (
    channels,
    esn,
    ica,
    lms,
    pca,
    pica,
    released,
    rls,
    ts,
    ts_c,
    ts_ekf,
    ts_pca,
)
from fetalbench.methods.method import Observation
from fetalbench.recording import Floats, Ints

WORKING_HZ = 1000.0  # fine enough to lay a template on each of the mother's complexes
DETECTION_BAND_HZ = (10.0, 99.0)  # Behar 2014
WAVEFORM_BAND_HZ = (3.0, 100.0)  # Andreotti 2016
CONSTANT_BPM = 143.0

Cancel = Callable[[Leads], Floats]


def _untouched(leads: Leads) -> Floats:
    return leads.abdominal


# By name: what removes the mother, and what then unmixes the leads.
STAGES: dict[str, tuple[Cancel, channels.Separate | None]] = {
    "ts": (ts.cancel, None),
    "ts-c": (ts_c.cancel, None),
    "ts-pca": (ts_pca.cancel, None),
    "ts-ekf": (ts_ekf.cancel, None),
    "lms": (lms.cancel, None),
    "rls": (rls.cancel, None),
    "esn": (esn.cancel, None),
    "pca": (_untouched, pca.separate),
    "ica": (_untouched, ica.separate),
    "pica": (pica.cancel, None),
    "ts-pca+ica": (ts_pca.cancel, ica.separate),
    "sr": (released.single_reference, None),
    "mr": (released.multi_reference, None),
    "mr+swt-l7-han": (released.with_wavelets, None),
    "template": (released.template, None),
}


def _prepared(seen: Observation, band_hz: tuple[float, float]) -> Leads:
    """Her beats come from our own detector, so that no baseline is held back by a weak one."""
    leads = steps.without_drift(steps.without_mains(Leads.of(seen.x, seen.fs, seen.thoracic)))
    length = round(len(seen.x) * WORKING_HZ / seen.fs)
    working = resample_to(leads.stacked(), seen.fs, WORKING_HZ, length)
    leads = steps.with_maternal_beats(replace(leads, fs=WORKING_HZ).with_stacked(working))
    return leads.with_stacked(bandpass(working, WORKING_HZ, *band_hz))


def extract_each(seen: Observation, names: Sequence[str]) -> Iterator[Floats]:
    leads = _prepared(seen, WAVEFORM_BAND_HZ)
    residual, hers = cache(lambda cancel: cancel(leads)), np.asarray(leads.maternal_beats)
    for name in names:
        cancel, separate = STAGES["ts-pca" if name == "mean-beat" else name]
        fetal = residual(cancel)
        if separate:
            fetal = channels.fetal_part(fetal, leads.fs, hers, separate)
        if name == "mean-beat":
            beats = channels.fetal_beats(fetal, leads.fs, hers)
            fetal = np.column_stack([repeated_mean_beat(lead, beats) for lead in fetal.T])
        yield resample_to(fetal, leads.fs, seen.fs, len(seen.x))


def detect_each(seen: Observation, names: Sequence[str]) -> Iterator[Ints]:
    leads = _prepared(seen, DETECTION_BAND_HZ)
    residual, hers = cache(lambda cancel: cancel(leads)), np.asarray(leads.maternal_beats)
    controls = {
        "mother": hers,
        "constant": steady_beats(len(leads.abdominal), leads.fs, CONSTANT_BPM),
    }
    for name in names:
        if (beats := controls.get(name)) is None:
            cancel, separate = STAGES[name]
            beats = channels.fetal_beats(residual(cancel), leads.fs, hers, separate)
        yield np.unique(np.rint(beats * seen.fs / leads.fs).clip(0, len(seen.x) - 1).astype(int))
