"""The first heart sounds in an envelope whose period is known."""

import numpy as np
from scipy import ndimage

from fetalbench.detect.sounds.envelopes import ENVELOPE_HZ
from fetalbench.recording import Floats, Ints
from fetalbench.support.jit import compiled

TIGHTNESS = 150.0  # cost per squared relative departure of an interval from the period
SHORTEST, LONGEST = 0.7, 1.4  # intervals, in periods
SYSTOLE_S = (0.11, 0.22)
LONGEST_SYSTOLE = 0.45  # of the period; nearer a half, timing cannot tell S1 from S2
CLEAR_SOUND = 0.5  # height of the mean envelope, in local standard deviations
FAINTEST_END = 0.4  # of the median beat's height


def place_beats(envelope: Floats, periods: Floats) -> Floats:
    """S1 positions in envelope samples, with fractions. `periods` is in samples, one per sample."""
    beats = chain(envelope, periods)
    lead = _lead_of_s1(envelope, beats, float(np.median(periods)))
    if lead:
        # The chain followed S2. Reward each S1 for the S2 after it, which S2 itself lacks.
        later = np.pad(envelope[lead:], (0, lead))
        beats = chain(envelope + ndimage.maximum_filter1d(later, 5), periods)
    return _refine(envelope, _trim(envelope, beats))


@compiled
def chain(envelope: Floats, periods: Floats) -> Ints:
    """The loudest sequence of samples about a period apart, by dynamic programming."""
    total = envelope.copy()
    previous = np.full(len(envelope), -1)
    for i in range(len(envelope)):
        best = 0.0 if i < periods[i] else -np.inf
        per_period, origin = 1 / periods[i], -1
        for gap in range(int(SHORTEST * periods[i]), min(i, int(LONGEST * periods[i])) + 1):
            value = total[np.uint64(i - gap)] - TIGHTNESS * (gap * per_period - 1) ** 2
            best, origin = max(best, value), i - gap if value > best else origin
        total[i], previous[i] = total[i] + best, origin
    tail = max(0, len(envelope) - int(periods[-1]) - 1)
    beats = [tail + int(np.argmax(total[tail:]))]
    while previous[beats[-1]] >= 0:
        beats.append(previous[beats[-1]])
    return np.array(beats[::-1])


def _lead_of_s1(envelope: Floats, beats: Ints, period: float) -> int:
    """Samples by which a clear sound precedes the beats by a systole; 0 if there is none."""
    longest = min(SYSTOLE_S[1] * ENVELOPE_HZ, LONGEST_SYSTOLE * period)
    gaps = np.arange(round(SYSTOLE_S[0] * ENVELOPE_HZ), round(longest) + 2)
    inner = beats[(beats >= gaps[-1]) & (beats < len(envelope) - gaps[-1]), None]
    if len(inner) == 0:
        return 0
    before, after = envelope[inner - gaps].mean(axis=0), envelope[inner + gaps].mean(axis=0)
    peak = int(before.argmax())
    clear = 0 < peak < len(gaps) - 1 and before[peak] > max(CLEAR_SOUND, after.max())
    return int(gaps[peak]) if clear else 0


def _trim(envelope: Floats, beats: Ints) -> Ints:
    """Drop the beats that the chain drew into the quiet before and after the sounds."""
    heard = np.flatnonzero(envelope[beats] >= FAINTEST_END * np.median(envelope[beats]))
    return beats[heard[0] : heard[-1] + 1] if len(heard) else beats[:0]


def _refine(envelope: Floats, beats: Ints) -> Floats:
    """Move each beat to the top of a parabola through its neighbours."""
    left, middle, right = (envelope.take(beats + k, mode="clip") for k in (-1, 0, 1))
    bend = left - 2 * middle + right
    shift = np.divide(left - right, 2 * bend, out=np.zeros(len(beats)), where=bend < 0)
    return np.clip(beats + np.clip(shift, -1, 1), 0, len(envelope) - 1)
