"""A mother wavelet shaped like a heartbeat: a sum of Gaussians, mirrored to be odd.

The normal maternal and fetal beats are those of Almagro et al. (2006), from their tables 1 and 2.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from fetalbench.errors import InputError
from fetalbench.recording import Floats

DESIGN_FS = 500.0  # Hz, the rate at which the paper draws its beats

# The tables give only the size of the QRS complex, so its outline is an assumption: straight
# lines through onset, Q, R, S and end, as shares of its width and of its peak-to-peak height.
QRS_TIMES = (0.0, 0.15, 0.5, 0.85, 1.0)
QRS_HEIGHTS = (0.0, -0.075, 0.875, -0.125, 0.0)

GAUSSIANS = 8
TRIAL_WIDTHS = 12  # widths tried as the start of each new Gaussian
FIT_EVALUATIONS = 60  # per added Gaussian; the error has levelled off by then

Gaussian = tuple[float, float, float]  # height, centre in s, standard deviation in s


@dataclass(frozen=True)
class NormalBeat:
    """The middle of each range of normal values."""

    qrs_uv: float
    qrs_s: float
    t_uv: float
    t_s: float
    qt_s: float
    rate_bpm: float

    def draw(self, fs: float = DESIGN_FS) -> Floats:
        """One heart period as one lead in µV, from the QRS onset. The T wave is half a sine."""
        time_s = np.arange(round(fs * 60 / self.rate_bpm)) / fs
        qrs = np.interp(time_s / self.qrs_s, QRS_TIMES, QRS_HEIGHTS)
        through_t = np.clip((time_s - (self.qt_s - self.t_s)) / self.t_s, 0, 1)
        return self.qrs_uv * qrs + self.t_uv * np.sin(np.pi * through_t)


MATERNAL = NormalBeat(qrs_uv=1600, qrs_s=0.09, t_uv=250, t_s=0.18, qt_s=0.41, rate_bpm=80)
FETAL = NormalBeat(qrs_uv=30, qrs_s=0.035, t_uv=5.25, t_s=0.115, qt_s=0.225, rate_bpm=140)


@dataclass(frozen=True)
class MotherWavelet:
    """ψ(t) = m(t) for t > 0 and −m(−t) for t < 0, with m a sum of Gaussians; t of any shape."""

    gaussians: tuple[Gaussian, ...]

    def __call__(self, time_s: Floats) -> Floats:
        return np.sign(time_s) * gaussian_sum(self.gaussians, np.abs(time_s))


def gaussian_sum(gaussians: tuple[Gaussian, ...], time_s: Floats) -> Floats:
    """The sum of the Gaussians at each time, in the shape of `time_s`."""
    total = np.zeros(np.shape(time_s))
    for height, centre_s, width_s in gaussians:
        total += height * np.exp(-0.5 * ((time_s - centre_s) / width_s) ** 2)
    return total


def fit_gaussians(beat: ArrayLike, fs: float, count: int = GAUSSIANS) -> tuple[Gaussian, ...]:
    """The least-squares fit of `count` Gaussians to one lead's beat, which starts at time 0.

    Gaussians join one at a time, each where it explains most of what is left, and all are then
    refined together. That needs no starting values, so it suits a beat of any shape.
    """
    from scipy.optimize import least_squares

    target = np.asarray(beat, dtype=np.float64)
    if target.ndim != 1 or len(target) < 3 * count:
        raise InputError(f"A template beat must be one lead of at least {3 * count} samples.")
    if not (np.isfinite(target).all() and target.any() and 0 < fs < np.inf):
        raise InputError("A template beat needs a positive rate, no gaps, and a value besides 0.")
    peak = np.abs(target).max()
    target = target / peak
    # Rows are height, centre and width, in samples.
    lowest = np.array([[-4.0], [0.0], [0.5]])
    highest = np.array([[4.0], [len(target) - 1.0], [len(target)]])
    found = np.empty((3, 0))
    for joined in range(1, count + 1):
        found = np.column_stack([found, _best_addition(-_misfit(found.ravel(), target))])
        found = least_squares(
            _misfit,
            np.clip(found, lowest, highest).ravel(),
            _misfit_slopes,
            bounds=(lowest.repeat(joined), highest.repeat(joined)),
            x_scale="jac",
            max_nfev=FIT_EVALUATIONS,
            args=(target,),
        ).x.reshape(3, -1)
    in_time_order = found[:, np.argsort(found[1])].T
    return tuple((float(h * peak), float(c / fs), float(w / fs)) for h, c, w in in_time_order)


def _bells(parameters: Floats, length: int) -> tuple[Floats, Floats]:
    """Gaussians of height 1, and distances from their centres in widths: (length, Gaussians)."""
    _, centres, widths = parameters.reshape(3, -1)
    distances = (np.arange(length)[:, None] - centres) / widths
    return np.exp(-0.5 * distances**2), distances


def _misfit(parameters: Floats, target: Floats) -> Floats:
    return _bells(parameters, len(target))[0] @ parameters.reshape(3, -1)[0] - target


def _misfit_slopes(parameters: Floats, target: Floats) -> Floats:
    heights, _, widths = parameters.reshape(3, -1)
    bells, distances = _bells(parameters, len(target))
    by_centre = bells * distances * heights / widths
    return np.hstack([bells, by_centre, by_centre * distances])


def _best_addition(left: Floats) -> tuple[float, float, float]:
    """Height, centre and width, in samples, of the Gaussian that matches `left` best."""
    lags = np.arange(1 - len(left), len(left))
    candidates = []
    for width in np.geomspace(1, len(left) / 4, TRIAL_WIDTHS):
        bell = np.exp(-0.5 * (lags / width) ** 2)
        overlap = np.convolve(bell, left, "valid")
        energy = np.convolve(bell**2, np.ones(len(left)), "valid")
        gain = overlap**2 / energy
        centre = int(np.argmax(gain))
        candidates.append((gain[centre], overlap[centre] / energy[centre], float(centre), width))
    return max(candidates)[1:]


def wavelet_from_beat(beat: ArrayLike, fs: float, count: int = GAUSSIANS) -> MotherWavelet:
    """The wavelet of any beat: one lead, in any unit, from its QRS onset, with a baseline of 0."""
    gaussians = fit_gaussians(beat, fs, count)
    peak = float(np.abs(gaussian_sum(gaussians, np.arange(np.size(beat)) / fs)).max())
    return MotherWavelet(tuple((h / peak, centre, width) for h, centre, width in gaussians))


@cache
def maternal_wavelet() -> MotherWavelet:
    """The paper's wavelet, from the normal maternal beat."""
    return wavelet_from_beat(MATERNAL.draw(), DESIGN_FS)
