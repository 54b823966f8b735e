"""Whole recordings to and from compressed files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fetalbench.codec.header import Header
from fetalbench.codec.mother import MotherWavelet
from fetalbench.codec.stream import Decoder, Encoder
from fetalbench.errors import InputError
from fetalbench.recording import Floats, LazyRecording, Recording
from fetalbench.support.atomic import whole_file

MOST_VALUES_IN_MEMORY = 2**27  # 1 GiB of samples


def encode_recording(
    recording: Recording | LazyRecording, level: int = 3, wavelet: MotherWavelet | None = None
) -> Iterator[bytes]:
    """The bytes of the compressed file, a frame at a time. Beat labels are not kept."""
    encoder = Encoder(recording.fs, recording.leads, recording.units, level, wavelet)
    step = encoder.header.frame_samples
    rows = recording.rows if isinstance(recording, LazyRecording) else recording.samples
    for start in range(0, len(rows), step):
        yield encoder.push(rows[start : start + step])
    yield encoder.finish()


def write_compressed(
    path: str | Path,
    recording: Recording | LazyRecording,
    level: int = 3,
    wavelet: MotherWavelet | None = None,
) -> None:
    with whole_file(path) as scratch, scratch.open("wb") as stream:
        stream.writelines(encode_recording(recording, level, wavelet))


def inspect_compressed(path: str | Path) -> tuple[Header, int]:
    """A file's header and its length in samples, after testing all its checksums."""
    with Path(path).open("rb") as stream:
        decoder = Decoder(stream, str(path))
        return decoder.header, decoder.count_samples()


def compressed_chunks(path: str | Path) -> Iterator[Floats]:
    """A file's (samples, leads), a frame at a time."""
    with Path(path).open("rb") as stream:
        yield from Decoder(stream, str(path)).chunks()


def read_compressed(path: str | Path, most_values: int = MOST_VALUES_IN_MEMORY) -> Recording:
    """The whole recording, unless it has more than `most_values` samples times leads."""
    header, length = inspect_compressed(path)
    if length * len(header.leads) > most_values:
        raise InputError(
            f"{path} holds {length} samples of {len(header.leads)} leads, too many to load whole. "
            "Use `fetalbench decompress`, or raise most_values."
        )
    samples = np.empty((length, len(header.leads)))
    start = 0
    for chunk in compressed_chunks(path):
        samples[start : start + len(chunk)] = chunk
        start += len(chunk)
    return Recording(samples, header.fs, header.leads, header.units)
