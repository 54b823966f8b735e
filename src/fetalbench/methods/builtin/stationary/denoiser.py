"""The fetal-ECG denoisers of Baldazzi 2020: thresholds in a stationary wavelet transform."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from fetalbench.detect.jqrs import jqrs
from fetalbench.dsp.filters import resample
from fetalbench.dsp.windows import between_beats
from fetalbench.errors import InputError
from fetalbench.methods.builtin.stationary.grid import WaveletMethod
from fetalbench.methods.method import Observation
from fetalbench.recording import Bools, Floats
from fetalbench.wavelets.shrink import shrink_bands
from fetalbench.wavelets.stationary import Tree
from fetalbench.wavelets.thresholds import (
    han_factors,
    han_packet_factors,
    minimax_factor,
    universal_factor,
)

METHOD_FS = 2048.0  # Hz; other rates are resampled, so that a level keeps its band
LEAST_NOISE_S = 0.125  # fewer noise-only samples than this give no usable estimate
FEWEST_INTERVALS = 3
SHORTEST_INTERVAL_S = 0.25  # 240 bpm
STEADY_SHARE = 0.1  # in a rhythm, half the intervals are this close to their median


def noise_mask_of(seen: Observation) -> Bools:
    """(samples,) flags of where to estimate the noise, by the best that is known of the signal."""
    if seen.quiet is not None:
        return seen.quiet
    if seen.beats is None:
        mask = blind_noise_mask(seen.x, seen.fs)
    else:
        mask = between_beats(len(seen.x), seen.fs, seen.beats)
    # Gaps and flat lines hold no noise, and would pull its estimate towards zero.
    return mask if seen.silent is None else mask & ~seen.silent


def blind_noise_mask(x: Floats, fs: float) -> Bools:
    """Flags the samples between the beats found in one lead; all of them if it shows no rhythm."""
    beats = jqrs(x, fs)
    # In pure noise the detector picks the largest peaks, and leaving those out would bias σ.
    return between_beats(len(x), fs, beats if _is_rhythm(np.diff(beats) / fs) else beats[:0])


def _is_rhythm(intervals_s: Floats) -> bool:
    if len(intervals_s) < FEWEST_INTERVALS:
        return False
    usual_s = np.median(intervals_s)
    steady = np.median(np.abs(intervals_s - usual_s)) <= STEADY_SHARE * usual_s
    return bool(steady and usual_s >= SHORTEST_INTERVAL_S)


def denoise_family(
    x: Floats, fs: float, methods: Sequence[WaveletMethod], noise_mask: Bools
) -> dict[str, Floats]:
    """One lead denoised by each method, by name. Those that differ only in threshold share work.

    Noise is estimated where the (samples,) `noise_mask` holds, or everywhere if that is too little.
    """
    if len(noise_mask) != len(x):
        raise InputError(f"The noise mask has {len(noise_mask)} samples and the signal {len(x)}.")
    families: dict[tuple[Tree, str], list[WaveletMethod]] = defaultdict(list)
    for method in dict.fromkeys(methods):
        families[Tree(method.transform, method.depth, method.wavelet), method.rule].append(method)
    if len({method.name for method in methods}) < len(set(methods)):
        raise InputError("Two methods share a name. Run each wavelet and rule in its own call.")

    moved = resample(np.asarray(x, dtype=np.float64), fs, METHOD_FS)
    mask = _stretch(np.asarray(noise_mask, dtype=bool), len(moved))
    if np.count_nonzero(mask) < LEAST_NOISE_S * METHOD_FS:
        mask = np.ones(len(moved), dtype=bool)
    outputs = {}
    for (tree, rule), family in families.items():
        factors = np.array([band_factors(method, len(moved)) for method in family])
        denoised = shrink_bands(moved, tree, factors, mask, rule)
        for method, output in zip(family, denoised, strict=True):
            outputs[method.name] = resample(output, METHOD_FS, fs)[: len(x)]
    return {method.name: outputs[method.name] for method in methods}


@lru_cache(maxsize=256)
def band_factors(method: WaveletMethod, length: int) -> tuple[float, ...]:
    """Threshold over noise level for each band, by rising frequency. The lowest band is kept."""
    if method.adaptation:
        return tuple(han_packet_factors(length, method.depth, method.adaptation))
    if method.threshold == "han":
        return (0.0, *han_factors(length, method.depth)[::-1])
    factor = universal_factor(length) if method.threshold == "universal" else minimax_factor(length)
    bands = len(Tree(method.transform, method.depth).leaves)
    return (0.0, *[factor] * (bands - 1))


def _stretch(mask: Bools, length: int) -> Bools:
    if length == len(mask):
        return mask
    nearest = np.rint(np.arange(length) * (len(mask) / length)).astype(np.int64)
    return mask[np.minimum(nearest, len(mask) - 1)]
