"""What lossy coding does to a signal: its error, and the height and timing of its peaks."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fetalbench.dsp.summaries import medians
from fetalbench.dsp.windows import beat_windows
from fetalbench.recording import Floats, Ints, Rows


@dataclass(frozen=True, eq=False)
class CodingError:
    """One value per lead, with gaps left out; NaN where a lead gives nothing to divide by."""

    mse_percent: Floats  # the paper's: 100 Σe² / Σx²
    centred_mse_percent: Floats  # the same with the mean taken out of x, so no offset flatters it
    rms: Floats  # in the lead's unit
    largest: Floats  # in the lead's unit


def coding_error(original: Rows, decoded: Iterable[Floats]) -> CodingError:
    """Compare (samples, leads) with its decoded form, which comes as consecutive chunks."""
    count, total, energy, squared, largest, origin = np.zeros((6, original[:1].shape[1]))
    start = 0
    for chunk in decoded:
        x = original[start : start + len(chunk)]
        start += len(chunk)
        present = np.isfinite(x)
        # Sums are taken about each lead's first sample, or a large offset would drown the variance.
        first = x[present.argmax(axis=0), np.arange(x.shape[1])]
        origin = np.where((count == 0) & np.isfinite(first), first, origin)
        error, shifted = np.where(present, chunk - x, 0), np.where(present, x - origin, 0)
        count += present.sum(axis=0)
        total += shifted.sum(axis=0)
        energy += np.sum(shifted**2, axis=0)
        squared += np.sum(error**2, axis=0)
        largest = np.maximum(largest, np.abs(error).max(axis=0))
    mean = _ratio(total, count)
    centred_energy = energy - total * mean
    return CodingError(
        mse_percent=100 * _ratio(squared, centred_energy + count * (origin + mean) ** 2),
        centred_mse_percent=100 * _ratio(squared, centred_energy),
        rms=np.sqrt(_ratio(squared, count)),
        largest=np.where(count > 0, largest, np.nan),
    )


def peak_errors(
    original: Floats, decoded: Floats, fs: float, beats: Ints, span_s: tuple[float, float]
) -> tuple[Floats, Floats]:
    """Each beat's change in height, as a share of the height, and in time, in seconds.

    The signals are one lead, and `beats` are sample numbers. A peak is the extreme in `span_s`
    around a beat, on the side where this lead's beats are larger. Its height is measured from the
    opposite extreme, so the baseline plays no part. Beats at the very ends, at gaps or on a flat
    line are left out.
    """
    before, after = (beat_windows(x, fs, beats, span_s) for x in (original, decoded))
    usable = np.ptp(before, axis=1) > 0  # false at a gap too
    before, after = before[usable], after[usable]
    if not len(before):
        return np.empty(0), np.empty(0)
    typical = np.mean(before - medians(before, 1)[:, None], axis=0)
    side = 1 if typical.max() >= -typical.min() else -1
    # A digitised peak often has several equal samples, and any of them is its place.
    is_top = side * before == np.max(side * before, axis=1, keepdims=True)
    moves = np.argmax(side * after, axis=1)[:, None] - np.arange(before.shape[1])
    nearest = np.argmin(np.where(is_top, np.abs(moves), np.inf), axis=1)
    moved = moves[np.arange(len(moves)), nearest]
    return np.ptp(after, axis=1) / np.ptp(before, axis=1) - 1, moved / fs


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0)
