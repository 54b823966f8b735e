"""The block transform as a stream: samples in, quantised blocks out, one block later."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fetalbench.codec.transform import BlockTransform, straight_line
from fetalbench.dsp.gaps import bridge
from fetalbench.errors import InputError
from fetalbench.recording import Bools, Floats, Ints

STEPS_PER_OCTAVE = 4  # a quantiser step is 2 ** (exponent / 4)
LARGEST_EXPONENT = 1600
LARGEST_SAMPLE = 1e100
ADDED_ERROR = 0.1  # the squared error that quantising adds, as a share of the transform's own
COARSEST_EXACT_STEP = 2.0**-6  # at level 1, as a share of the block's spread about its line
HARMLESS_STEP = 2.0**-4  # as a share of that spread; it adds about 0.01 % to the MSE
FINEST_STEP = 2.0**-12  # as a share of that spread; bounds the size of a noiseless signal
FINEST_STEP_OF_PEAK = 2.0**-40  # as a share of the largest sample; bounds the integers


@dataclass(frozen=True, eq=False)
class CodedBlock:
    """One block of every lead."""

    missing: Bools  # (samples, leads); only the last block is shorter than the transform's
    scales: Ints  # (leads,) indices into the transform's scales
    exponents: Ints  # (leads,) of the quantiser steps
    weights: Ints  # (leads, count) in quantiser steps


class BlockEncoder:
    """Codes each block as soon as its last sample arrives, however the samples are chunked."""

    def __init__(self, transform: BlockTransform, leads: int) -> None:
        self._transform = transform
        self._waiting = np.empty((transform.block, leads))
        self._filled = 0

    def push(self, chunk: ArrayLike) -> list[CodedBlock]:
        """The blocks that these (samples, leads) complete. NaN and infinity are gaps."""
        samples = self._checked(chunk)
        blocks = []
        while len(samples):
            taken = min(len(samples), len(self._waiting) - self._filled)
            self._waiting[self._filled : self._filled + taken] = samples[:taken]
            self._filled += taken
            samples = samples[taken:]
            if self._filled == len(self._waiting):
                blocks += self.finish()
        return blocks

    def finish(self) -> list[CodedBlock]:
        """The last, shorter block, if any samples are waiting."""
        filled, self._filled = self._filled, 0
        return [encode_block(self._transform, self._waiting[:filled])] if filled else []

    def _checked(self, chunk: ArrayLike) -> Floats:
        samples = np.asarray(chunk, dtype=np.float64)
        leads = self._waiting.shape[1]
        if samples.ndim == 1 and leads == 1:
            samples = samples[:, None]
        if samples.ndim != 2 or samples.shape[1] != leads:
            raise InputError(f"A chunk has shape {samples.shape}. Give (samples, {leads}).")
        if np.any(np.isfinite(samples) & (np.abs(samples) > LARGEST_SAMPLE)):
            raise InputError(f"A sample exceeds {LARGEST_SAMPLE:g}. Rescale it, or make it a gap.")
        return samples


def encode_block(transform: BlockTransform, samples: Floats) -> CodedBlock:
    """Transform and quantise at most one block of (samples, leads)."""
    block = bridge(samples)
    if len(block) < transform.block:
        block = np.pad(block, ((0, transform.block - len(block)), (0, 0)), "edge")
    scales, weights = transform.analyse(block)
    steps = np.maximum(
        _wanted_steps(transform, block, scales, weights), step_size(-LARGEST_EXPONENT)
    )
    exponents = np.rint(STEPS_PER_OCTAVE * np.log2(steps)).astype(np.int64)
    integers = quantise(weights, step_size(exponents)[:, None])
    return CodedBlock(~np.isfinite(samples), scales, exponents, integers)


def decode_block(transform: BlockTransform, coded: CodedBlock) -> Floats:
    """The (samples, leads) of one block, with its gaps. It needs no other block."""
    weights = coded.weights * step_size(coded.exponents)[:, None]
    samples = transform.synthesise(coded.scales, weights)[: len(coded.missing)]
    samples[coded.missing] = np.nan
    return samples


def quantise(weights: Floats, step: Floats | float) -> Ints:
    """Weights of any shape as the nearest whole numbers of steps; `step` is broadcast."""
    return np.rint(weights / step).astype(np.int64)


def step_size(exponents: Ints | int) -> Floats:
    """The quantiser step of each exponent, in the shape of `exponents` and the lead's unit."""
    return np.exp2(np.divide(exponents, STEPS_PER_OCTAVE))


def _wanted_steps(
    transform: BlockTransform, block: Floats, scales: Ints, weights: Floats
) -> Floats:
    """A step for each lead of a (samples, leads) block, whose weights are (leads, count)."""
    # It follows what the block loses anyway, so drift and mains do not widen it.
    line = straight_line(transform.block)
    spread = _rms(block - line @ (line.T @ block))
    if transform.level == 1:
        # Nothing is lost here, so the upper half of the spectrum stands in for the noise.
        noise = _rms(weights[:, transform.count // 2 :].T)
        steps = np.minimum(noise, COARSEST_EXACT_STEP * spread)
    else:
        # Rounding adds step² / 12 for each weight, and there is one weight to `level` samples.
        lost = _rms(block - transform.synthesise(scales, weights))
        steps = lost * np.sqrt(12 * ADDED_ERROR * transform.level)
        # An oversampled signal loses next to nothing, and would be coded finer than it was
        # recorded. The median weight holds the step down where mains inflates the spread.
        harmless = np.minimum(HARMLESS_STEP * spread, np.median(np.abs(weights), axis=1))
        steps = np.maximum(steps, harmless)
    finest = np.maximum(FINEST_STEP * spread, FINEST_STEP_OF_PEAK * np.abs(block).max(axis=0))
    return np.maximum(steps, finest)


def _rms(x: Floats) -> Floats:
    return np.sqrt(np.mean(x**2, axis=0))
