"""Entropy coding of signed integers: one byte for most of them, then DEFLATE."""

import zlib

import numpy as np

from fetalbench.recording import Ints

ESCAPE = 255  # this byte says that the rest of the value follows the list
WORD_BYTES = 8
RAW_DEFLATE = -15  # zlib's name for a stream without its own header and checksum
# A small buffer makes zlib renew its Huffman table every 4096 values or so, which follows
# the fall in size from low to high frequencies.
BUFFER_LEVEL = 6


class DamageError(Exception):
    """Bytes that no encoder wrote. The message says what is wrong with them."""


def pack_integers(values: Ints) -> bytes:
    """A 1-D array of integers of any size, in few bytes if most are near zero."""
    folded = ((values << 1) ^ (values >> 63)).view(np.uint64)  # 0, -1, 1, -2 become 0, 1, 2, 3
    rest = (folded[folded >= ESCAPE] - np.uint64(ESCAPE)).astype("<u8")
    width = -(-int(rest.max(initial=0)).bit_length() // 8)
    planes = rest.view(np.uint8).reshape(-1, WORD_BYTES)[:, :width].T
    plain = np.minimum(folded, ESCAPE).astype(np.uint8).tobytes() + planes.tobytes()
    # Matches other than runs are chance in such data, and cost more than they save.
    coder = zlib.compressobj(wbits=RAW_DEFLATE, memLevel=BUFFER_LEVEL, strategy=zlib.Z_RLE)
    return coder.compress(plain) + coder.flush()


def longest_packing(count: int) -> int:
    """More bytes than `count` integers can take, before or after DEFLATE."""
    return (WORD_BYTES + 2) * count + 64


def unpack_integers(packed: bytes, count: int) -> Ints:
    """The (count,) integers that were packed. `count` bounds the memory, whatever the bytes."""
    decoder = zlib.decompressobj(RAW_DEFLATE)
    try:
        plain = np.frombuffer(decoder.decompress(packed, longest_packing(count)), np.uint8)
    except zlib.error:
        raise DamageError("a frame cannot be unpacked") from None
    folded, planes = plain[:count].astype(np.uint64), plain[count:]
    escaped = np.flatnonzero(folded == ESCAPE)
    width = len(planes) // max(len(escaped), 1)
    whole = decoder.eof and not decoder.unused_data
    if not whole or width > WORD_BYTES or len(plain) != count + width * len(escaped):
        raise DamageError("a frame does not unpack to the size that it states")
    rest = np.zeros((len(escaped), WORD_BYTES), np.uint8)
    rest[:, :width] = planes.reshape(width, len(escaped)).T
    folded[escaped] += rest.view("<u8")[:, 0]
    return (folded >> np.uint64(1)).view(np.int64) ^ -(folded & np.uint64(1)).view(np.int64)
