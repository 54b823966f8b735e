"""The header of a compressed file: all that a decoder needs besides the frames."""

import struct
from dataclasses import dataclass

import numpy as np

from fetalbench.codec.entropy import DamageError
from fetalbench.codec.mother import MotherWavelet
from fetalbench.codec.transform import (
    DECODER_CONDITION,
    LEVELS,
    LONGEST_BLOCK,
    SHORTEST_BLOCK,
    BlockTransform,
)

# Rate, then the counts of leads, samples a block and blocks a frame; level; Gaussians, scales.
FIXED_FIELDS = struct.Struct("<dHHHBBB")

# These limits bound the memory and time that any file can ask of a decoder.
LONGEST_HEADER = 2**20  # bytes
MOST_LEADS = 1024
MOST_FRAME_VALUES = 2**20  # samples times leads
MOST_GAUSSIANS = 32
MOST_SCALES = 16
SMALLEST, LARGEST = 1e-9, 1e9  # for the rate, the scales and the Gaussians' widths


@dataclass(frozen=True)
class Header:
    fs: float
    leads: tuple[str, ...]
    units: tuple[str, ...]
    transform: BlockTransform
    frame_blocks: int

    @property
    def frame_samples(self) -> int:
        return self.frame_blocks * self.transform.block

    def fault(self) -> str | None:
        """Why the format cannot hold this header, if it cannot. Cheap checks come first."""
        transform = self.transform
        gaussians = np.reshape(transform.wavelet.gaussians, (-1, 3))
        ranges = (
            ("number of leads", len(self.leads), 1, MOST_LEADS),
            ("number of units", len(self.units), len(self.leads), len(self.leads)),
            ("block length", transform.block, SHORTEST_BLOCK, LONGEST_BLOCK),
            ("size of a frame", self.frame_samples * len(self.leads), 1, MOST_FRAME_VALUES),
            ("level", transform.level, LEVELS[0], LEVELS[-1]),
            ("number of Gaussians", len(gaussians), 1, MOST_GAUSSIANS),
            ("number of scales", len(transform.scales), 1, MOST_SCALES),
            ("sampling rate", self.fs, SMALLEST, LARGEST),
            *(("scale", scale, SMALLEST, LARGEST) for scale in transform.scales),
            *(("width of a Gaussian", width, SMALLEST, LARGEST) for width in gaussians[:, 2]),
            *(("height or centre", value, -LARGEST, LARGEST) for value in gaussians[:, :2].flat),
        )
        for name, value, lowest, highest in ranges:
            if not lowest <= value <= highest:
                return f"the {name} is {value:g}, outside {lowest:g} to {highest:g}"
        if any("\0" in text for text in self.leads + self.units):
            return "a lead's name or unit holds a NUL character"
        if len(self.to_bytes()) > LONGEST_HEADER:
            return "the leads' names are too long"
        if transform.conditions().max() > DECODER_CONDITION:
            return "the wavelet gives no stable basis"
        return None

    def to_bytes(self) -> bytes:
        transform = self.transform
        gaussians, scales = transform.wavelet.gaussians, transform.scales
        sizes = (len(self.leads), transform.block, self.frame_blocks, transform.level)
        return (
            FIXED_FIELDS.pack(self.fs, *sizes, len(gaussians), len(scales))
            + np.append(gaussians, scales).astype("<f4").tobytes()
            + "\0".join(self.leads + self.units).encode(errors="replace")
        )


def parse_header(data: bytes) -> Header:
    """The inverse of `Header.to_bytes`, for bytes from anywhere."""
    try:
        fs, leads, block, frame_blocks, level, gaussians, scales = FIXED_FIELDS.unpack_from(data)
        layout = struct.Struct(f"<{3 * gaussians + scales}f")
        numbers = layout.unpack_from(data, FIXED_FIELDS.size)
        texts = tuple(data[FIXED_FIELDS.size + layout.size :].decode().split("\0"))
    except (struct.error, UnicodeDecodeError):
        raise DamageError("its header cannot be read") from None
    if len(texts) != 2 * leads:
        raise DamageError(f"its header does not name the {leads} leads that it claims")
    shape = numbers[: 3 * gaussians]
    wavelet = MotherWavelet(tuple(zip(shape[0::3], shape[1::3], shape[2::3], strict=True)))
    transform = BlockTransform(wavelet, block, level, numbers[len(shape) :])
    header = Header(fs, texts[:leads], texts[leads:], transform, frame_blocks)
    if fault := header.fault():
        raise DamageError(f"in its header {fault}")
    return header
