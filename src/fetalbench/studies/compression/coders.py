"""Every method of the study, applied to one gap-free lead."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fetalbench.codec.blocks import CodedBlock, decode_block, encode_block
from fetalbench.codec.frames import pack_frame
from fetalbench.codec.normal_beats import DESIGN_FS
from fetalbench.codec.transform import LEVELS, BlockTransform, design_transform
from fetalbench.recording import Floats
from fetalbench.studies.compression import names
from fetalbench.studies.compression.rivals import StandardCoder


@dataclass(frozen=True, eq=False)
class Coded:
    """A lead after coding and decoding, and what that took."""

    method: str
    signal: Floats
    coefficients: int | None = None
    size: int | None = None  # bytes, without the file's header and checksums


def code_lead(x: Floats, fs: float) -> Iterator[Coded]:
    """The ECG-shaped wavelet at each level, and standard wavelets on the same budgets."""
    # As deep as one block is long, so that both kinds of transform see the same span of time.
    depth = int(np.log2(design_transform(fs, names.MAIN_LEVEL).block))
    rivals = {wavelet: StandardCoder(x, wavelet, depth) for wavelet in names.STANDARD}
    for level in LEVELS:
        yield from _unquantised(x, fs, level)
        transform = design_transform(fs, level)
        count = _coefficients(transform, x)
        decoded, size = run_codec(x, transform)
        yield Coded(names.ecg(names.CODEC, level), decoded, count, size)
        if level not in names.LOSSY_LEVELS:
            continue
        for wavelet in names.STANDARD if level == names.MAIN_LEVEL else [names.AT_EVERY_LEVEL]:
            kept = rivals[wavelet].with_count(count)
            yield Coded(names.standard(wavelet, names.COUNT, level), kept, count)
            decoded, used = rivals[wavelet].with_bytes(size)
            yield Coded(names.standard(wavelet, names.BYTES, level), decoded, size=used)


def code_segment(x: Floats) -> Iterator[Coded]:
    """The paper's own experiment. Like the paper, it takes the samples to be at 500 Hz."""
    for level in LEVELS:
        yield from _unquantised(x, DESIGN_FS, level)
    for level in names.LOSSY_LEVELS:
        transform = design_transform(DESIGN_FS, level, line=False)
        blocks = [_searched_fit(block, transform) for block in transform.split(x).T]
        signal = np.concatenate(blocks)[: len(x)]
        yield Coded(names.ecg(names.SEARCHED, level), signal, _coefficients(transform, x))
    count = _coefficients(design_transform(DESIGN_FS, names.MAIN_LEVEL), x)
    for wavelet in names.STANDARD:
        kept = StandardCoder(x, wavelet, names.SEGMENT_DEPTH).with_count(count)
        yield Coded(names.standard(wavelet, names.COUNT), kept, count)


def run_codec(x: Floats, transform: BlockTransform) -> tuple[Floats, int]:
    """What a file of this one lead decodes to, and the bytes of its body.

    The lead is one frame, because the standard wavelets' entropy coder sees all of it at once too.
    """
    # Blocks do not depend on each other, so they can be coded at once, as if they were leads.
    coded = encode_block(transform, transform.split(x))
    blocks = [
        CodedBlock(
            coded.missing[:, [n]], coded.scales[[n]], coded.exponents[[n]], coded.weights[[n]]
        )
        for n in range(len(coded.scales))
    ]
    return decode_block(transform, coded).T.ravel()[: len(x)], len(pack_frame(blocks))


def _unquantised(x: Floats, fs: float, level: int) -> Iterator[Coded]:
    for family in names.PAPER, names.LINE:
        transform = design_transform(fs, level, line=family == names.LINE)
        yield Coded(names.ecg(family, level), transform.approximate(x), _coefficients(transform, x))


def _coefficients(transform: BlockTransform, x: Floats) -> int:
    return transform.count * -(-len(x) // transform.block)


def _searched_fit(block: Floats, transform: BlockTransform) -> Floats:
    """The fit by copies picked one at a time, each the best among all shifts and scales."""
    every_shift = BlockTransform(transform.wavelet, len(block), 1, transform.scales, line=False)
    copies = np.hstack([every_shift.copies(scale) for scale in transform.scales])
    copies /= np.linalg.norm(copies, axis=0)
    left = block.copy()
    for _ in range(transform.count):
        # The floor stops a copy already picked, of which only rounding is left, from winning.
        norms = np.maximum(np.linalg.norm(copies, axis=0), 1e-8)
        best = np.argmax(np.abs(left @ copies) / norms)
        direction = copies[:, best] / norms[best]
        left -= direction * (direction @ left)
        copies -= np.outer(direction, direction @ copies)
    return block - left
