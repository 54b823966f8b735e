"""Fetal beats in leads without the mother, and the decision whether a rhythm is a fetus.

Beats are sample numbers: at `fs` where a function takes that, and otherwise at 250 Hz.
"""

from dataclasses import dataclass, replace

import numpy as np

from fetalbench.abdominal.steps import Leads, after_template, without_mains
from fetalbench.auto.ecg.mother import (
    FEWEST_MATERNAL_BEATS,
    SLOWEST_ALONE_BPM,
    at_her_rate,
    follows_mother,
)
from fetalbench.auto.ecg.search import PACE, Search, Series
from fetalbench.detect.sources import (
    OVERLAP_S,
    SEGMENT_S,
    WORKING_HZ,
    joined,
    searchable,
    working_copy,
)
from fetalbench.dsp.gaps import bridge
from fetalbench.dsp.running import running_median
from fetalbench.dsp.windows import beats_in, cut, overlapping_segments
from fetalbench.recording import Bools, Floats, Ints

ANY_PACE = replace(PACE, shortest_s=0.18, longest_s=1.35)
SLOW_PACE = replace(ANY_PACE, shortest_s=0.65, jitter=0.05, unusual_cost=0.0)
USUAL_BPM = (105.0, 200.0)
CLEAR_SUPPORT = 3.5  # noise, and what is left of a larger heart, stay under this
TWIN_SUPPORT = 6.0  # more, since the first fetus leaves remnants too
CLEAR_SHARE = 0.6  # of the first rhythm's time, through which a second must be followed
EVEN_UP_TO_S = 0.6  # longer intervals may vary more, in proportion
_REACH = round(0.06 * WORKING_HZ)

BAND_HZ = (5.0, 110.0)
SHORTEST_S = 3.0
FEWEST_BEATS = 10
# Support is a beat's log-likelihood less the cost of its place in the rhythm. The best series in
# pure noise has a mean of about 1, give or take 1.2/sqrt(beats); a clear one has 10.
NOISE_SUPPORT, NOISE_MARGIN, FULL_SUPPORT = 1.15, 5.0, 10.0
SWITCH_COST = 7.0  # of passing between a stretch with a fetal signal and one without
ABSENT = -6.0  # evidence below which the rhythm has only stepped across a pause
UNEVEN = 0.06  # median relative change of interval; random spikes exceed it
MISSED_BEAT = 1.6  # times the usual interval nearby


@dataclass(frozen=True, eq=False)
class Rhythm:
    beats: Ints  # sample numbers at the leads' own rate
    quality: float  # 0 to 1: how clearly the beats stand out, and how evenly they come


def find_rhythms(residual: Floats, fs: float, hers: Ints | None) -> list[Rhythm]:
    """The fetal rhythms in (samples, leads): none, one, or with twins two, the clearer first.
    `hers` are the mother's beats, or None if they were not sought."""
    x, live = working_copy(residual, fs, BAND_HZ)
    mother = (np.asarray([] if hers is None else hers) * WORKING_HZ / fs).astype(np.int64)
    if not x.size or (hers is not None and len(mother) < FEWEST_MATERNAL_BEATS):
        return []
    search = Search(x, live, mother)
    first = search.likeliest(ANY_PACE)
    if first is None or not _is_clear(first):
        # The few beats of a slow heart can lose to the many peaks of noise.
        if (slow := search.likeliest(SLOW_PACE)) and _is_clear(slow):
            first = slow
        elif first is None or not _is_usual(first.beats):
            first = search.likeliest(PACE)  # the wide search finds more in noise too
    if first is None or not (found := _as_fetus(first, mother, fs)):
        return []
    if not _is_clear(first):
        return [found]
    second = Search(_without(x, first), live, mother).likeliest(PACE)
    if second is None or np.median(support_of(second)) < TWIN_SUPPORT:
        return [found]
    other = _as_fetus(second, mother, fs)
    is_own = not follows_mother(second.beats, first.beats) and not at_her_rate(
        second.beats, first.beats, WORKING_HZ
    )
    if other and is_own and _seconds(other.beats) > CLEAR_SHARE * _seconds(found.beats):
        return [found, other]
    return [found]


def _as_fetus(series: Series, mother: Ints, fs: float) -> Rhythm | None:
    """The series as a `Rhythm` at `fs`, if it is credible. `mother` is at 250 Hz.
    A clear series may have her rate, as long as it does not keep step with her."""
    kept = where_present(series)
    slowness = float(np.median(np.diff(series.beats))) / WORKING_HZ / EVEN_UP_TO_S
    if not is_credible(series, kept, mother, UNEVEN * max(1.0, slowness)):
        return None
    if at_her_rate(series.beats[kept], mother, WORKING_HZ, roughly=not _is_clear(series)):
        return None
    beats = np.rint((series.beats + series.offsets)[kept] * fs / WORKING_HZ).astype(np.int64)
    return Rhythm(beats, float(np.clip(support_of(series)[kept].mean() / FULL_SUPPORT, 0, 1)))


def _is_clear(series: Series) -> bool:
    return bool(np.median(support_of(series)) > CLEAR_SUPPORT)


def _is_usual(beats: Ints) -> bool:
    return bool(USUAL_BPM[0] < 60 * WORKING_HZ / np.median(np.diff(beats)) < USUAL_BPM[1])


def _seconds(beats: Ints) -> float:
    return len(beats) * float(np.median(np.diff(beats)))


def _without(x: Floats, series: Series) -> Floats:
    """(samples, leads) less the series' complexes, each fitted by the main shapes among them."""
    rows = cut(x, series.beats, _REACH, _REACH) * np.hanning(2 * _REACH + 3)[1:-1, None] ** 0.25
    flat = rows.reshape(len(rows), -1)
    axes = np.linalg.svd(flat, full_matrices=False)[2][:4]
    rest = np.pad(x, ((_REACH, _REACH), (0, 0)))
    for beat, fitted in zip(series.beats, (flat @ axes.T @ axes).reshape(rows.shape), strict=True):
        rest[beat : beat + len(fitted)] -= fitted
    return rest[_REACH:-_REACH]


@dataclass(frozen=True, eq=False)
class FetalRhythm:
    """What was found. Without a credible rhythm there are no beats and no rate."""

    beats: Ints  # sample numbers at the leads' own rate
    credible: bool
    quality: float  # 0 to 1: how clearly the beats stand out, and how evenly they come
    fhr_bpm: float | None  # the mean rate; intervals across gaps and missed beats do not count
    coverage: float  # the fraction of the recording in which the rhythm was followed


def detect_in_abdominal(abdominal: Floats, fs: float) -> FetalRhythm:
    """Fetal beats in raw (samples, leads), in which NaN marks a gap.

    The studies take these for the reference where a recording has no labels.
    """
    leads = after_template(without_mains(Leads.of(bridge(searchable(abdominal, fs)), fs)))
    return find_fetal_beats(leads.abdominal, fs, leads.maternal_beats)


def find_fetal_beats(
    residual: Floats, fs: float, maternal_beats: Ints | None = None
) -> FetalRhythm:
    """Fetal beats in finite (samples, leads), a minute at a time, without `ecg`'s wider search.

    Give `maternal_beats` where they are known. A series that keeps step with them or has their
    rate is rejected, and so is any in a minute that has none, since it might be hers. Without
    them, a rhythm below 105 bpm is rejected for the same reason.
    """
    residual = searchable(residual, fs, finite=True)
    mother = np.unique([] if maternal_beats is None else maternal_beats)
    found, support = [], []
    segments = overlapping_segments(len(residual), fs, SEGMENT_S, OVERLAP_S)
    for span, own in segments if len(residual) >= SHORTEST_S * fs else ():
        x, live = working_copy(residual[span], fs, BAND_HZ)
        hers = beats_in(mother, span.start, span.stop - span.start)
        hers = (hers * WORKING_HZ / fs).astype(np.int64)
        if not x.size or (maternal_beats is not None and len(hers) < FEWEST_MATERNAL_BEATS):
            continue
        series = Search(x, live, hers).likeliest()
        if series is None:
            continue
        kept = where_present(series)
        if is_credible(series, kept, hers):
            found.append(
                (span.start + (series.beats + series.offsets)[kept] * fs / WORKING_HZ, own)
            )
            support.append(support_of(series)[kept])

    beats = joined(found, len(residual), fs, PACE.shortest_s)
    intervals_s = unbroken_intervals(beats, fs)
    if len(intervals_s) < FEWEST_BEATS / 2 or at_her_rate(beats, mother, fs):
        return FetalRhythm(beats[:0], credible=False, quality=0.0, fhr_bpm=None, coverage=0.0)
    return FetalRhythm(
        beats,
        credible=True,
        quality=float(np.clip(np.concatenate(support).mean() / FULL_SUPPORT, 0, 1)),
        fhr_bpm=60 / float(intervals_s.mean()),
        coverage=min(1.0, len(beats) * float(intervals_s.mean()) * fs / len(residual)),
    )


def unbroken_intervals(beats: Ints, fs: float) -> Floats:
    """The intervals in seconds, less those that span a gap or a missed beat."""
    intervals_s = np.diff(beats) / fs
    intervals_s = intervals_s[intervals_s <= PACE.longest_s]
    usual_s = running_median(intervals_s, 9)
    return intervals_s[intervals_s < MISSED_BEAT * usual_s]


def support_of(series: Series) -> Floats:
    """(beats,): each beat's log-likelihood, less the cost of its place in the rhythm."""
    return series.evidence - np.pad(PACE.costs(series.beats), 1)


def where_present(series: Series) -> Bools:
    """A (beats,) mask of those to keep. A rhythm may coast through only a few seconds of noise."""
    support = support_of(series)
    # The clearer the signal elsewhere, the less likely that a faint stretch is the fetus too.
    needed = NOISE_SUPPORT + 0.15 * np.quantile(support, 0.75)
    # The best split into stretches with and without: `lead` is how far "with" is ahead so far.
    lead = np.zeros(len(support))
    carried = 0.0
    for i, gain in enumerate(np.clip(support - needed, -2.0, 4.0)):
        lead[i] = carried + gain
        carried = min(max(lead[i], -SWITCH_COST), SWITCH_COST)
    present = lead > 0
    for i in range(len(support) - 2, -1, -1):
        if abs(lead[i]) < SWITCH_COST:
            present[i] = present[i + 1]
    return present & (series.evidence > ABSENT)


def is_credible(series: Series, kept: Bools, maternal_beats: Ints, uneven: float = UNEVEN) -> bool:
    """Whether the beats in the (beats,) mask `kept` are many, even, supported, and not hers."""
    beats = series.beats[kept]
    if len(beats) < FEWEST_BEATS or _unevenness(beats) > uneven:
        return False
    support = (support_of(series)[kept].sum() - PACE.break_cost) / len(beats)
    if support < NOISE_SUPPORT + NOISE_MARGIN / np.sqrt(len(beats)):
        return False
    if len(maternal_beats):
        return not follows_mother(beats, maternal_beats)
    return bool(60 * WORKING_HZ / np.median(np.diff(beats)) >= SLOWEST_ALONE_BPM)


def _unevenness(beats: Ints) -> float:
    """The usual change from one interval to the next or, for bigeminy, to the next but one."""
    logs = np.log(np.diff(beats))
    return min(float(np.median(np.abs(logs[lag:] - logs[:-lag]))) for lag in (1, 2))
