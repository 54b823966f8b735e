"""An extended Kalman filter that follows her beat, as a sum of Gaussians (Sameni et al. 2007)."""

import numpy as np

from fetalbench.abdominal.steps import Leads
from fetalbench.dsp.filters import resample_to
from fetalbench.methods.builtin.baselines.adaptive import FS
from fetalbench.methods.builtin.baselines.templates import refined
from fetalbench.recording import Floats, Ints
from fetalbench.support.jit import compiled

GAUSSIANS = 7
LEARNT_BEATS = 30
BINS = 250
HEIGHT_VARIANCE = 0.01  # of each squared height
SHAPE_VARIANCE = 0.001  # of each width and centre, in rad²
OBSERVATION_GAIN = 10.0  # times the variance between beats
_FIT_STEPS, _LEAST_DAMPING = 25, 0.01
_PHASES = np.linspace(-np.pi, np.pi, BINS, endpoint=False)
_WIDTHS_RAD = np.geomspace(0.02, 0.6, 12)


def cancel(leads: Leads) -> Floats:
    """The abdominal (samples, leads) less the mother's ECG, as the filter tracks it in each."""
    hers, length = np.asarray(leads.maternal_beats), len(leads.abdominal)
    if len(hers) < 3:
        return leads.abdominal
    residuals = [
        _residual(x, leads.fs, np.unique(refined(x, leads.fs, hers))) for x in leads.abdominal.T
    ]
    return resample_to(np.column_stack(residuals), FS, leads.fs, length)


def _residual(lead: Floats, fs: float, beats: Ints) -> Floats:
    x = resample_to(lead, fs, FS, round(len(lead) * FS / fs))
    # One more beat at each end gives the edges a phase.
    at = np.concatenate([[2 * beats[0] - beats[1]], beats, [2 * beats[-1] - beats[-2]]])
    learnt = np.arange(2, min(LEARNT_BEATS + 2, len(at) - 2))[:, None] + _PHASES / (2 * np.pi)
    cycles = np.interp(np.interp(learnt, np.arange(len(at)), at), np.arange(len(lead)), lead)
    if len(cycles) < 2 or not (spread := cycles.std(axis=0).mean()):
        return x
    phase = 2 * np.pi * np.interp(np.arange(len(x)) * fs / FS, at, np.arange(len(at)))
    step_variance = np.var(2 * np.pi * fs / FS / np.diff(beats))
    heights, widths, centres = fit_gaussians(cycles.mean(axis=0) / spread)
    return x - spread * track(x / spread, phase, heights, widths, centres, float(step_variance))


def _bells(widths: Floats, centres: Floats) -> tuple[Floats, Floats]:
    apart = ((_PHASES[:, None] - centres + np.pi) % (2 * np.pi) - np.pi) / widths
    return np.exp(-0.5 * apart**2), apart


def fit_gaussians(beat: Floats) -> Floats:
    """(3, GAUSSIANS): the heights, and widths and centres in rad, that fit a (BINS,) beat."""
    found, left = [], beat.copy()
    for _ in range(GAUSSIANS):  # each starts where most is left to explain
        centre = _PHASES[np.argmax(np.abs(left))]
        bells = _bells(_WIDTHS_RAD, np.full(len(_WIDTHS_RAD), centre))[0]
        heights = left @ bells / np.sum(bells**2, axis=0)
        best = np.argmax(heights * (left @ bells))
        left -= heights[best] * bells[:, best]
        found.append((heights[best], _WIDTHS_RAD[best], centre))
    # Unbounded heights grow into pairs that cancel, whose variances would swamp the filter.
    tallest = 2 * np.abs(beat).max() + 1
    low, high = np.repeat([[-tallest, 0.01, -4], [tallest, 1, 4]], GAUSSIANS, axis=1)
    return _refitted(beat, np.transpose(found).ravel().clip(low, high), low, high).reshape(3, -1)


def _misfit(beat: Floats, flat: Floats) -> tuple[Floats, Floats]:
    """The sum of the Gaussians less the beat, and its slopes, (BINS, parameters)."""
    heights, widths, centres = flat.reshape(3, -1)
    bells, apart = _bells(widths, centres)
    by_centre = bells * heights * apart / widths
    return bells @ heights - beat, np.hstack([bells, by_centre * apart, by_centre])


def _refitted(beat: Floats, flat: Floats, low: Floats, high: Floats) -> Floats:
    """The parameters after Marquardt's steps, which keep within bounds and are always damped.

    Overlapping Gaussians leave some directions all but free. SciPy's `least_squares` fits no
    better, and lets rounding error steer it along them, so that scores differ between computers.
    """
    damping, (errors, slopes) = 1.0, _misfit(beat, flat)
    for _ in range(_FIT_STEPS):
        uphill = errors @ slopes
        is_free = np.where(uphill > 0, flat > low, flat < high)
        curvature = (slopes * is_free).T @ (slopes * is_free)
        curvature += damping * np.diag(np.diag(curvature) + 1e-3)
        moved = np.clip(flat - np.linalg.solve(curvature, uphill * is_free), low, high)
        tried = _misfit(beat, moved)
        if tried[0] @ tried[0] < (1 - 1e-9) * (errors @ errors):
            flat, (errors, slopes), damping = moved, tried, max(damping / 4, _LEAST_DAMPING)
        else:
            damping *= 4
    return flat


@compiled
def track(
    x: Floats, phase: Floats, heights: Floats, widths: Floats, centres: Floats, step_variance: float
) -> Floats:
    """Her signal in one lead, whose beats differ from their mean by a standard deviation of 1.

    The state is phase and amplitude. The phase is observed all but exactly, which leaves a filter
    of the amplitude alone. `phase` is (samples,) in rad; the next three are from `fit_gaussians`.
    """
    mother = np.empty(len(x))
    level, variance = x[0], OBSERVATION_GAIN
    for n in range(len(x)):
        gain = variance / (variance + OBSERVATION_GAIN)
        level += gain * (x[n] - level)
        mother[n] = level
        variance = (1 - gain) * variance + 1.0
        step = phase[min(n + 1, len(x) - 1)] - phase[n]
        slope = 0.0
        for height, width, centre in zip(heights, widths, centres):  # noqa: B905
            apart = ((phase[n] + step / 2 - centre + np.pi) % (2 * np.pi) - np.pi) / width
            bell = height * np.exp(-0.5 * apart**2) / width
            slope -= apart * bell
            by_width, by_centre = apart * (2 - apart**2), 1 - apart**2
            shape = SHAPE_VARIANCE * (by_width**2 + by_centre**2) / width**2
            variance += (step * bell) ** 2 * (HEIGHT_VARIANCE * apart**2 + shape)
        level += step * slope
        variance += step_variance * slope**2
    return mother
