"""Compressed recordings as streams of bytes. docs/recordings/codec.md describes the format."""

import struct
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from fetalbench.codec.blocks import BlockEncoder, CodedBlock, decode_block
from fetalbench.codec.entropy import DamageError
from fetalbench.codec.frames import longest_frame, pack_frame, unpack_frame
from fetalbench.codec.header import (
    LONGEST_HEADER,
    MOST_FRAME_VALUES,
    Header,
    parse_header,
)
from fetalbench.codec.mother import MotherWavelet
from fetalbench.codec.transform import design_transform
from fetalbench.errors import InputError
from fetalbench.recording import Floats

# As in PNG, these bytes do not survive a transfer that treats the file as text.
SIGNATURE = b"\x89FBZ\r\n\x1a\n"
VERSION = 1
PART_START = struct.Struct("<II")  # the version or a count of samples; the length of the body
CHECKSUM = struct.Struct("<I")
FRAME_BLOCKS = 64


class Encoder:
    """Turns chunks of (samples, leads) into the bytes of a file, the same for any chunking.

    Bytes leave once `frame_blocks` blocks are complete. Choose 1 for a live link, where the delay
    is then one block; the default makes smaller files.
    """

    def __init__(
        self,
        fs: float,
        leads: Sequence[str],
        units: Sequence[str],
        level: int = 3,
        wavelet: MotherWavelet | None = None,
        frame_blocks: int | None = None,
    ) -> None:
        transform = design_transform(fs, level, wavelet)
        if frame_blocks is None:
            fitting = MOST_FRAME_VALUES // (transform.block * max(len(leads), 1))
            frame_blocks = min(FRAME_BLOCKS, fitting)
        self.header = Header(float(fs), tuple(leads), tuple(units), transform, frame_blocks)
        if fault := self.header.fault():
            raise InputError(f"A compressed file cannot hold this recording: {fault}.")
        self._blocks = BlockEncoder(transform, len(leads))
        self._waiting: list[CodedBlock] = []
        self._checksum = 0
        self._unsent = SIGNATURE + self._part(VERSION, self.header.to_bytes())
        self._finished = False

    def push(self, chunk: ArrayLike) -> bytes:
        """The bytes, if any, that these (samples, leads) complete. NaN and infinity are gaps."""
        return self._frames(self._blocks.push(chunk), self.header.frame_blocks)

    def finish(self) -> bytes:
        """The rest of the file."""
        rest = self._frames(self._blocks.finish(), 1)
        self._finished = True
        return rest + self._part(0, b"")

    def _frames(self, blocks: list[CodedBlock], fewest_blocks: int) -> bytes:
        if self._finished:
            raise InputError("This encoder has finished its file. Start a new one.")
        parts, self._unsent = [self._unsent], b""
        self._waiting += blocks
        while len(self._waiting) >= fewest_blocks:
            frame = self._waiting[: self.header.frame_blocks]
            del self._waiting[: len(frame)]
            parts.append(self._part(sum(len(block.missing) for block in frame), pack_frame(frame)))
        return b"".join(parts)

    def _part(self, number: int, body: bytes) -> bytes:
        part = PART_START.pack(number, len(body)) + body
        # The sum runs on from part to part, so a lost, repeated or moved frame shows too.
        self._checksum = zlib.crc32(part, self._checksum)
        return part + CHECKSUM.pack(self._checksum)


class Decoder:
    """Reads a file or a live stream once, a frame at a time. `name` appears in refusals."""

    def __init__(self, stream: BinaryIO, name: str = "The stream") -> None:
        self._stream, self._name, self._checksum = stream, name, 0
        if self._read_at_most(len(SIGNATURE)) != SIGNATURE:
            raise InputError(
                f"{name} is not a compressed recording. Give a file made by `fetalbench compress`."
            )
        with self._refusing_damage():
            version, length = self._part_start()
            body = self._part_body(length, LONGEST_HEADER)
            if version != VERSION:
                raise InputError(
                    f"{name} has format version {version}, and this release reads version "
                    f"{VERSION}. Upgrade fetalbench."
                )
            self.header = parse_header(body)

    def chunks(self) -> Iterator[Floats]:
        """The (samples, leads) of each frame, once it has passed every check."""
        transform = self.header.transform
        with self._refusing_damage():
            for samples, body in self._frames():
                blocks = unpack_frame(self.header, samples, body)
                yield np.concatenate([decode_block(transform, block) for block in blocks])

    def count_samples(self) -> int:
        """Read to the end, testing every checksum but unpacking nothing."""
        with self._refusing_damage():
            return sum(samples for samples, _ in self._frames())

    def _frames(self) -> Iterator[tuple[int, bytes]]:
        room = self.header.frame_samples
        while True:
            samples, length = self._part_start()
            if samples > room:
                raise DamageError(f"a frame claims {samples} samples, where at most {room} fit")
            body = self._part_body(length, longest_frame(self.header, samples) if samples else 0)
            if not samples:
                break
            yield samples, body
            if samples < room:
                room = 0  # only the last frame may be short
        if self._read_at_most(1):
            raise DamageError("bytes follow its end")

    def _part_start(self) -> tuple[int, int]:
        start = self._read(PART_START.size)
        self._checksum = zlib.crc32(start, self._checksum)
        return PART_START.unpack(start)

    def _part_body(self, length: int, longest: int) -> bytes:
        if length > longest:
            raise DamageError(f"a part claims {length} bytes, where at most {longest} fit")
        body = self._read(length)
        self._checksum = zlib.crc32(body, self._checksum)
        if self._read(CHECKSUM.size) != CHECKSUM.pack(self._checksum):
            raise DamageError("a checksum does not match")
        return body

    def _read(self, length: int) -> bytes:
        data = self._read_at_most(length)
        if len(data) < length:
            raise DamageError("it is cut short")
        return data

    def _read_at_most(self, length: int) -> bytes:
        data = bytearray()
        # A pipe may hand over less than was asked for without being at its end.
        while len(data) < length and (piece := self._stream.read(length - len(data))):
            data += piece
        return bytes(data)

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except DamageError as damage:
            raise InputError(
                f"{self._name} is damaged: {damage}. Copy it again, or compress the original anew."
            ) from None
