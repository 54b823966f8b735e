"""Preparing leads for a detector: a common rate, segments and local levels."""

import numpy as np

from fetalbench.dsp.filters import bandpass, resample
from fetalbench.dsp.gaps import flat_stretches, without_steps
from fetalbench.dsp.inputs import as_leads
from fetalbench.dsp.running import running_mean
from fetalbench.dsp.summaries import percentile
from fetalbench.errors import InputError
from fetalbench.recording import Bools, Floats, Ints

WORKING_HZ = 250.0
LOWEST_RATE_HZ = 100.0
SEGMENT_S, OVERLAP_S = 60.0, 4.0
SHORTEST_GAP_S = 0.5


def searchable(leads: Floats, fs: float, finite: bool = False) -> Floats:
    """`leads` as (samples, leads), if beats can be sought in them. An empty one holds none."""
    if not LOWEST_RATE_HZ <= fs < np.inf:
        raise InputError(f"Finding beats needs a rate of {LOWEST_RATE_HZ:g} Hz or more, not {fs}.")
    leads = as_leads(leads, "leads") if len(leads) else np.zeros((0, 1))
    if finite and not np.isfinite(leads).all():
        raise InputError("The leads hold NaN or infinite samples; bridge their gaps first.")
    return leads


def joined(found: list[tuple[Floats, slice]], length: int, fs: float, shortest_s: float) -> Ints:
    """One series of sample numbers from each segment's beats and the samples that are its own.
    Both are counted at `fs` from the start of the recording."""
    # Two segments may place one beat on either side of their border, so each reaches a little over.
    slack = shortest_s * fs / 4
    series: list[int] = []
    for beats, own in found:
        beats = np.round(beats)
        earliest = max(own.start - slack, series[-1] + 2 * slack if series else 0)
        series.extend(beats[(beats >= earliest) & (beats < min(own.stop + slack, length))])
    return np.array(series, dtype=np.int64)


def working_copy(leads: Floats, fs: float, band_hz: tuple[float, float]) -> tuple[Floats, Bools]:
    """Those of (samples, leads) that hold a signal, and a mask of where each holds it.

    Both are (samples at 250 Hz, leads kept). The leads come band-passed, and scaled alike
    whatever their units.
    """
    flat = np.array([flat_stretches(lead, fs, SHORTEST_GAP_S) for lead in leads.T])
    even = np.array([without_steps(*pair) for pair in zip(leads.T, flat, strict=True)]).T
    x = bandpass(resample(even, fs, WORKING_HZ), WORKING_HZ, *band_hz)
    live = ~flat.take((np.arange(len(x)) * fs / WORKING_HZ).astype(int), axis=1, mode="clip").T
    alive = (live.sum(axis=0) > SHORTEST_GAP_S * WORKING_HZ) & x.any(axis=0)
    x, live = x.T[alive].T, live.T[alive].T
    sizes = [percentile(np.abs(lead[at]), 90) for lead, at in zip(x.T, live.T, strict=True)]
    return x * live / np.maximum(sizes, 1e-6 * np.abs(x).max(axis=0, initial=0)), live


def smooth(x: Floats, seconds: float) -> Floats:
    """A triangular moving average, `seconds` wide at half height, of a non-negative signal.
    `x` is (samples,) or (samples, leads), at 250 Hz."""
    reach, rows = round(seconds * WORKING_HZ / 2), np.ascontiguousarray(x.reshape(len(x), -1).T)
    return running_mean(running_mean(rows, reach), reach).T.reshape(x.shape)
