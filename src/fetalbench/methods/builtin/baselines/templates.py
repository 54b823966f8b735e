"""Template subtraction, lead by lead, from a running buffer of the mother's beats.

Each method returns what is left of the abdominal leads: (samples, leads), in their unit.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fetalbench.abdominal.steps import Leads
from fetalbench.dsp.summaries import medians
from fetalbench.dsp.windows import MATERNAL_QRS_S, correlations
from fetalbench.recording import Floats, Ints

BEAT_S = (-0.25, 0.45)
BUFFERED = 20
LEAST_CORRELATION = 0.64  # of a beat with the template, for it to enter the buffer
REACH_S = 0.03

# The buffer, (beats, samples), its median, and one beat -> the mother's part of that beat
Fit = Callable[[Floats, Floats, Floats], Floats]

COMPONENTS = 2


def subtract_beats(leads: Leads, fit: Fit) -> Floats:
    """The leads less `fit` at each of her beats; unchanged if those are too few for a template."""
    hers = np.asarray(leads.maternal_beats)
    if len(hers) < 3:
        return leads.abdominal
    return np.column_stack([_subtract(x, leads.fs, hers, fit) for x in leads.abdominal.T])


def refined(x: Floats, fs: float, beats: Ints) -> Ints:
    """Each beat's sample number, moved to where it best matches the median complex of one lead."""
    half, reach = round(MATERNAL_QRS_S[1] * fs), round(REACH_S * fs)
    around = sliding_window_view(np.pad(x, half + reach), 2 * (half + reach) + 1)[beats]
    shifted = sliding_window_view(around, 2 * half + 1, axis=1)
    shifts = np.full(len(beats), reach)
    for _ in range(2):  # the first template is blurred by the errors that it corrects
        template = medians(shifted[np.arange(len(beats)), shifts])
        shifts = np.argmax(shifted @ template, axis=1)
    return np.clip(beats + shifts - reach, 0, len(x) - 1)


def _subtract(x: Floats, fs: float, beats: Ints, fit: Fit) -> Floats:
    before, after = round(-BEAT_S[0] * fs), round(BEAT_S[1] * fs)
    padded, beats = np.pad(x, (before, after)), refined(x, fs, beats)
    cycles = sliding_window_view(padded, before + after)[beats]
    buffer, oldest = cycles[:BUFFERED].copy(), 0
    template, mother = medians(buffer), np.zeros_like(padded)
    for number, (beat, cycle) in enumerate(zip(beats, cycles, strict=True)):
        if number >= BUFFERED and abs(correlations(cycle, template)) > LEAST_CORRELATION:
            buffer[oldest % BUFFERED], oldest = cycle, oldest + 1
            template = medians(buffer)
        mother[beat : beat + len(cycle)] = fit(buffer, template, cycle)
    return x - mother[before:-after]


def ts(leads: Leads) -> Floats:
    """Template subtraction (Cerutti et al. 1986): the median of her last 20 beats, unscaled."""
    return subtract_beats(leads, lambda _buffer, template, _beat: template)


def _scaled(_: Floats, template: Floats, beat: Floats) -> Floats:
    return template * (template @ beat) / (template @ template or 1.0)


def ts_c(leads: Leads) -> Floats:
    """Scaled template subtraction (Cerutti et al. 1986): one least-squares gain for each beat."""
    return subtract_beats(leads, _scaled)


def _projected(buffer: Floats, _: Floats, beat: Floats) -> Floats:
    # The beats are far fewer than their samples, so their own products give the components.
    energies, weights = np.linalg.eigh(buffer @ buffer.T)
    kept = np.flatnonzero(energies > 1e-12 * energies[-1])[-COMPONENTS:]
    axes = buffer.T @ weights[:, kept] / np.sqrt(energies[kept])
    return axes @ (beat @ axes)


def ts_pca(leads: Leads) -> Floats:
    """Fits each of her beats by two principal components of the last 20 (Kanjilal 1997)."""
    return subtract_beats(leads, _projected)
