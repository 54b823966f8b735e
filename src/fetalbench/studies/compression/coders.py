"""Every method of the study, applied to one gap-free lead."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from operator import methodcaller

import numpy as np

from fetalbench.codec.blocks import CodedBlock, decode_block, encode_block
from fetalbench.codec.frames import pack_frame
from fetalbench.codec.normal_beats import DESIGN_FS
from fetalbench.codec.transform import LEVELS, BlockTransform, design_transform
from fetalbench.methods.method import Colour, Member, Method, Observation
from fetalbench.methods.tasks import Task
from fetalbench.recording import Floats
from fetalbench.studies.compression import names
from fetalbench.studies.compression.rivals import StandardCoder
from fetalbench.studies.compression.settings import Segments


@dataclass(frozen=True, eq=False)
class Coded:
    """A lead after coding and decoding, and what that took."""

    signal: Floats
    coefficients: int | None = None
    size: int | None = None  # bytes, without the file's header and checksums


COMPRESS = Task("compress", "coder", blank=lambda x: Coded(x, len(x), len(x)))


class _Lead:
    """The ways to code one lead. Standard wavelets get the budgets of the ECG-shaped one."""

    def __init__(self, x: Floats, fs: float, depth: int, standard: Segments) -> None:
        self.x, self.kept = x, standard.kept
        self.rival = cache(lambda wavelet: StandardCoder(x, wavelet, depth, standard.ends))
        self.codec = cache(self._codec)
        self.design = partial(design_transform, fs, block=standard.block)
        self.line = standard.line

    def count(self, level: int) -> int:
        transform = self.design(level)
        return transform.count * -(-len(self.x) // transform.block)

    def unquantised(self, level: int, line: bool) -> Coded:
        transform = self.design(level, line=line or self.line)
        return Coded(transform.approximate(self.x), self.count(level))

    def _codec(self, level: int) -> Coded:
        decoded, size = run_codec(self.x, self.design(level))
        return Coded(decoded, self.count(level), size)

    def searched(self, level: int) -> Coded:
        transform = self.design(level, line=False)
        blocks = [_searched_fit(block, transform) for block in transform.split(self.x).T]
        return Coded(np.concatenate(blocks)[: len(self.x)], self.count(level))

    def at_equal_count(self, wavelet: str, level: int) -> Coded:
        count = round(self.kept * len(self.x)) if self.kept else self.count(level)
        return Coded(self.rival(wavelet).with_count(count), count)

    def at_equal_bytes(self, wavelet: str, level: int) -> Coded:
        decoded, used = self.rival(wavelet).with_bytes(self.codec(level).size or 0)
        return Coded(decoded, size=used)


Way = tuple[str, Colour, methodcaller]  # a method's name, its colour, and its call on a `_Lead`


def lead_coders() -> list[Method]:
    """The ECG-shaped wavelet at each level, and standard wavelets on the same budgets."""
    ways: list[Way] = []
    for level in LEVELS:
        ways += [*_unquantised(level), _ours(names.CODEC, level, "codec")]
        rivals = names.STANDARD if level == names.MAIN_LEVEL else [names.AT_EVERY_LEVEL]
        for wavelet in rivals if level in names.LOSSY_LEVELS else ():
            ways += [_theirs(wavelet, budget, level) for budget in (names.COUNT, names.BYTES)]
    return _methods(ways, _code_lead)


def segment_coders(standard: Segments) -> list[Method]:
    """The paper's own experiment."""
    ways = [way for level in LEVELS for way in _unquantised(level)]
    ways += [_ours(names.SEARCHED, level, "searched") for level in names.LOSSY_LEVELS]
    ways += [_theirs(wavelet, names.COUNT, names.MAIN_LEVEL) for wavelet in names.STANDARD]
    return _methods(ways, partial(_code_segment, standard))


def _ours(family: str, level: int, way: str, *more: bool) -> Way:
    return names.ecg(family, level), "orange", methodcaller(way, level, *more)


def _unquantised(level: int) -> list[Way]:
    return [_ours(f, level, "unquantised", f == names.LINE) for f in (names.PAPER, names.LINE)]


def _theirs(wavelet: str, budget: str, level: int) -> Way:
    call = methodcaller(f"at_equal_{budget}", wavelet, level)
    return names.standard(wavelet, budget, level), "blue", call


def _methods(ways: Sequence[Way], family: Callable[..., Iterator[Coded]]) -> list[Method]:
    return [Method(name, COMPRESS, "", Member(family, call), colour=c) for name, c, call in ways]


def _code_lead(seen: Observation, calls: Sequence[methodcaller]) -> Iterator[Coded]:
    # As deep as one block is long, so that both kinds of transform see the same span of time.
    depth = int(np.log2(design_transform(seen.fs, names.MAIN_LEVEL).block))
    lead = _Lead(seen.x, seen.fs, depth, Segments(ends="periodization"))
    return (call(lead) for call in calls)


def _code_segment(
    standard: Segments, seen: Observation, calls: Sequence[methodcaller]
) -> Iterator[Coded]:
    """Like the paper, this takes the samples to be at 500 Hz."""
    lead = _Lead(seen.x, DESIGN_FS, names.SEGMENT_DEPTH, standard)
    return (call(lead) for call in calls)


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
