"""Whether a run of sounds is a fetus's, or else whose: the mother's, or a machine's.

`bands` is (bands, samples at 100 Hz), and `beats` are positions in those, in fractional samples.
"""

from typing import NamedTuple

import numpy as np

from fetalbench.auto.devices import is_steady, keeps_step
from fetalbench.auto.sounds.envelopes import ENVELOPE_HZ
from fetalbench.auto.sounds.mother import FETAL_SYSTOLE_S, PHASES, cycles_of, sounds_in
from fetalbench.cancel.mains import find_tones, without_tones
from fetalbench.dsp.gaps import bridge
from fetalbench.dsp.summaries import medians
from fetalbench.dsp.windows import bpm_of, cut
from fetalbench.recording import Floats

FASTEST_MOTHER_BPM, COMMON_FETAL_BPM = 130.0, 120.0
SAME_RATE = 0.08
# Her sounds also make a fetus's beats alternate a little, for as long as the two keep step.
ALTERNATING = 0.5  # standard deviations
SIGNIFICANT = 2.0  # standard errors
_AROUND = np.arange(-6, 7, 2)  # envelope samples on either side of a sound
_LOW_BANDS, _LEAST_LOW = 3, 0.25  # so much of an adult's rhythm, at least, lies below 80 Hz
_FAINTEST = 0.3  # the prominence of a second sound, in local standard deviations of the envelope
_CLICK_S, _SOUND_S = 0.004, 0.04  # either way
_CLICK = 2.5  # times the highest swing beside it; a heart sound swings several times alike
_TONES_S = 20.0  # are enough to tell them


class Stranger(NamedTuple):
    """A run that is no fetus."""

    cycle_starts: Floats  # positions, like beats
    note: str


def stranger(bands: Floats, beats: Floats) -> Stranger | None:
    """Whose run it is, if not a fetus's. A fetus's second sound follows sooner than an adult's."""
    bpm, systole_s = bpm_of(beats, ENVELOPE_HZ), systole_of(bands, beats)
    said = f"Sounds at {bpm:.0f} a minute are left out. "
    if systole_s is None and is_steady(beats / ENVELOPE_HZ, ENVELOPE_HZ):
        return Stranger(beats, said + "They are steadier than any heart, as from a device.")
    if _mean_cycles(bands, beats)[1][-_LOW_BANDS:].sum() < _LEAST_LOW:
        return None
    if systole_s is None and alternate(bands, beats):
        why = f"They are of two kinds in turn, as from the mother's own heart at {bpm / 2:.0f} bpm."
        return Stranger(beats[::2], said + why)
    if systole_s and systole_s > FETAL_SYSTOLE_S[1] and bpm < FASTEST_MOTHER_BPM:
        why = f"Their systole of {1000 * systole_s:.0f} ms is an adult's, as from the mother."
        return Stranger(beats, said + why)
    if systole_s is None and bpm < COMMON_FETAL_BPM:
        return Stranger(
            beats, said + "The mother may have that rate, and no fetal systole is heard."
        )
    return None


def goes_with(beats: Floats, others: Floats) -> bool:
    """Whether a run is of the same source as another: in step with it, or elsewhere at its rate."""
    inside = beats[(beats > others[0]) & (beats < others[-1])]
    if len(inside) < len(beats) / 2:
        return abs(bpm_of(beats, 1) / bpm_of(others, 1) - 1) < SAME_RATE
    return keeps_step(inside, others)


def systole_of(bands: Floats, beats: Floats) -> float | None:
    """The shorter time between the two clearest sounds of a beat, in s. None if it has one."""
    means, shares = _mean_cycles(bands, beats)
    if len(sounds := sounds_in(shares @ means, max(_FAINTEST, 2 / np.sqrt(len(beats))))) < 2:
        return None
    apart = abs(sounds[1] - sounds[0]) / PHASES
    return float(min(apart, 1 - apart) * 60 / bpm_of(beats, ENVELOPE_HZ))


def alternate(bands: Floats, beats: Floats) -> bool:
    """Whether a sound is clearly more like the next but one than like the next.

    The sounds of one heart's beats are alike. Those that are its first and second in turn are not.
    """
    if len(beats) < 6:
        return False
    places, samples = beats[:-1, None] + _AROUND, np.arange(bands.shape[1])
    weighted = bands * np.sqrt(_mean_cycles(bands, beats)[1])[:, None]
    shapes = np.hstack([np.interp(places, samples, band) for band in weighted])
    near, far = (np.mean((shapes[lag:] - shapes[:-lag]) ** 2, axis=1) for lag in (1, 2))
    gain = np.log((near[:-1] + near[1:]) / 2 + 1e-9) - np.log(far + 1e-9)
    return bool(gain.mean() > gain.std() * max(ALTERNATING, SIGNIFICANT / np.sqrt(len(gain))))


def _mean_cycles(bands: Floats, beats: Floats) -> tuple[Floats, Floats]:
    """Each band's mean cycle, (bands, PHASES), and its share of the rhythm, (bands,)."""
    means = np.array([cycles_of(band, beats).mean(axis=0) for band in bands])
    powers = means.var(axis=1) + 1e-12
    return means, powers / powers.sum()


def without_equipment(x: Floats, fs: float, beats: Floats) -> tuple[Floats, str] | None:
    """The sound, (samples,), less the clicks or tones that a run turns out to be, and a note."""
    bpm, at = bpm_of(beats, ENVELOPE_HZ), np.rint(beats * fs / ENVELOPE_HZ).astype(np.int64)
    said = f"A rhythm at {bpm:.0f} a minute is left out. "
    reach, core = round(_SOUND_S * fs), max(1, round(_CLICK_S * fs))
    rows = cut(x, at, reach, reach)
    levels = medians(rows, axis=1)[:, None]
    at += np.abs(rows - levels).argmax(axis=1) - reach
    heights = np.abs(cut(x, at, reach, reach) - levels)
    beside = np.delete(heights, np.s_[reach - core : reach + core + 1], axis=1).max(axis=1)
    if np.mean(heights[:, reach] > _CLICK * beside) > 0.5:
        rest = x.copy()
        rest.put(at[:, None] + np.arange(-core, core + 1), np.nan, mode="clip")
        return bridge(rest), said + "Its clicks are briefer than any heart sound, as from a device."
    tones_hz = find_tones(x[max(0, at[0]) : at[-1]][: round(_TONES_S * fs)], fs)
    for high, low in ((a, b) for a in tones_hz for b in tones_hz):
        if abs(60 * (high - low) / bpm - 1) < SAME_RATE:
            why = f"It is hum: steady tones at {low:.1f} and {high:.1f} Hz swell and fade together."
            return without_tones(x, fs, tones_hz), said + why
    return None
