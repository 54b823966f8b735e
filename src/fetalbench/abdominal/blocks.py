"""The recipe of `fetalbench ecg` on a recording of any length, block by block."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from fetalbench.abdominal.auto import Block, extract_block
from fetalbench.abdominal.continuity import Thread
from fetalbench.recording import Ints
from fetalbench.tape import Rows

BLOCK_S = 60.0
OVERLAP_S = 5.0  # on either side, so that filters and trackers have settled where a block counts
SAME_BEAT_S = 0.12  # two blocks may place one beat on both sides of their border


def extract_blocks(
    samples: Rows, fs: float, abdominal: Sequence[int], thoracic: Sequence[int], cancel: str
) -> Iterator[tuple[slice, int, Block | None]]:
    """Equal blocks: the samples that each answers for, where it starts, and its result."""
    length, overlap = len(samples), round(OVERLAP_S * fs)
    number = max(1, round(length / fs / BLOCK_S))
    thread, start = Thread(), 0
    for i in range(number):
        own = slice(i * length // number, (i + 1) * length // number)
        thread.advance(max(0, own.start - overlap) - start)
        start = max(0, own.start - overlap)
        piece = samples[start : own.stop + overlap].take([*abdominal, *thoracic], axis=1)
        yield own, start, extract_block(piece, len(abdominal), fs, cancel, thread)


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
