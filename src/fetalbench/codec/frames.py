"""A frame: a run of coded blocks as one list of integers, entropy-coded on its own."""

from collections.abc import Sequence

import numpy as np

from fetalbench.codec.blocks import LARGEST_EXPONENT, CodedBlock
from fetalbench.codec.entropy import (
    DamageError,
    longest_packing,
    pack_integers,
    unpack_integers,
)
from fetalbench.codec.header import Header
from fetalbench.dsp.gaps import runs

GAP_COUNT_BYTES = 4


def pack_frame(blocks: Sequence[CodedBlock]) -> bytes:
    """Like values go side by side: every block's scale, then its step, then weight by weight."""
    scales = np.array([block.scales for block in blocks]).T
    exponents = np.array([block.exponents for block in blocks]).T
    weights = np.array([block.weights for block in blocks]).T
    missing = np.concatenate([block.missing for block in blocks]).T
    gap_edges = np.column_stack(runs(missing.ravel())).ravel()
    parts = (scales, np.diff(exponents, prepend=0), weights, np.diff(gap_edges, prepend=0))
    integers = np.concatenate([part.ravel() for part in parts])
    return (len(gap_edges) // 2).to_bytes(GAP_COUNT_BYTES, "little") + pack_integers(integers)


def longest_frame(header: Header, samples: int) -> int:
    """More bytes than a frame of this many samples can take."""
    most_gap_edges = samples * len(header.leads) + 1
    return GAP_COUNT_BYTES + longest_packing(_block_integers(header, samples) + most_gap_edges)


def unpack_frame(header: Header, samples: int, packed: bytes) -> list[CodedBlock]:
    """The inverse of `pack_frame`, for bytes from anywhere."""
    transform, leads = header.transform, len(header.leads)
    values, fixed = samples * leads, _block_integers(header, samples)
    gap_edges = 2 * int.from_bytes(packed[:GAP_COUNT_BYTES], "little")
    if gap_edges > values + 1:
        raise DamageError("a frame claims more gaps than it has room for")
    integers = unpack_integers(packed[GAP_COUNT_BYTES:], fixed + gap_edges)
    table = integers[:fixed].reshape(2 + transform.count, leads, -1)
    scales, exponents, weights = table[0], np.cumsum(table[1], axis=1), table[2:]
    edges = np.cumsum(integers[fixed:])
    if np.any((scales < 0) | (scales >= len(transform.scales))):
        raise DamageError("a block names a scale that the header lacks")
    if np.any((exponents < -LARGEST_EXPONENT) | (exponents > LARGEST_EXPONENT)):
        raise DamageError("a block's quantiser step is out of range")
    if np.any((edges < 0) | (edges > values)) or np.any(np.diff(edges) <= 0):
        raise DamageError("a frame's gaps overlap or lie outside it")
    flips = np.zeros(values + 1, dtype=bool)
    flips[edges] = True
    missing = np.logical_xor.accumulate(flips)[:values].reshape(leads, samples).T
    masks = np.split(missing, range(transform.block, samples, transform.block))
    return [CodedBlock(*row) for row in zip(masks, scales.T, exponents.T, weights.T, strict=True)]


def _block_integers(header: Header, samples: int) -> int:
    blocks = -(-samples // header.transform.block)
    return blocks * len(header.leads) * (2 + header.transform.count)
