"""Adaptive cancellation of the maternal ECG: recursive least squares by QR updates (QRD-RLS).

Each abdominal lead is predicted from the last few samples of every thoracic reference, and what
the prediction leaves is the fetal ECG. The triangular factor depends on the references alone, so
all leads are rotated along with it as extra columns, and no weights are ever solved for.

The Givens rotations are in Gentleman's form, without square roots: the factor is held as
sqrt(diagonal) times a triangle with ones on its diagonal.
"""

import math

import numpy as np

from fetalbench.errors import InputError
from fetalbench.recording import Floats
from fetalbench.support.jit import compiled

PAPER_FS = 2048.0  # Hz; the rate for which taps and forgetting are stated

# A column that the others explain to within this share of its energy holds only rounding error.
# Its diagonal is kept from falling further, or the filter would fit the leads with that error.
RANK_FLOOR = 1e-20
# What a silent signal leaves behind decays for ever, and would end in slow subnormal numbers
# and 0/0. These two limits lie far below anything measured, in any unit.
LEAST_ENERGY = 1e-200
NEGLIGIBLE = 1e-100
SWEEP_SAMPLES = 1024  # how often negligible entries are cleared
BLOCK_SAMPLES = 32  # rotated together, row by row, while they are in the fastest cache


def settings_at_rate(fs: float, taps: int = 20, forgetting: float = 0.999) -> tuple[int, float]:
    """The taps and forgetting factor that span the same time at `fs` as these do at 2048 Hz."""
    return math.ceil(taps * fs / PAPER_FS), forgetting ** (PAPER_FS / fs)


def check_settings(taps: int, forgetting: float) -> None:
    if isinstance(taps, bool) or not isinstance(taps, int | np.integer) or taps < 1:
        raise InputError(f"taps must be a whole number of 1 or more, not {taps!r}.")
    if not isinstance(forgetting, int | float | np.number) or not 0 < forgetting <= 1:
        raise InputError(
            f"forgetting must be above 0 and at most 1, such as 0.999, not {forgetting!r}."
        )


class QrdRls:
    """A canceller that keeps its state, so that a recording can be fed to `process` in chunks."""

    def __init__(self, leads: int, references: int, taps: int = 20, forgetting: float = 0.999):
        check_settings(taps, forgetting)
        weights = references * taps
        self._leads = leads
        self._forgetting = float(forgetting)
        self._history = np.zeros((taps - 1, references))
        self._triangle = np.zeros((weights, weights + leads))
        self._diagonal = np.zeros(weights)
        self._energy = np.zeros(weights)
        self._seen = 0

    def process(self, abdominal: Floats, thoracic: Floats) -> Floats:
        """The a-posteriori errors of the next chunk. All are (samples, leads), without gaps."""
        expected = (len(abdominal), self._leads), (len(abdominal), self._history.shape[1])
        if (abdominal.shape, thoracic.shape) != expected:
            raise InputError(
                f"Expected abdominal and thoracic leads of shapes {expected[0]} and {expected[1]}, "
                f"not {abdominal.shape} and {thoracic.shape}."
            )
        if not (np.isfinite(abdominal).all() and np.isfinite(thoracic).all()):
            raise InputError(
                "The canceller cannot take NaN or infinite samples. Bridge them first."
            )
        errors = np.array(abdominal, dtype=float, order="C")
        references = np.ascontiguousarray(np.concatenate([self._history, thoracic]), dtype=float)
        state = self._triangle, self._diagonal, self._energy
        done = 0
        while done < len(errors):
            # Sweeps go by the count of all samples, so that chunking cannot change the output.
            part = errors[done : done + SWEEP_SAMPLES - self._seen % SWEEP_SAMPLES]
            _cancel_in_place(part, references[done:], *state, self._forgetting)
            done += len(part)
            self._seen += len(part)
            if self._seen % SWEEP_SAMPLES == 0:
                self._triangle[np.abs(self._triangle) < NEGLIGIBLE] = 0.0
        self._history = references[len(errors) :].copy()
        return errors


def cancel(
    abdominal: Floats, thoracic: Floats, taps: int = 20, forgetting: float = 0.999
) -> Floats:
    """`abdominal` less what `thoracic` predicts of it. Each is (samples, leads), or one lead."""
    leads, references = (x[:, None] if x.ndim == 1 else x for x in (abdominal, thoracic))
    canceller = QrdRls(leads.shape[1], references.shape[1], taps, forgetting)
    return canceller.process(leads, references).reshape(abdominal.shape)


@compiled
def _cancel_in_place(
    leads: Floats,
    references: Floats,  # (samples, references), starting taps - 1 samples before `leads`
    triangle: Floats,  # (weights, weights + leads)
    diagonal: Floats,  # (weights,)
    energy: Floats,  # (weights,)
    forgetting: float,
) -> None:
    """Replace (samples, leads) `leads` by their errors, and update the state in place."""
    weights, width = triangle.shape
    taps = weights // references.shape[1]
    rows = np.empty((BLOCK_SAMPLES, width))
    shares = np.empty(BLOCK_SAMPLES)  # per sample, the product of its squared cosines so far
    rotations = np.empty((BLOCK_SAMPLES, 3))
    for first in range(0, len(leads), BLOCK_SAMPLES):
        count = min(BLOCK_SAMPLES, len(leads) - first)
        for n in range(count):
            shares[n] = 1.0
            for reference in range(references.shape[1]):
                for lag in range(taps):
                    rows[n, reference * taps + lag] = references[
                        first + n + taps - 1 - lag, reference
                    ]
            for lead in range(leads.shape[1]):
                rows[n, weights + lead] = leads[first + n, lead]
        for i in range(weights):
            column = references[first + taps - 1 - i % taps :, i // taps]
            pivot, total = diagonal[i], energy[i]
            for n in range(count):
                total = forgetting * total + (column[n] * column[n] + LEAST_ENERGY)
                pivot, shares[n], rotations[n, 0], rotations[n, 1], rotations[n, 2] = _rotation(
                    forgetting * pivot, RANK_FLOOR * total, rows[n, i], shares[n]
                )
            diagonal[i], energy[i] = pivot, total
            _rotate(triangle, i, rows, rotations, count)
        for n in range(count):
            for lead in range(leads.shape[1]):
                leads[first + n, lead] = shares[n] * rows[n, weights + lead]


@compiled
def _rotation(
    pivot: float, floor: float, entry: float, share: float
) -> tuple[float, float, float, float, float]:
    """Absorb `entry` into `pivot`: the new pivot and share, then the three factors of `_rotate`."""
    if share < NEGLIGIBLE:  # earlier rows fit this sample exactly
        return pivot, 0.0, 1.0, 0.0, 0.0
    rescale = 1.0
    if pivot < floor:  # raise the factor's diagonal entry, and keep the rest of its row as it is
        pivot, rescale = floor, math.sqrt(pivot / floor)
    grown = pivot + share * entry * entry
    cosine = pivot / grown
    return grown, share * cosine, cosine * rescale, share * entry / grown, entry * rescale


@compiled
def _rotate(triangle: Floats, i: int, rows: Floats, rotations: Floats, count: int) -> None:
    """Rotate the first `count` rows in turn against row `i` of the triangle.

    `triangle` is (weights, weights + leads), `rows` (samples, the same), `rotations` (samples, 3).
    """
    # Unsigned indices spare numba its check for negative ones, which would stop vectorisation.
    start, stop = np.uint64(i + 1), np.uint64(triangle.shape[1])
    for n in range(count):
        cosine, sine, entry = rotations[n, 0], rotations[n, 1], rotations[n, 2]
        for k in range(start, stop):
            old, new = triangle[i, k], rows[n, k]
            triangle[i, k] = cosine * old + sine * new
            rows[n, k] = new - entry * old
