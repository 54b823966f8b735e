"""The recipes of the papers' studies."""

from dataclasses import replace

import numpy as np

from fetalbench.abdominal import steps
from fetalbench.abdominal.steps import Leads
from fetalbench.detect.pan_tompkins import pan_tompkins
from fetalbench.detect.quiet import quiet_stretches
from fetalbench.dsp.windows import FETAL_QRS_S
from fetalbench.recording import Bools, Floats, Ints
from fetalbench.settings.shared import Cancellation


def baldazzi(
    leads: Leads, fetal_beats: Ints, options: Cancellation, maternal_removed: bool
) -> tuple[Floats, Bools]:
    """The (samples, leads) that Baldazzi 2020 denoises, and a (samples,) mask of the mother's
    T-P stretches in them. `fetal_beats` are sample numbers at `leads.fs`."""
    if maternal_removed and not leads.has_chest:
        return leads.abdominal, np.zeros(len(leads.abdominal), dtype=bool)
    filtered = steps.with_maternal_beats(_highpassed(leads, options))
    if maternal_removed:
        residual = leads
    elif leads.has_chest:
        residual = steps.after_qrd_rls(filtered, options.taps, options.forgetting)
    else:
        residual = steps.after_template(filtered)
    hers, mothers = np.asarray(filtered.maternal_beats), filtered.mothers
    clearest = mothers[:, np.argmax(np.abs(mothers[hers]).sum(axis=0))]
    quiet = quiet_stretches(clearest, leads.fs, hers, fetal_beats, FETAL_QRS_S[1])
    return residual.abdominal, quiet


def sulas(leads: Leads, options: Cancellation) -> Leads:
    """The leads that Sulas 2020 hands to each canceller, with the beats that score it."""
    leads = _highpassed(leads, options)
    if not leads.has_chest:
        return steps.with_maternal_beats(leads)
    return replace(leads, maternal_beats=pan_tompkins(leads.thoracic[:, 0], leads.fs))


def _highpassed(leads: Leads, options: Cancellation) -> Leads:
    stop_hz, pass_hz = options.fir_edges_hz
    return steps.without_drift(leads, options.highpass, (stop_hz, pass_hz))
