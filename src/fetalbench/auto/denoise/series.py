"""Denoising a series with one value per beat. `values`, `times` and `variances` are (beats,)."""

from functools import lru_cache

import numpy as np
from scipy import fft, linalg

from fetalbench.auto.denoise.whiten import MEDIAN_OF_SQUARED_NORMAL
from fetalbench.recording import Floats

_LEVELS = 4.0 ** np.arange(-2, 7)  # signal-to-noise ratios tried
_COMPLEXITY_COST = 2.0  # twice the log-likelihood that a spectral peak must add
_STEP_COST = 2.0
_FEWEST_BEATS = 8
_LEAST_OWN_JERK = 0.15  # of the variance that noise gives to third differences
_BREAK = 12.0  # squared deviations


@lru_cache(maxsize=8)
def _spectra(count: int) -> tuple[Floats, Floats]:
    """The noise's share, (spectra, frequencies), and the cost of each possible spectrum."""
    turn = np.pi * (np.arange(count) + 0.5) / count
    drifts = [1 / (1 + (turn / width) ** 2) for width in (0.03, 0.1, 0.3)]
    drifts += [1 / (1 + (turn / width) ** 4) for width in (0.2, 0.6)]
    breaths = [1 / (1 + ((turn - at) / 0.15) ** 2) for at in np.linspace(0.3, np.pi, 12)]
    peaks = np.array(drifts + breaths)
    peaks = (_LEVELS[:, None, None] * peaks / peaks.mean(axis=1, keepdims=True)).reshape(-1, count)
    peaks = np.vstack([np.zeros(count), peaks])
    floors = np.append(0.0, _LEVELS[1:])
    costs = np.tile(_COMPLEXITY_COST * (np.arange(len(peaks)) > 0), len(floors))
    spectra = (floors[:, None, None] + peaks).reshape(-1, count)
    return 1 / (1 + spectra), costs + np.log1p(spectra).sum(axis=1)


def smooth_series(values: Floats, variances: Floats) -> Floats:
    """The posterior mean of a series about zero that may drift, swing, scatter, or step once."""
    usual = float(np.median(variances))
    # A beat in a burst of noise is trusted less before the filter, which treats all alike.
    doubt = np.maximum(variances / usual, 1.0)
    spread = max(np.median(values**2) / usual, 1.0)
    values = values * np.minimum(1.0, (spread + 1) / (spread + doubt))
    smooth, deviance = _wiener(values, usual)
    if len(values) < _FEWEST_BEATS:
        return smooth
    step = _likeliest_step(values, usual)
    beside_step, its_deviance = _wiener(values - step, usual)
    is_sudden = its_deviance + np.log(len(values)) + _STEP_COST < deviance
    return step + beside_step if is_sudden else smooth


def _wiener(values: Floats, variance: float) -> tuple[Floats, float]:
    """The mean of all the spectra's Wiener filters, weighted by evidence, and the best deviance."""
    coefficients = fft.dct(values, norm="ortho")
    noise_shares, costs = _spectra(len(values))
    deviance = noise_shares @ (coefficients**2 / variance) + costs
    weights = np.exp((deviance.min() - deviance) / 2)
    gain = 1 - weights @ noise_shares / weights.sum()
    return fft.idct(coefficients * gain, norm="ortho"), float(deviance.min())


def _likeliest_step(values: Floats, variance: float) -> Floats:
    """One change of level, about zero, averaged over the places where it may be."""
    before = np.arange(1, len(values))
    after = len(values) - before
    sums = np.cumsum(values - values.mean())[:-1]
    evidence = sums**2 * len(values) / (before * after) / (2 * variance)
    chance = np.exp(evidence - evidence.max())
    is_before = np.arange(len(values)) < before[:, None]
    levels = np.where(is_before, (sums / before)[:, None], (-sums / after)[:, None])
    return chance @ levels / chance.sum()


def smooth_times(times: Floats, variances: Floats) -> Floats:
    """Beat times in any unit, less the jitter that the rhythm's steadiness shows to be noise."""
    if len(times) < _FEWEST_BEATS:
        return times
    stencil = np.array([-1.0, 3.0, -3.0, 1.0])
    jerks = np.diff(times, 3)
    from_noise = np.convolve(variances, stencil**2, "valid")
    usual = np.median(from_noise)
    own = max(np.median(jerks**2) / MEDIAN_OF_SQUARED_NORMAL - usual, _LEAST_OWN_JERK * usual)
    # A premature beat or a pause is no jitter: the rhythm is free wherever it clearly breaks.
    freedom = np.where(jerks**2 > _BREAK * (own + from_noise), 100 * jerks**2, own)
    system = np.zeros((4, len(jerks)))  # the lower bands of D diag(variances) D' + diag(freedom)
    for lag in range(4):
        products = stencil[lag:] * stencil[: 4 - lag]
        system[lag] = np.correlate(variances[lag:], products, "valid")
    system[0] += freedom
    solved = linalg.solveh_banded(system, jerks, lower=True)
    return times - variances * np.convolve(solved, stencil)
