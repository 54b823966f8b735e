"""The two scores of the PhysioNet/CinC Challenge 2013. Beats are in s, and lower is better."""

import numpy as np

from fetalbench.recording import Floats

_RATES, _DROPPED = 12, 2
_FIRST_RATE_BPM, _FIRST_SPREAD_BPM = 80.0, 40.0


def heart_rate_score(beats_s: Floats, reference_s: Floats) -> float:
    """The mean squared difference between two smoothed rates, in bpm²."""
    if _inside(beats_s, reference_s) is None:
        return np.nan
    # All beats, since an interval that straddles an end of the span counts by its fraction.
    ours, theirs = (_rates(s, reference_s[0], reference_s[-1]) for s in (beats_s, reference_s))
    return float(np.mean((ours - theirs)[_DROPPED:] ** 2))


def interval_score(beats_s: Floats, reference_s: Floats) -> float:
    """The RMS error of the intervals, in per cent of their mean. Papers often call it ms."""
    if (inside := _inside(beats_s, reference_s)) is None:
        return np.nan
    starts_s = reference_s[:-1]
    paired = np.diff(reference_s)[np.searchsorted((starts_s[:-1] + starts_s[1:]) / 2, inside[:-1])]
    return float(100 * np.sqrt(np.mean((np.diff(inside) - paired) ** 2)) / paired.mean())


def _inside(beats_s: Floats, reference_s: Floats) -> Floats | None:
    """The beats from the first reference beat to the last, if they make an interval."""
    if len(reference_s) < 2:
        return None
    inside = beats_s[(beats_s >= reference_s[0]) & (beats_s <= reference_s[-1])]
    return inside if len(inside) > 1 else None


def _rates(beats_s: Floats, start_s: float, end_s: float) -> Floats:
    """Each from the intervals around its time. One far from the last is replaced by that."""
    step_s = (end_s - start_s) / _RATES
    counts = np.interp(start_s + step_s * np.arange(-1, _RATES + 1), beats_s, range(len(beats_s)))
    rates = 60 * (counts[2:] - counts[:-2]) / (2 * step_s)
    last, spread = _FIRST_RATE_BPM, _FIRST_SPREAD_BPM
    for i, rate in enumerate(rates):
        change = abs(rate - last)
        rates[i] = last = last if change > 3 * spread else rate
        spread = max(1.0, spread + (change - spread) / 20)
    return rates
