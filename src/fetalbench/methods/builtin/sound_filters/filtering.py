"""The heart-sound filters of Tomassini 2019: normalise, band-pass, threshold the DWT's details."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
import pywt
from scipy import signal

from fetalbench.dsp.summaries import median
from fetalbench.errors import InputError
from fetalbench.methods.builtin.sound_filters.grid import (
    PAPER_SETTINGS,
    FilterSettings,
    SoundFilter,
)
from fetalbench.recording import Floats
from fetalbench.wavelets.synthesis import reconstruct
from fetalbench.wavelets.thresholds import minimax_factor, shrink, sure_threshold, universal_factor

FULL_SCALE = 100.0
BANDPASS_ORDER = 3
NORMAL_MEDIAN_MAGNITUDE = 0.6745


def filter_family(
    x: Floats, fs: float, filters: Sequence[SoundFilter], settings: FilterSettings = PAPER_SETTINGS
) -> Iterator[tuple[str, Floats]]:
    """Yield (name, output) for "bandpass" and then each filter, holding one output at a time.

    `x` is one lead in any unit, and each output is as long, in per cent of the peak of `x`.
    All share the band-pass; neighbours in `filters` share their decomposition and thresholds.
    """
    passed = preprocess(x, fs, settings)
    yield "bandpass", passed.copy()
    for wavelet, same_wavelet in groupby(filters, lambda cell: cell.wavelet):
        approximation, details = _decompose(passed, wavelet, settings.depth)
        count = len(approximation) + sum(map(len, details))
        scales = _noise_scales(details, settings.scale)
        for threshold, cells in groupby(same_wavelet, lambda cell: cell.threshold):
            limits = _thresholds(details, scales, threshold, count)
            for cell in cells:
                kept = [shrink(d, t, cell.rule) for d, t in zip(details, limits, strict=True)]
                yield cell.name, reconstruct([approximation, *kept], wavelet)[: len(passed)]


def normalising_gain(x: Floats) -> float:
    """The factor that the filters first apply to one lead. Dividing by it restores the unit."""
    peak = float(np.max(np.abs(x)))
    return FULL_SCALE / peak if peak > 0 else 1.0


def preprocess(x: Floats, fs: float, settings: FilterSettings = PAPER_SETTINGS) -> Floats:
    """One lead, scaled so that its largest magnitude is 100, and then band-passed."""
    x = np.asarray(x, dtype=np.float64)
    if fs <= 2 * settings.band_hz[1]:
        raise InputError(
            f"The heart-sound band-pass reaches {settings.band_hz[1]:g} Hz, so it needs a rate "
            f"above {2 * settings.band_hz[1]:g} Hz, not {fs:g} Hz. Check the sampling rate."
        )
    if len(x) < 2**settings.depth:
        raise InputError(
            f"The heart-sound filters need at least {2**settings.depth} samples, "
            f"and the signal has {len(x)}. Give a longer recording."
        )
    sections = signal.butter(BANDPASS_ORDER, settings.band_hz, "bandpass", fs=fs, output="sos")
    scaled = x * normalising_gain(x)
    if settings.phase == "causal":
        return signal.sosfilt(sections, scaled)
    # MATLAB's filtfilt pads by three times the filter's order.
    return signal.sosfiltfilt(sections, scaled, padlen=min(len(x) - 1, 6 * BANDPASS_ORDER))


def _decompose(x: Floats, wavelet: str, depth: int) -> tuple[Floats, list[Floats]]:
    """The approximation and the details, coarsest first, at full depth however short `x` is."""
    if wavelet not in pywt.wavelist(kind="discrete"):
        raise InputError(f"Unknown wavelet {wavelet!r}. Use a PyWavelets name, such as coif4.")
    details: list[Floats] = []
    for _ in range(depth):
        x, detail = pywt.dwt(x, wavelet, "symmetric")
        details.insert(0, detail)
    return x, details


def _noise_scales(details: list[Floats], scale: str) -> list[float]:
    def estimate(detail: Floats) -> float:
        return median(np.abs(detail)) / NORMAL_MEDIAN_MAGNITUDE

    if scale == "mln":
        return [estimate(detail) for detail in details]
    return [estimate(details[-1]) if scale == "sln" else 1.0] * len(details)


def _thresholds(details: list[Floats], scales: list[float], kind: str, count: int) -> list[float]:
    if kind == "rigorous":
        return [sure_threshold(d, scale) for d, scale in zip(details, scales, strict=True)]
    factor = universal_factor(count) if kind == "universal" else minimax_factor(count)
    return [factor * scale for scale in scales]
