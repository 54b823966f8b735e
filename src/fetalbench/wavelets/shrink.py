"""Denoising in a stationary transform: compiled, depth first, and for many thresholds at once.

It gives what `stationary.decompose`, `thresholds.shrink` and `stationary.reconstruct` give. But a
band is merged as soon as it is made, so memory grows with the tree's depth and not its leaves.
"""

from functools import lru_cache

import numpy as np

from fetalbench.recording import Bools, Floats, Ints
from fetalbench.support.jit import compiled, inlined
from fetalbench.wavelets.noise import noise_sigma
from fetalbench.wavelets.stationary import Tree, delays

CACHE_LINE = 8  # float64 values
_NONE, _SOFT, _HARD = range(3)


def shrink_bands(x: Floats, tree: Tree, factors: Floats, noise_mask: Bools, rule: str) -> Floats:
    """(versions, samples): one lead denoised once for each row of (versions, bands) `factors`.

    A row holds one factor per band, by rising frequency. A band's threshold is its factor times
    the standard deviation of its noise, estimated at the samples where `noise_mask` holds. The
    lowest band is kept whatever its factor.
    """
    leaves, analysis, synthesis = _layout(tree)
    # The compiled loops check no bounds.
    if noise_mask.shape != x.shape or not noise_mask.any() or factors.shape[1] != len(leaves):
        raise ValueError("needs a factor per band, and a mask as long as x that holds somewhere")
    bounded = np.concatenate([[False], noise_mask, [False]])
    stretches = np.flatnonzero(bounded[1:] != bounded[:-1]).reshape(-1, 2)
    slots = _aligned_empty(tree.depth + 3, len(factors), len(x) + 2 * tree.margin)
    _mirror_into(slots[0, 0], x, tree.margin)
    slot = _walk(slots, len(x), leaves, analysis, synthesis, factors, stretches, rule == "soft")
    return slots[slot, :, : len(x)].copy()


@lru_cache
def _layout(tree: Tree) -> tuple[Ints, Floats, Floats]:
    """(leaves, 2) levels and delays; then the filters down and up, as `_walk` takes them."""
    leaves = np.column_stack([[level for level, _ in tree.leaves], delays(tree)])
    analysis, synthesis = (np.array([way(0), way(1)]) for way in (tree.analysis, tree.synthesis))
    return leaves, analysis, synthesis


def _aligned_empty(slots: int, rows: int, least_length: int) -> Floats:
    """Rows that start on a cache line, which vector stores prefer."""
    length = least_length + -least_length % CACHE_LINE
    memory = np.empty(slots * rows * length + CACHE_LINE)
    first = -(memory.ctypes.data // memory.itemsize) % CACHE_LINE
    return memory[first : first - CACHE_LINE].reshape(slots, rows, length)


def _mirror_into(padded: Floats, x: Floats, margin: int) -> None:
    end = margin + len(x)
    if margin > len(x):  # mirrored more than once
        padded[: end + margin] = np.pad(x, margin, mode="symmetric")
    else:
        padded[:margin] = x[:margin][::-1]
        padded[margin:end] = x
        padded[end : end + margin] = x[-margin:][::-1]


@compiled
def _walk(
    slots: Floats,  # (depth + 3, versions, padded samples)
    length: int,
    leaves: Ints,  # (leaves, 2): level and delay
    analysis: Floats,  # (2, 2, taps): at an even or odd place, for the lower or upper half
    synthesis: Floats,  # the same
    factors: Floats,  # (versions, leaves)
    stretches: Ints,  # (runs, 2): the starts and ends of the noise
    soft: bool,
) -> int:
    """Denoise the padded signal in slots[0, 0], and return the slot that holds the results.

    Bands take turns in a few slots, since fresh memory would cost more than the arithmetic. A slot
    holds one band on the way down, and one version of it per row of `factors` on the way up. At
    each level one slot waits: with the upper half until it is split, then with the lower half
    until it is merged. A leaf is thresholded on the fly, as it is merged.
    """
    depth, span = leaves[0, 0], analysis.shape[2] - 1
    margin = span * ((1 << depth) - 1)
    here, spare, scratch = 0, depth + 1, slots[depth + 2, 0]
    waiting = np.empty(depth + 1, np.int64)
    for level in range(depth + 1):
        waiting[level] = level
    is_leaf = np.empty(len(slots), np.int64)
    limits = np.empty(slots.shape[:2])  # the thresholds still to be applied in each slot
    level = place = 0
    for leaf in range(len(leaves)):
        while level < leaves[leaf, 0]:
            size = length + 2 * margin - span * ((2 << level) - 1)
            lower, upper = slots[spare, 0, :size], slots[waiting[level + 1], 0, :size]
            _split(slots[here, 0], analysis[place % 2], 1 << level, lower, upper)
            here, spare, level, place = spare, here, level + 1, 2 * place
        aligned = slots[here, 0, margin - span * ((1 << level) - 1) + leaves[leaf, 1] :]
        sigma = noise_sigma(aligned, stretches, slots[spare, 0], scratch) if leaf else 0.0
        is_leaf[here] = True
        for version in range(len(factors)):
            limits[here, version] = factors[version, leaf] * sigma
        while place % 2:
            unused = margin - span * ((1 << level) - 1)  # of a leaf, at each end
            level, place, other = level - 1, place // 2, waiting[level]
            for version in range(len(factors)):
                lower = slots[other, 0, unused:] if is_leaf[other] else slots[other, version]
                upper = slots[here, 0, unused:] if is_leaf[here] else slots[here, version]
                cuts = limits[other, version], limits[here, version]
                out = slots[spare, version, : length + span * ((1 << level) - 1)]
                _merge(lower, upper, cuts, soft, synthesis[place % 2], 1 << level, out)
                limits[spare, version] = 0.0
            here, spare = spare, here
            is_leaf[here] = False
        if level:
            here, waiting[level], place = waiting[level], here, place + 1
    return here


# Below, bands are 1-D, and `filters` is (2, taps): for the lower half, then for the upper.
# An orthogonal filter has an even length. Taking its taps in pairs makes Haar a single pass.


@compiled
def _split(band: Floats, filters: Floats, stride: int, lower: Floats, upper: Floats) -> None:
    for k in range(0, filters.shape[1], 2):
        early, late = band[k * stride :], band[(k + 1) * stride :]
        f0, f1, g0, g1 = filters[0, k], filters[0, k + 1], filters[1, k], filters[1, k + 1]
        for i in range(len(lower)):
            a, b = early[i], late[i]
            lower[i] = f0 * a + f1 * b + (lower[i] if k else 0.0)
            upper[i] = g0 * a + g1 * b + (upper[i] if k else 0.0)


@compiled
def _merge(
    lower: Floats,
    upper: Floats,
    thresholds: tuple[float, float],
    soft: bool,
    filters: Floats,
    stride: int,
    out: Floats,
) -> None:
    # With each rule spelt out, the compiler makes a loop for each that does no more than it must.
    if thresholds == (0.0, 0.0):
        _merge_by(lower, upper, thresholds, _NONE, filters, stride, out)
    elif soft:
        _merge_by(lower, upper, thresholds, _SOFT, filters, stride, out)
    else:
        _merge_by(lower, upper, thresholds, _HARD, filters, stride, out)


@inlined
def _merge_by(
    lower: Floats,
    upper: Floats,
    thresholds: tuple[float, float],
    rule: int,
    filters: Floats,
    stride: int,
    out: Floats,
) -> None:
    lower_threshold, upper_threshold = thresholds
    for k in range(0, filters.shape[1], 2):
        lower0, lower1 = lower[k * stride :], lower[(k + 1) * stride :]
        upper0, upper1 = upper[k * stride :], upper[(k + 1) * stride :]
        f0, f1, g0, g1 = filters[0, k], filters[0, k + 1], filters[1, k], filters[1, k + 1]
        for i in range(len(out)):
            value = (
                f0 * _shrink(lower0[i], lower_threshold, rule)
                + f1 * _shrink(lower1[i], lower_threshold, rule)
                + g0 * _shrink(upper0[i], upper_threshold, rule)
                + g1 * _shrink(upper1[i], upper_threshold, rule)
            )
            out[i] = value + out[i] if k else value


@compiled
def _shrink(c: float, threshold: float, rule: int) -> float:
    if rule != _NONE and abs(c) < threshold:
        return 0.0
    return c - np.copysign(threshold, c) if rule == _SOFT else c
