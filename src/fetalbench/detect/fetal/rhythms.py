"""Every fetal rhythm in about a minute of leads, at any rate from 45 to 330 bpm."""

from dataclasses import dataclass, replace

import numpy as np

from fetalbench.detect import fetal
from fetalbench.detect.fetal.mother import FEWEST_MATERNAL_BEATS, at_her_rate, follows_mother
from fetalbench.detect.fetal.search import PACE, Search, Series
from fetalbench.detect.sources import WORKING_HZ, working_copy
from fetalbench.dsp.cycles import cut
from fetalbench.recording import Floats, Ints

ANY_PACE = replace(PACE, shortest_s=0.18, longest_s=1.35)
SLOW_PACE = replace(ANY_PACE, shortest_s=0.65, jitter=0.05, unusual_cost=0.0)
USUAL_BPM = (105.0, 200.0)
CLEAR_SUPPORT = 3.5  # noise, and what is left of a larger heart, stay under this
TWIN_SUPPORT = 6.0  # more, since the first fetus leaves remnants too
CLEAR_SHARE = 0.6  # of the first rhythm's time, through which a second must be followed
EVEN_UP_TO_S = 0.6  # longer intervals may vary more, in proportion
_REACH = round(0.06 * WORKING_HZ)


@dataclass(frozen=True, eq=False)
class Rhythm:
    beats: Ints
    quality: float  # 0 to 1: how clearly the beats stand out, and how evenly they come


def find_rhythms(residual: Floats, fs: float, hers: Ints | None) -> list[Rhythm]:
    """None, one, or with twins two, the clearer first. `hers` are the mother's beats, if sought."""
    x, live = working_copy(residual, fs, fetal.BAND_HZ)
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
    if first is None or not (found := _credible(first, mother, fs)):
        return []
    if not _is_clear(first):
        return [found]
    second = Search(_without(x, first), live, mother).likeliest(PACE)
    if second is None or np.median(fetal.support_of(second)) < TWIN_SUPPORT:
        return [found]
    other = _credible(second, mother, fs)
    is_own = not follows_mother(second.beats, first.beats) and not at_her_rate(
        second.beats, first.beats, WORKING_HZ
    )
    if other and is_own and _seconds(other.beats) > CLEAR_SHARE * _seconds(found.beats):
        return [found, other]
    return [found]


def _credible(series: Series, mother: Ints, fs: float) -> Rhythm | None:
    """A clear series may have her rate, as long as it does not keep step with her."""
    kept = fetal.where_present(series)
    slowness = float(np.median(np.diff(series.beats))) / WORKING_HZ / EVEN_UP_TO_S
    if not fetal.is_credible(series, kept, mother, fetal.UNEVEN * max(1.0, slowness)):
        return None
    if at_her_rate(series.beats[kept], mother, WORKING_HZ, roughly=not _is_clear(series)):
        return None
    beats = np.rint((series.beats + series.offsets)[kept] * fs / WORKING_HZ).astype(np.int64)
    return Rhythm(
        beats, float(np.clip(fetal.support_of(series)[kept].mean() / fetal.FULL_SUPPORT, 0, 1))
    )


def _is_clear(series: Series) -> bool:
    return bool(np.median(fetal.support_of(series)) > CLEAR_SUPPORT)


def _is_usual(beats: Ints) -> bool:
    return bool(USUAL_BPM[0] < 60 * WORKING_HZ / np.median(np.diff(beats)) < USUAL_BPM[1])


def _seconds(beats: Ints) -> float:
    return len(beats) * float(np.median(np.diff(beats)))


def _without(x: Floats, series: Series) -> Floats:
    """The leads less the series' complexes, each fitted by the main shapes among all of them."""
    rows = cut(x, series.beats, _REACH, _REACH) * np.hanning(2 * _REACH + 3)[1:-1, None] ** 0.25
    flat = rows.reshape(len(rows), -1)
    axes = np.linalg.svd(flat, full_matrices=False)[2][:4]
    rest = np.pad(x, ((_REACH, _REACH), (0, 0)))
    for beat, fitted in zip(series.beats, (flat @ axes.T @ axes).reshape(rows.shape), strict=True):
        rest[beat : beat + len(fitted)] -= fitted
    return rest[_REACH:-_REACH]
