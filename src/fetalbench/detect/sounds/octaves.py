"""Whether a series of sounds has the heart's rate, or half or twice it.

The sounds of one heart's beats are alike. Those that are its first and second in turn are not.
"""

import numpy as np

from fetalbench.detect.sounds.beats import place_beats
from fetalbench.detect.sounds.envelopes import ENVELOPE_HZ
from fetalbench.detect.sounds.mother import PHASES, has_two_sounds
from fetalbench.recording import Floats

TWICE_HERS_BPM = (160.0, 230.0)  # below this, her two sounds are too unevenly spaced to pass
HALVED_BPM = (100.0, 135.0)
# Her sounds also make a fetus's beats alternate a little, for as long as the two keep step.
ALTERNATING = 0.5  # standard deviations
SIGNIFICANT = 2.5  # standard errors
AS_LOUD = 0.8  # of the likeness a whole period apart
CLEAR = 0.4
_AROUND = np.arange(-9, 10, 3)  # envelope samples on either side of a sound


def bpm_of(beats: Floats) -> float:
    return 60 * ENVELOPE_HZ / float(np.median(np.diff(beats)))


def alternate(bands: Floats, beats: Floats) -> bool:
    """Whether a sound is clearly more like the next but one than like the next."""
    if len(beats) < 6:
        return False
    places, samples = beats[:-1, None] + _AROUND, np.arange(bands.shape[1])
    shapes = np.hstack([np.interp(places, samples, band) for band in bands])
    shapes = (shapes - shapes.mean(axis=0)) / (shapes.std(axis=0) + 1e-9)
    near, far = (np.mean((shapes[lag:] - shapes[:-lag]) ** 2, axis=1) for lag in (1, 2))
    gain = np.log((near[:-1] + near[1:]) / 2 + 1e-9) - np.log(far + 1e-9)
    return bool(gain.mean() > gain.std() * max(ALTERNATING, SIGNIFICANT / np.sqrt(len(gain))))


def is_the_mothers(bands: Floats, envelope: Floats, beats: Floats) -> bool:
    """Whether these are her two sounds in turn. A fetus in step with her has two of its own."""
    if not TWICE_HERS_BPM[0] < bpm_of(beats) < TWICE_HERS_BPM[1] or not alternate(bands, beats):
        return False
    places = beats[:-1, None] + np.diff(beats)[:, None] * np.arange(PHASES) / PHASES
    return not has_two_sounds(np.interp(places, np.arange(len(envelope)), envelope).mean(axis=0))


def unhalved(bands: Floats, envelope: Floats, beats: Floats) -> Floats | None:
    """The beats, with those between them if every other was skipped. None if that is unclear."""
    if not HALVED_BPM[0] < bpm_of(beats) < HALVED_BPM[1]:
        return beats
    samples = np.arange(round(beats[0]), round(beats[-1]) + 1)
    periods = np.interp(samples, beats[:-1], np.diff(beats))
    heard = envelope[samples]
    half, whole = (
        np.corrcoef(heard, np.interp(samples + periods * share, samples, heard))[0, 1]
        for share in (0.5, 1)
    )
    if not half > AS_LOUD * whole:
        return beats
    doubled = samples[0] + place_beats(heard, periods / 2)
    if alternate(bands, doubled):
        return beats
    return doubled if half > CLEAR else None
