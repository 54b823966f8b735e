"""A baseline from raw leads to its output: filter, cancel, separate, and choose a channel."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from fetalbench.abdominal import steps
from fetalbench.abdominal.steps import Leads, after_qrd_rls, after_template
from fetalbench.dsp.filters import bandpass, resample_to
from fetalbench.dsp.windows import repeated_mean_beat, steady_beats
from fetalbench.methods.builtin.baselines import adaptive, channels, components, templates, ts_ekf
from fetalbench.methods.builtin.stationary import denoise_all
from fetalbench.methods.builtin.stationary.grid import wavelet_grid
from fetalbench.methods.method import Observation
from fetalbench.recording import Floats, Ints

WORKING_HZ = 1000.0  # fine enough to lay a template on each of the mother's complexes
DETECTION_BAND_HZ = (10.0, 99.0)  # Behar 2014
WAVEFORM_BAND_HZ = (3.0, 100.0)  # Andreotti 2016
CONSTANT_BPM = 143.0

Cancel = Callable[[Leads], Floats]  # gives the abdominal (samples, leads) without the mother


def multi_reference(leads: Leads) -> Floats:
    """The abdominal (samples, leads) after QRD-RLS on all chest leads."""
    return after_qrd_rls(leads, warm_up=True).abdominal


def single_reference(leads: Leads) -> Floats:
    """The abdominal (samples, leads) after QRD-RLS on the first chest lead."""
    return multi_reference(replace(leads, thoracic=leads.thoracic[:, :1]))


def template(leads: Leads) -> Floats:
    """The abdominal (samples, leads) after our own template subtraction."""
    return after_template(leads).abdominal


def with_wavelets(leads: Leads) -> Floats:
    """The (samples, leads) of `multi_reference`, each denoised by swt-l7-han."""
    cell = wavelet_grid(["swt"], [7], ["han"])
    each = (Observation(lead.copy(), leads.fs) for lead in multi_reference(leads).T)
    return np.column_stack([output for lead in each for output in denoise_all(lead, cell)])


def _untouched(leads: Leads) -> Floats:
    return leads.abdominal


# By name: what removes the mother, and what then unmixes the leads.
STAGES: dict[str, tuple[Cancel, channels.Separate | None]] = {
    "ts": (templates.ts, None),
    "ts-c": (templates.ts_c, None),
    "ts-pca": (templates.ts_pca, None),
    "ts-ekf": (ts_ekf.cancel, None),
    "lms": (adaptive.lms, None),
    "rls": (adaptive.rls, None),
    "esn": (adaptive.esn, None),
    "pca": (_untouched, components.pca),
    "ica": (_untouched, components.ica),
    "pica": (components.pica, None),
    "ts-pca+ica": (templates.ts_pca, components.ica),
    "sr": (single_reference, None),
    "mr": (multi_reference, None),
    "mr+swt-l7-han": (with_wavelets, None),
    "template": (template, None),
}


def _prepared(seen: Observation, band_hz: tuple[float, float]) -> Leads:
    """Her beats come from our own detector, so that no baseline is held back by a weak one."""
    leads = steps.without_drift(steps.without_mains(Leads.of(seen.x, seen.fs, seen.thoracic)))
    length = round(len(seen.x) * WORKING_HZ / seen.fs)
    working = resample_to(leads.stacked(), seen.fs, WORKING_HZ, length)
    leads = steps.with_maternal_beats(replace(leads, fs=WORKING_HZ).with_stacked(working))
    return leads.with_stacked(bandpass(working, WORKING_HZ, *band_hz))


def extract_each(seen: Observation, names: Sequence[str]) -> Iterator[Floats]:
    """Each named baseline's fetal signal: (samples, leads), at the rate and unit of `seen.x`."""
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
    """Each named baseline's fetal beats, as sample numbers of `seen.x`."""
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
