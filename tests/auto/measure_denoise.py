"""Print the figures of docs/methods/denoising.md: python tests/auto/measure_denoise.py"""

import numpy as np
from test_denoise import (
    ECTOPICS,
    FS,
    NORMAL,
    beat_times,
    correlation,
    render,
    t_change_shown,
    with_noise,
)

from fetalbench.auto.denoise.denoiser import denoise_auto
from fetalbench.auto.denoise.rhythm import find_rhythm
from fetalbench.datasets.dataset import stream
from fetalbench.simulate.fetal_lead import simulate_fetal_lead
from fetalbench.simulate.noise import lead_noise

SEEDS = range(3000, 3020)
SHAPES = [
    *ECTOPICS.values(),
    np.array([[-0.01, 0.009, 0.5], [0.012, 0.01, -0.6], [0.15, 0.03, 0.2]]),
]


def dipole_ectopics(rng):
    lead = simulate_fetal_lead(rng, duration_s=30.0, case="ectopic")
    output, times_s = denoise_auto(lead.noisy, 2048.0), lead.beats[lead.unusual] / 2048
    return [correlation(output, lead.clean, at, 2048.0) for at in times_s if 0.2 < at < 29.8]


def one_ectopic(rng, early_s, snr_db):
    times_s = beat_times(rng, 12.0)
    times_s[14] -= early_s
    shapes = [NORMAL] * len(times_s)
    shapes[14] = SHAPES[rng.integers(len(SHAPES))]
    clean = render(times_s, 12.0, shapes)
    return [correlation(denoise_auto(with_noise(rng, clean, snr_db), FS), clean, times_s[14])]


def height_in_pause(rng, missing, snr_db, noise):
    times_s = np.delete(beat_times(rng, 14.0), range(10, 10 + missing))
    clean = render(times_s, 14.0)
    output = denoise_auto(with_noise(rng, clean, snr_db, noise), FS)
    pause = slice(round((times_s[9] + 0.28) * FS), round((times_s[10] - 0.15) * FS))
    return [np.ptp(output[pause]) / np.ptp(clean)]


def beats_in_noise(rng, noise):
    return [len(find_rhythm(lead_noise(rng, noise, 5000, 500.0), 500.0)) for _ in range(5)]


def report(measure, limit, *settings):
    values = np.concatenate([measure(stream(seed, measure.__name__), *settings) for seed in SEEDS])
    print(
        f"{measure.__name__}{settings}: median {np.median(values):.2f}, {values.min():.2f} to "
        f"{values.max():.2f}; {np.sum(values >= limit)} of {len(values)} reach {limit}"
    )


if __name__ == "__main__":
    report(dipole_ectopics, 0.9)
    for early_s, snr_db in [(0.0, 6), (0.14, 6), (0.0, 0), (0.14, 0), (0.0, -3)]:
        report(one_ectopic, 0.9, early_s, snr_db)
    for factor in (2.5, -1.0, 1.5):
        report(t_change_shown, 0.5, factor)
    for noise in ("white_pink", "muscle"):
        for missing, snr_db in [(1, 0), (8, 0), (1, -6), (8, -6)]:
            report(height_in_pause, 0.25, missing, snr_db, noise)
    for noise in ("white_pink", "muscle", "motion"):
        report(beats_in_noise, 1, noise)
