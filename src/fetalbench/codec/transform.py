"""The block transform of Almagro et al. (2006): least squares on shifted copies of a wavelet.

The copies are nearly dependent, so their own weights would magnify quantisation noise. A block is
described instead in an orthonormal basis of the same span, which gives the same fit.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fetalbench.codec.mother import DESIGN_FS, MotherWavelet, maternal_wavelet
from fetalbench.errors import InputError
from fetalbench.recording import Floats, Ints

LEVELS = range(1, 6)
BLOCK_S = 0.25
SHORTEST_BLOCK = 32  # samples
LONGEST_BLOCK = 512  # samples; a basis takes the square of this in memory
SCALES = (0.2, 0.35, 0.5, 1.0, 2.0, 3.0, 4.0)  # times the wavelet's width in samples at 500 Hz
LINE_TERMS = 2  # offset and slope
# Rounding moves a basis by about its condition number times 1e-16. An encoder keeps far enough
# under the decoder's limit that two machines cannot disagree on whether a scale is usable.
ENCODER_CONDITION = 1e6
DECODER_CONDITION = 1e7


@dataclass(frozen=True)
class BlockTransform:
    """Keeps ⌈block / level⌉ weights of each block, at the best of several scales."""

    wavelet: MotherWavelet
    block: int  # samples, even
    level: int
    scales: tuple[float, ...]
    line: bool = True  # a straight line replaces two copies; the paper has none

    @property
    def count(self) -> int:
        return -(-self.block // self.level)

    def copies(self, scale: float) -> Floats:
        """(block, copies): the wavelet at shifts spread evenly over the block."""
        copies = self.count - LINE_TERMS * self.line
        # Whole numbers until the division, so that a lag of zero is exactly zero everywhere.
        samples = (2 * np.arange(self.block)[:, None] + 1) * copies
        shifts = (2 * np.arange(copies) + 1) * self.block
        return self.wavelet((samples - shifts) / (2 * copies) / (DESIGN_FS * scale))

    def bases(self) -> Floats:
        """(scales, block, count): an orthonormal basis for each scale."""
        return _bases(self)[0]

    def conditions(self) -> Floats:
        """(scales,): the condition number of each one's copies; infinite if they are dependent."""
        return _bases(self)[1]

    def analyse(self, block: Floats) -> tuple[Ints, Floats]:
        """For (block, leads): each lead's best scale, as an index, and (leads, count) weights."""
        weights = block.T @ self.bases()
        # Comparing the energy kept would be cheaper, but a large offset drowns its differences.
        misfit = weights @ self.bases().transpose(0, 2, 1) - block.T
        chosen = np.argmin(np.sum(misfit**2, axis=2), axis=0)
        return chosen, weights[chosen, np.arange(block.shape[1])]

    def synthesise(self, chosen: Ints, weights: Floats) -> Floats:
        """The (block, leads) samples that the results of `analyse` describe."""
        block = np.empty((self.block, len(chosen)))
        for index in set(chosen.tolist()):
            block[:, chosen == index] = self.bases()[index] @ weights[chosen == index].T
        return block

    def approximate(self, x: Floats) -> Floats:
        """One lead without gaps as the transform keeps it, before any quantisation."""
        return self.synthesise(*self.analyse(self.split(x))).T.ravel()[: len(x)]

    def split(self, x: Floats) -> Floats:
        """One lead as (block, blocks), padded with its last sample."""
        return np.pad(x, (0, -len(x) % self.block), "edge").reshape(-1, self.block).T


def design_transform(
    fs: float,
    level: int,
    wavelet: MotherWavelet | None = None,
    line: bool = True,
    block: int | None = None,
) -> BlockTransform:
    """The transform for a sampling rate, with the paper's wavelet unless another is given."""
    if level not in LEVELS:
        raise InputError(f"The level is {level}. Choose one from {LEVELS[0]} to {LEVELS[-1]}.")
    if not 0 < fs < np.inf:
        raise InputError(f"The sampling rate is {fs} Hz. Give a positive number.")
    # Even, because at level 1 an odd wavelet gives a skew-symmetric matrix.
    block = min(max(2 * int((block or fs * BLOCK_S) / 2 + 0.5), SHORTEST_BLOCK), LONGEST_BLOCK)
    # Files hold these numbers in single precision, and the encoder must use what they hold.
    gaussians = np.array((wavelet or maternal_wavelet()).gaussians, np.float32).tolist()
    scales = np.array([1.0] if level == 1 and line else SCALES, np.float32)
    wavelet = MotherWavelet(tuple(map(tuple, gaussians)))
    transform = BlockTransform(wavelet, block, int(level), tuple(scales.tolist()), line)
    usable = scales[transform.conditions() <= ENCODER_CONDITION]
    if not len(usable):
        raise InputError("Shifted copies of this wavelet are too alike. Use a sharper beat.")
    return replace(transform, scales=tuple(usable.tolist()))


def straight_line(length: int) -> Floats:
    """(length, 2): an orthonormal offset and slope."""
    terms = np.column_stack([np.ones(length), np.arange(length) - (length - 1) / 2])
    return terms / np.linalg.norm(terms, axis=0)


def _cosines(length: int) -> Floats:
    """The orthonormal DCT-II basis, one vector a column."""
    terms = np.cos(np.pi / length * np.outer(np.arange(length) + 0.5, np.arange(length)))
    return terms / np.linalg.norm(terms, axis=0)


def _basis(transform: BlockTransform, scale: float) -> tuple[Floats, float]:
    if transform.level == 1 and transform.line:
        return _cosines(transform.block), 1.0  # the span is everything, so any basis has it
    line = straight_line(transform.block)[:, : LINE_TERMS * transform.line]
    copies = transform.copies(scale)
    size = float(np.linalg.norm(copies, 2))  # before the line is taken out, which may be all of it
    left, singular, right = np.linalg.svd(copies - line @ (line.T @ copies), full_matrices=False)
    # LAPACK chooses the signs of `left` and `right`, but their product, the orthonormal matrix
    # nearest the copies, is unique. The cosines then gather a smooth block into few weights.
    basis = np.hstack([line, left @ right @ _cosines(len(singular))])
    return basis, size / float(singular[-1]) if singular[-1] > 1e-100 else np.inf


@lru_cache(maxsize=32)
def _bases(transform: BlockTransform) -> tuple[Floats, Floats]:
    bases, conditions = zip(*(_basis(transform, scale) for scale in transform.scales), strict=True)
    stacked = np.stack(bases)
    stacked.flags.writeable = False  # every caller shares it
    return stacked, np.array(conditions)
