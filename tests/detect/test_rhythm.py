from itertools import combinations

import numpy as np
import pytest

from fetalbench.detect.rhythm import Pace, track


@pytest.mark.parametrize("seed", range(5))
def test_matches_an_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    peaks, evidence = np.cumsum(rng.integers(10, 30, 11)), rng.uniform(10, 16, 11)
    # A break costs more than all the unevenness there can be, so the best series is one run.
    pace = Pace(0.245, 9.0, 0.03, 7.0, break_cost=40.0, usual_s=(0.1, 9.0), unusual_cost=0.0)
    scores = {
        chosen: evidence[list(chosen)].sum() - pace.costs(peaks[list(chosen)]).sum() - 40
        for count in range(2, 12)
        for chosen in combinations(range(11), count)
        if np.diff(peaks[list(chosen)]).min() >= 25
    }
    best = max(scores, key=scores.get)
    beats, score = track(peaks, evidence, 100, pace)
    assert score == pytest.approx(scores[best])
    np.testing.assert_array_equal(beats, peaks[list(best)])


def test_skips_a_stretch_without_evidence():
    peaks = np.arange(60) * 40
    evidence = np.where((peaks < 800) | (peaks >= 1600), 5.0, -2.0)
    pace = Pace(0.25, 1.0, 0.03, 7.0, break_cost=10.0, usual_s=(0.3, 0.6), unusual_cost=1.0)
    np.testing.assert_array_equal(track(peaks, evidence, 100, pace)[0], peaks[evidence > 0])


def plain_track(peaks, evidence, fs, pace):
    """Every state is kept, with its whole path."""
    best, states, opening = [(0.0, ())], {}, []
    for i, peak in enumerate(peaks):
        gaps = (peak - peaks[:i]) / fs
        score, path = best[np.sum(gaps >= pace.shortest_s)]
        opening.append((score + evidence[i] - pace.break_cost, (*path, i)))
        states[i] = {}
        for j in np.flatnonzero((gaps >= pace.shortest_s) & (gaps <= pace.longest_s)):
            ways = [(s - pace.costs(peaks[[k, j, i]])[0], p) for k, (s, p) in states[j].items()]
            score, path = max([opening[j], *ways])
            outside = max(np.log(pace.usual_s[0] / gaps[j]), np.log(gaps[j] / pace.usual_s[1]), 0)
            states[i][j] = (
                score + evidence[i] - pace.unusual_cost * min(outside / 0.2, 1),
                (*path, i),
            )
        best.append(max([best[-1], *states[i].values()]))
    return peaks[list(best[-1][1])], best[-1][0]


@pytest.mark.parametrize("seed", range(12))
def test_dropping_hopeless_paths_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    peaks = np.cumsum(rng.integers(3, 14, 120))
    evidence = rng.normal(seed % 3 - 1, 1 + seed, len(peaks))
    pace = Pace(0.245, 0.805, 0.03, 7.0, break_cost=12.0, usual_s=(0.33, 0.52), unusual_cost=1.0)
    (beats, score), (plain, its) = (
        track(peaks, evidence, 100, pace),
        plain_track(peaks, evidence, 100, pace),
    )
    assert score == pytest.approx(its)
    np.testing.assert_array_equal(beats, plain)
