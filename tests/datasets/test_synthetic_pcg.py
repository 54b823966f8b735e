import numpy as np
import pytest

from fetalbench.datasets.simulated.heart_sounds import HeartSounds, synthetic_sounds
from fetalbench.metrics.sounds import crest_snr
from fetalbench.runner.settings import load_settings


def test_the_raw_snr_resembles_that_of_physionets_records(tmp_path):
    levels = load_settings(tmp_path).of(HeartSounds).snr_db
    records = (synthetic_sounds(np.random.default_rng(i), i, 40, levels) for i in range(37))
    found = np.percentile([crest_snr(r.noisy) for r in records], [0, 25, 50, 75, 100])
    assert found == pytest.approx([-1.11, -0.2, 0.7, 2.9, 7.37], abs=0.7)
