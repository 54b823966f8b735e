"""The recipe of `fetalbench ecg` on a recording of any length, block by block."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from fetalbench.abdominal.auto import Block, followed, search_block
from fetalbench.abdominal.continuity import Thread
from fetalbench.recording import Ints
from fetalbench.support.cores import workers
from fetalbench.tape import Rows

BLOCK_S = 60.0
OVERLAP_S = 5.0  # on either side, so that filters and trackers have settled where a block counts
SAME_BEAT_S = 0.12  # two blocks may place one beat on both sides of their border

Found = tuple[slice, int, Block | None]


def extract_blocks(
    samples: Rows,
    fs: float,
    abdominal: Sequence[int],
    thoracic: Sequence[int],
    cancel: str,
    prepare: Callable[[Block], object] = lambda _: None,
) -> Iterator[Found]:
    """Equal blocks: the samples that each answers for, where it starts, and its result.

    Blocks are searched side by side. So is what `prepare` asks of each, which the block then keeps.
    """
    length, overlap = len(samples), round(OVERLAP_S * fs)
    number = max(1, round(length / fs / BLOCK_S))

    def search(i: int) -> Found:
        own = slice(i * length // number, (i + 1) * length // number)
        start = max(0, own.start - overlap)
        piece = samples[start : own.stop + overlap].take([*abdominal, *thoracic], axis=1)
        return own, start, search_block(piece, len(abdominal), fs, cancel)

    def in_turn(searched: Iterator[Found]) -> Iterator[Found]:
        thread, last = Thread(), 0
        for own, start, block in searched:
            thread.advance(start - last)
            last = start
            yield own, start, block and followed(block, thread)

    def prepared(found: Found) -> Found:
        if found[2]:
            prepare(found[2])
        return found

    with workers() as in_order:
        yield from in_order(prepared, in_turn(in_order(search, range(number))))


@dataclass
class BeatSeries:
    """One heart's beats, gathered block by block, with the confidence of each."""

    fs: float
    samples: list[int] = field(default_factory=list)
    confidence: list[float] = field(default_factory=list)

    def extend(self, beats: Ints, own: slice, confidence: float) -> None:
        slack = SAME_BEAT_S * self.fs
        for beat in beats.tolist():
            is_new = not self.samples or beat - self.samples[-1] > slack
            if is_new and own.start - slack <= beat < own.stop:
                self.samples.append(beat)
                self.confidence.append(confidence)
