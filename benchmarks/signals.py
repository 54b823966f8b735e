"""Simulated inputs, the same in every run."""

from functools import cache

import numpy as np

from fetalbench.dsp.filters import highpass
from fetalbench.recording import Floats, Ints
from fetalbench.simulate.fetal_lead import simulate_fetal_lead
from fetalbench.simulate.heart_sounds import SoundSettings, simulate_sounds
from fetalbench.simulate.pregnancy import simulate_pregnancy

ECG_FS = 2048.0
SOUND_FS = 1000.0
AMPLIFIER_NOISE_UV = 0.5


@cache
def fetal_lead(duration_s: float) -> tuple[Floats, Ints]:
    """A fetal ECG at 0 dB, and its beats."""
    lead = simulate_fetal_lead(np.random.default_rng(0), ECG_FS, duration_s)
    return lead.noisy, lead.beats


@cache
def pregnancy(duration_s: float) -> tuple[Floats, Floats, Ints]:
    """Four abdominal and three thoracic leads, high-passed, and the maternal beats."""
    rng = np.random.default_rng(0)
    mixture = simulate_pregnancy(rng, ECG_FS, duration_s)
    # Without a noise floor the references are too nearly collinear for the conventional RLS.
    abdominal, thoracic = (
        highpass(leads + rng.normal(0, AMPLIFIER_NOISE_UV, leads.shape), ECG_FS, 1.0)
        for leads in (mixture.abdominal(), mixture.thoracic())
    )
    return abdominal, thoracic, mixture.maternal_beats


@cache
def heart_sounds(duration_s: float) -> Floats:
    settings = SoundSettings(duration_s=duration_s, fs=SOUND_FS)
    return simulate_sounds(np.random.default_rng(0), settings).noisy
