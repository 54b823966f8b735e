"""The search for a fetal rhythm in one segment: rough guesses, refined by a matched filter."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from fetalbench.auto.ecg.matched_filter import REACH, MatchedFilter
from fetalbench.auto.ecg.mother import trust_between_complexes
from fetalbench.detect.ica import independent_sources
from fetalbench.detect.rhythm import Pace, track
from fetalbench.detect.sources import WORKING_HZ, smooth
from fetalbench.dsp.filters import bandpass
from fetalbench.dsp.summaries import median
from fetalbench.dsp.windows import nearest
from fetalbench.recording import Bools, Floats, Ints

PACE = Pace(
    shortest_s=0.24,
    longest_s=1.1,
    jitter=0.025,
    jump_cost=7.0,
    break_cost=12.0,
    usual_s=(0.33, 0.52),
    unusual_cost=1.0,
)
GUESS_BAND_HZ = (14.0, 55.0)
MOST_SOURCES = 24
GUESSES = 4
FIRST_ROUNDS, LAST_ROUNDS = 2, 2
FEWEST_BEATS = 6
SAME_BEAT = 0.05 * WORKING_HZ
CERTAIN = 4.5  # standard deviations; real noise has heavy tails, so more than this proves no more
ODD_SHAPE_COST = 6.0


@dataclass(frozen=True, eq=False)
class Series:
    """A proposed series of beats. Each array but the last is (beats,)."""

    beats: Ints  # sample numbers at 250 Hz
    score: float  # log-likelihood against no rhythm at all
    offsets: Floats  # from each beat to the peak of its complex, in samples
    evidence: Floats  # for each beat, as log-likelihood
    match: Floats  # (samples,): the filter's output, in standard deviations of the noise


class Search:
    """A search for rhythms in `x`. That and its mask `live` are (samples, leads) at 250 Hz, and
    beats are sample numbers at that rate. Searches at several paces share all that they can."""

    def __init__(self, x: Floats, live: Bools, maternal_beats: Ints) -> None:
        band = bandpass(x, WORKING_HZ, *GUESS_BAND_HZ)
        self._trust = trust_between_complexes(band, maternal_beats)
        self._matched = MatchedFilter(x, live, self._trust)
        self._peaks = _peaks(band * live, self._trust)
        self._known: dict[tuple[bytes, Pace], Series | None] = {}

    def likeliest(self, pace: Pace = PACE) -> Series | None:
        """The likeliest series, if there is any. It may well be noise, or the mother's."""
        tried = (self._refined(guess, FIRST_ROUNDS, pace) for guess in _guesses(self._peaks, pace))
        best = max(filter(None, tried), key=lambda series: series.score, default=None)
        return best and self._refined(best.beats, LAST_ROUNDS, pace)

    def _refined(self, beats: Ints, rounds: int, pace: Pace) -> Series | None:
        series = None
        for _ in range(rounds):
            if (key := (beats.tobytes(), pace)) not in self._known:  # guesses meet, and settle
                self._known[key] = _retrack(self._matched, beats, pace)
            if (series := self._known[key]) is None:
                break
            beats = np.clip(
                series.beats + round(np.median(series.offsets)), 0, len(self._trust) - 1
            )
        return series


def _levelled(x: Floats, trust: Floats) -> Floats:
    """Each column over its local root mean square, so that bursts stand no higher than the rest."""
    power = smooth(x**2 * trust[:, None], 0.5) / smooth(trust, 0.5)[:, None]
    return x * np.sqrt(trust[:, None] / (power + 1e-6 * power.mean(axis=0) + 1e-100))


def _peaks(x: Floats, trust: Floats) -> list[tuple[Ints, Floats]]:
    """The peaks of each lead and of each of their sources, either way up, with their evidence."""
    columns = leads = _levelled(x, trust)
    if x.shape[1] > 1:
        # Levelling each lead by itself suits bursts in single leads, but bends the mixing.
        total = smooth(np.sum(x**2, axis=1) * trust, 0.5)
        together = x * np.sqrt(trust / (total + 1e-6 * total.mean()))[:, None]
        sources = [independent_sources(y, MOST_SOURCES) for y in (leads, together)]
        columns = _levelled(np.vstack([y.T for y in (leads, *sources)]).T, np.ones(len(x)))
    found = []
    for column in (*columns.T, *-columns.T):
        inner = column[1:-1]
        peaks = 1 + np.flatnonzero((inner >= 0.7) & (inner > column[:-2]) & (inner > column[2:]))
        found.append((peaks, 2.5 * (np.minimum(column[peaks], 3.5) - 1.1)))
    return found


def _guesses(peaks: list[tuple[Ints, Floats]], pace: Pace) -> list[Ints]:
    """The most regular distinct series of beats among the `peaks`."""
    ranked = [track(*own, WORKING_HZ, pace) for own in peaks]
    guesses: list[Ints] = []
    for beats, _ in sorted(ranked, key=lambda entry: -entry[1]):
        if len(beats) < FEWEST_BEATS:
            continue
        if not any(_shared(beats, other) > 0.7 for other in guesses):
            guesses.append(beats)
        if len(guesses) == GUESSES:
            break
    return guesses


def _shared(beats: Ints, others: Ints) -> float:
    close = np.abs(beats - nearest(others, beats)) <= SAME_BEAT
    return close.sum() / max(len(beats), len(others))


def _retrack(matched: MatchedFilter, beats: Ints, pace: Pace) -> Series | None:
    """Learn the complex from `beats`, and choose the beats anew."""
    response = matched.respond(beats)
    between = response.match != 0
    between.put(beats[:, None] + np.arange(-REACH, REACH + 1), False, mode="clip")
    if not between.any():
        return None
    match = response.match / np.sqrt(np.mean(response.match[between] ** 2))
    sensitivity = response.sensitivity
    # Least squares, except that no beat may count for much more than most do.
    heard = sensitivity[beats] + 1e-100
    weights = np.minimum(heard, 2 * np.quantile(heard, 0.3)) ** 2
    gain = np.average(match[beats] / heard, weights=weights)
    if not gain > 0:
        return None

    peaks = signal.find_peaks(match)[0]
    expected = gain * sensitivity[peaks]
    height = np.minimum(match[peaks] / np.maximum(expected, CERTAIN) * CERTAIN, CERTAIN + 1)
    expected = np.minimum(expected, CERTAIN)
    # An ectopic beat matches badly, but it still has the power of a beat.
    quiet, loud = median(matched.power[between]), np.median(matched.power[beats])
    power = np.clip((matched.power[peaks] - quiet) / max(loud - quiet, 2 * quiet), 0, 1)
    evidence = np.maximum(
        expected * (np.maximum(height, 0) - expected / 2),
        expected**2 * (power - 0.5) - ODD_SHAPE_COST,
    )
    loud_enough = matched.power[peaks] > 2 * quiet
    evidence[loud_enough] = np.maximum(evidence[loud_enough], -ODD_SHAPE_COST / 2)
    found, score = track(peaks, evidence, WORKING_HZ, pace)
    if len(found) < FEWEST_BEATS:
        return None

    before, top, after = match[found - 1], match[found], match[found + 1]
    vertex = (before - after) / np.minimum(2 * (before - 2 * top + after), -1e-12)
    peak = np.sum(response.template**2, axis=1).argmax() - REACH
    return Series(found, score, vertex + peak, evidence[np.searchsorted(peaks, found)], match)
