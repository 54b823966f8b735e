"""Fetal beats in leads without the mother: the searches that are made, and which series count.

Beats are sample numbers: at `fs` where a function takes that, and otherwise at 250 Hz.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from fetalbench.abdominal.steps import Leads, after_template, without_mains
from fetalbench.auto.devices import keeps_step
from fetalbench.auto.ecg.credibility import CREDIBLE, confidence, significance, surprise
from fetalbench.auto.ecg.mother import FASTEST_ADULT_BPM, FEWEST_MATERNAL_BEATS, traits_of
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
from fetalbench.dsp.windows import beats_in, bpm_of, cut, overlapping_segments
from fetalbench.measure.rhythm import whole_intervals
from fetalbench.recording import Bools, Floats, Ints

ANY_PACE = replace(PACE, shortest_s=0.18, longest_s=1.35)
SLOW_PACE = replace(ANY_PACE, shortest_s=0.65, jitter=0.05, unusual_cost=0.0)
CLEAR_SUPPORT = 3.5  # noise, and what is left of a larger heart, stay under this
TWIN_SUPPORT = 6.0  # more, since the first fetus leaves remnants too
CLEAR_SHARE = 0.6  # of the first rhythm's time, through which a second must be followed
_REACH = round(0.06 * WORKING_HZ)

BAND_HZ = (5.0, 110.0)
SHORTEST_S = 3.0
# The search costs the cube of its leads, so of more it takes the principal components.
MOST_LEADS = 32
SAME_RATE = 0.1
# Support is a beat's log-likelihood less the cost of its place in the rhythm. The best series in
# pure noise has a mean of about 1, and a clear one has 10.
NOISE_SUPPORT, FULL_SUPPORT = 1.15, 10.0
SWITCH_COST = 7.0  # of passing between a stretch with a fetal signal and one without
ABSENT = -6.0  # evidence below which the rhythm has only stepped across a pause


@dataclass(frozen=True, eq=False)
class Rhythm:
    beats: Ints  # sample numbers at the leads' own rate
    quality: float  # 0 to 1: how clearly the beats stand out, and how evenly they come
    # (2, beats): sample numbers, and the chance that a beat there is right. Beats may move later.
    chances: Floats = field(default_factory=lambda: np.ones((2, 1)))

    def confidence(self, beats: Ints) -> Floats:
        return np.interp(beats, *self.chances)


def find_rhythms(residual: Floats, fs: float, hers: Ints | None) -> list[Rhythm]:
    """The fetal rhythms in (samples, leads): none, one, or with twins two, the clearer first.
    `hers` are the mother's beats, or None if they were not sought."""
    x, live, mother = _prepared(residual, fs, hers)
    if not x.size:
        return []
    search = Search(x, live, mother)
    first = search.likeliest(ANY_PACE)
    found = _as_fetus(first, x, mother, fs)
    if not (found and _is_clear(first)):
        # The few beats of a slow heart can lose to the many peaks of noise.
        slow = search.likeliest(SLOW_PACE)
        if _is_clear(slow) and (better := _as_fetus(slow, x, mother, fs)):
            first, found = slow, better
    if not (first and found and _is_clear(first)):
        return [found] if found else []
    rest = _without(x, first)
    second = Search(rest, live, mother).likeliest(PACE)
    if not (second and _is_clear(second, TWIN_SUPPORT)) or keeps_step(second.beats, first.beats):
        return [found]
    twin = _as_fetus(second, rest, first.beats, fs) and _as_fetus(second, rest, mother, fs)
    is_long = twin and _seconds(twin.beats) > CLEAR_SHARE * _seconds(found.beats)
    return [found, twin] if twin and is_long else [found]


def find_any_heart(leads: Floats, fs: float) -> Ints:
    """The beats of any heart in (samples, leads), even one that noise hides from a plain search."""
    x, live, nobody = _prepared(leads, fs, None)
    series = Search(x, live, nobody).likeliest(ANY_PACE) if x.size else None
    found = _as_heart(series, x, nobody, fs)
    return found.beats.clip(0, len(leads) - 1) if found else nobody


def _prepared(residual: Floats, fs: float, hers: Ints | None) -> tuple[Floats, Bools, Ints]:
    """What `Search` takes. No lead is left if she was sought in vain, as any heart may be hers."""
    x, live = working_copy(residual, fs, BAND_HZ)
    if x.shape[1] > MOST_LEADS:
        x = x @ np.linalg.eigh(x.T @ x)[1][:, -MOST_LEADS:]
        live = np.repeat(live.any(axis=1, keepdims=True), MOST_LEADS, axis=1)
    mother = (np.asarray([] if hers is None else hers) * WORKING_HZ / fs).astype(np.int64)
    is_missing = hers is not None and len(mother) < FEWEST_MATERNAL_BEATS
    return x[:, :0] if is_missing else x, live, mother


def _as_fetus(series: Series | None, x: Floats, mother: Ints, fs: float) -> Rhythm | None:
    """As `_as_heart`. But where her beats are unknown, a slow rhythm may be hers."""
    found = _as_heart(series, x, mother, fs)
    return (
        found if found and (len(mother) or bpm_of(found.beats, fs) >= FASTEST_ADULT_BPM) else None
    )


def _as_heart(series: Series | None, x: Floats, mother: Ints, fs: float) -> Rhythm | None:
    """The series as a `Rhythm` at `fs`, if it is credible. `x` and `mother` are at 250 Hz."""
    if series is None or (kept := where_present(series)).sum() < 2:
        return None
    times, traits = series.beats + series.offsets, traits_of(x, WORKING_HZ, series.beats[kept])
    surprises, support = surprise(times, series.beats, series.match, mother), support_of(series)
    if significance(surprises[kept], support[kept], np.exp(traits.pitch)) < CREDIBLE:
        return None
    beats = np.rint(times[kept] * fs / WORKING_HZ).astype(np.int64)
    quality = float(np.clip(support[kept].mean() / FULL_SUPPORT, 0, 1))
    return Rhythm(beats, quality, np.array([beats, confidence(surprises, support)[kept]]))


def _is_clear(series: Series | None, least: float = CLEAR_SUPPORT) -> bool:
    return series is not None and bool(np.median(support_of(series)) > least)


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
    found = []
    segments = overlapping_segments(len(residual), fs, SEGMENT_S, OVERLAP_S)
    for span, own in segments if len(residual) >= SHORTEST_S * fs else ():
        near = beats_in(mother, span.start, span.stop - span.start)
        x, live, hers = _prepared(residual[span], fs, None if maternal_beats is None else near)
        if x.size and (rhythm := _as_fetus(Search(x, live, hers).likeliest(), x, hers, fs)):
            found.append((span.start + rhythm.beats.astype(float), own, rhythm.quality))

    beats = joined([(at, own) for at, own, _ in found], len(residual), fs, PACE.shortest_s)
    intervals_s = whole_intervals(beats / fs)
    if not np.isfinite(intervals_s).any() or _at_her_rate(beats, mother, fs):
        return FetalRhythm(beats[:0], credible=False, quality=0.0, fhr_bpm=None, coverage=0.0)
    interval_s = float(np.nanmean(intervals_s))
    return FetalRhythm(
        beats,
        credible=True,
        quality=float(np.mean([quality for *_, quality in found])),
        fhr_bpm=60 / interval_s,
        coverage=min(1.0, len(beats) * interval_s * fs / len(residual)),
    )


def _at_her_rate(beats: Ints, mother: Ints, fs: float) -> bool:
    if len(mother) < 2:
        return False
    bpm, hers = bpm_of(beats, fs), bpm_of(mother, fs)
    return bool(bpm < FASTEST_ADULT_BPM and abs(bpm / hers - 1) < SAME_RATE)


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
