import numpy as np
import pytest
from scipy import signal

from fetalbench.dsp.peaks import spaced_peaks


@pytest.mark.parametrize("distance", [1, 7.5, 300])
def test_without_ties_they_are_scipys(distance):
    x = np.random.default_rng(0).standard_normal(5000)
    assert spaced_peaks(x, distance).tolist() == signal.find_peaks(x, distance=distance)[0].tolist()


def test_of_clipped_peaks_the_earlier_stays():
    x = np.random.default_rng(0).standard_normal(5000).clip(-1, 1)
    kept = []
    for peak in sorted(signal.find_peaks(x)[0], key=lambda at: (-x[at], at)):
        if all(abs(peak - other) >= 40 for other in kept):
            kept.append(peak)
    assert spaced_peaks(x, 40).tolist() == sorted(kept)
