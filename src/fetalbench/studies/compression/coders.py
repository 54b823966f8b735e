"""Every method of the study, applied to one gap-free lead.

The ECG-shaped wavelet is compared with standard wavelets, and with a lossless coder.
"""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from operator import methodcaller

import numpy as np
import pywt
import soundfile

from fetalbench.codec.blocks import CodedBlock, decode_block, encode_block, quantise
from fetalbench.codec.entropy import pack_integers
from fetalbench.codec.frames import pack_frame
from fetalbench.codec.mother import DESIGN_FS
from fetalbench.codec.transform import LEVELS, BlockTransform, design_transform
from fetalbench.methods.method import Colour, Member, Method, Observation
from fetalbench.methods.tasks import Task
from fetalbench.recording import Floats, Ints
from fetalbench.studies.compression import names
from fetalbench.studies.compression.settings import Segments

MODE = "periodization"  # the only one that adds no coefficients
STEP_BYTES = 2  # what it takes to state a lead's quantiser step
STEP_OCTAVES = 32  # the search for a step reaches this far below the largest coefficient
STEP_HALVINGS = 10  # of that range, which leaves the step known to 2 %
FLAC_BITS = 24
GRID_TOLERANCE = 0.1  # of a step; text files round their samples
ON_GRID_SHARE = 0.9  # of the changes from sample to sample


class StandardCoder:
    """One lead's discrete wavelet transform, to be cut to a budget of coefficients or of bytes."""

    def __init__(self, x: Floats, wavelet: str, depth: int, mode: str = MODE) -> None:
        with warnings.catch_warnings():
            # On a short signal every coefficient meets the ends, which is no fault here.
            warnings.filterwarnings("ignore", "Level value", UserWarning)
            bands = pywt.wavedec(np.array(x), wavelet, mode, depth)
        self._wavelet, self._mode, self._length = wavelet, mode, len(x)
        self._sizes = [len(band) for band in bands]
        # Biorthogonal bands differ in gain. Scaled, a coefficient's size is its cost in error.
        self._gains = np.repeat(_band_gains(wavelet, depth), self._sizes)
        self._weights = np.concatenate(bands) * self._gains

    def with_count(self, count: int) -> Floats:
        """The signal from its `count` largest coefficients."""
        sizes = np.abs(self._weights)
        least = np.sort(sizes)[-min(count, len(sizes))] if count else np.inf
        kept = sizes > least
        # Of equal ones the earliest stay: a partition would choose differently on each processor.
        kept[np.flatnonzero(sizes == least)[: count - kept.sum()]] = True
        return self._signal(self._weights * kept)

    def with_bytes(self, budget: int) -> tuple[Floats, int]:
        """The signal at the finest step that fits `budget`, and the bytes that it takes.

        Rounding and entropy coding are the codec's. Zeros are coded too, which pays for positions.
        """
        coarse = np.log2(4 * np.abs(self._weights).max())  # rounds everything to zero
        fine = coarse - STEP_OCTAVES
        for _ in range(STEP_HALVINGS):
            middle = (coarse + fine) / 2
            coarse, fine = (middle, fine) if self._bytes(2**middle) <= budget else (coarse, middle)
        step = 2**coarse
        return self._signal(quantise(self._weights, step) * step), self._bytes(step)

    def _bytes(self, step: float) -> int:
        return STEP_BYTES + len(pack_integers(quantise(self._weights, step)))

    def _signal(self, weights: Floats) -> Floats:
        bands = np.split(weights / self._gains, np.cumsum(self._sizes)[:-1])
        return pywt.waverec(bands, self._wavelet, self._mode)[: self._length]


@lru_cache(maxsize=64)
def _band_gains(wavelet: str, depth: int) -> tuple[float, ...]:
    """The norm of the waveform that a coefficient of 1 gives, from the coarsest band on."""
    parts = [("a", depth), *(("d", level) for level in range(depth, 0, -1))]
    waves = (pywt.upcoef(kind, [1.0], wavelet, level) for kind, level in parts)
    return tuple(float(np.linalg.norm(wave)) for wave in waves)


def converter_counts(x: Floats) -> Ints:
    """The whole numbers, from 0, that a lead was recorded as; 16-bit ones if it shows no grid."""
    # Bridged gaps lie off the grid, so the step is the commonest one between neighbouring values.
    values = np.unique(x)
    apart = np.diff(values)
    if not len(apart):
        return np.zeros(len(x), dtype=np.int64)
    sizes = np.rint(np.log2(apart) * 4)
    kinds, counts = np.unique(sizes, return_counts=True)
    step = np.median(apart[np.abs(sizes - kinds[counts.argmax()]) <= 1])
    places = (x - values[len(values) // 2]) / step
    on_grid = np.abs(np.diff(places) - np.rint(np.diff(places))) < GRID_TOLERANCE
    if on_grid.mean() < ON_GRID_SHARE or np.ptp(places) >= 2**FLAC_BITS - 2:
        places = (x - values[0]) / np.ptp(x) * (2**16 - 1)
    return (np.rint(places) - np.rint(places).min()).astype(np.int64)


def lossless_bytes(counts: Ints) -> int:
    """The size of a FLAC file of these counts, which start from 0."""
    file = io.BytesIO()
    # FLAC takes the top bits of a 32-bit word. The rate is only a label in its header.
    words = (counts - (counts.max() + 1) // 2).astype(np.int32) << (32 - FLAC_BITS)
    soundfile.write(file, words, 8000, format="FLAC", subtype=f"PCM_{FLAC_BITS}")
    return len(file.getvalue())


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
