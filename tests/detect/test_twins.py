"""The detectors' compiled loops and shortcuts, against the same thing said plainly."""

import numpy as np
import pytest
from scipy import ndimage, signal

from fetalbench.auto.ecg.matched_filter import BLOCK, FRAME, REACH, _filtered
from fetalbench.auto.sounds import tracking
from fetalbench.detect import jqrs, maternal

RNG = np.random.default_rng(0)


def test_the_matched_filters_output_and_its_variance():
    templates, x = RNG.normal(size=(3, 2, 4, 2 * REACH + 1)), RNG.normal(size=(8, 9 * BLOCK))
    factors = RNG.normal(size=(2, 3 * BLOCK // FRAME, 4, 4))
    precision = factors @ factors.swapaxes(2, 3)
    output, variance = _filtered(templates, x, precision)
    plain = [
        np.sum(templates[n // BLOCK].reshape(8, -1) * x[:, n : n + 2 * REACH + 1])
        for n in range(3 * BLOCK)
    ]
    np.testing.assert_allclose(output, plain, atol=1e-11)
    by_frame = np.repeat(templates, BLOCK // FRAME, axis=0)
    np.testing.assert_allclose(
        variance, np.einsum("fbit,bfij,fbjt->f", by_frame, precision, by_frame)
    )


@pytest.mark.parametrize("shape", [(30,), (1001,), (2000, 3)])
def test_the_tops_of_the_mothers_complexes(shape):
    x = RNG.normal(size=shape)
    plain = ndimage.maximum_filter1d(x, round(maternal.SHORTEST_S * 250), axis=0)[::25]
    np.testing.assert_array_equal(maternal._tops(x), plain)


def test_the_peak_of_each_run():
    x, candidates = RNG.normal(size=500).round(1), RNG.uniform(size=500) < 0.7
    runs = ndimage.find_objects(ndimage.label(candidates)[0])
    assert jqrs._peaks(x, candidates).tolist() == [run.start + x[run].argmax() for (run,) in runs]


@pytest.mark.parametrize("longest_lag", [450, 501])
def test_autocorrelations_at_whole_and_half_lags(longest_lag):
    envelope, taper = RNG.normal(size=4000), signal.get_window("hann", 800)
    plain, of_taper = (
        np.fft.irfft(np.abs(np.fft.rfft(x, 1080)) ** 2, 2160)[: longest_lag + 1]
        for x in (envelope[3350 - 400 : 3350 + 400] * taper, taper)
    )
    found = tracking.autocorrelations(envelope, longest_lag)[33]
    np.testing.assert_allclose(found, plain / of_taper / (plain[0] / of_taper[0]), atol=1e-12)
