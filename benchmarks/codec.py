"""Speed and memory of the codec, for four leads at 1 kHz. Run: python benchmarks/codec.py"""

import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np

from fetalbench.codec.files import compressed_chunks
from fetalbench.codec.stream import Encoder
from fetalbench.io.write import write_signal_chunks
from fetalbench.recording import Floats
from fetalbench.simulate.pregnancy import simulate_pregnancy

FS = 1000.0
LEADS = ("1", "2", "3", "4")
PIECE_S = 10  # the signal is this piece over and over, so that its length takes no memory
SHORT_S, LONG_S = 60, 600
LEAST_SPEED = 100  # times real time
MOST_GROWTH = 1.2  # of peak memory, from the short signal to the long one


def encode(path: Path, piece: Floats, duration_s: int) -> None:
    encoder = Encoder(FS, LEADS, ["uV"] * len(LEADS))
    with path.open("wb") as file:
        for _ in range(duration_s // PIECE_S):
            file.write(encoder.push(piece))
        file.write(encoder.finish())


def decode(path: Path, *_: object) -> None:
    for _chunk in compressed_chunks(path):
        pass


def decode_to_csv(path: Path, *_: object) -> None:
    write_signal_chunks(path.with_suffix(".csv"), compressed_chunks(path), FS, LEADS)


def cpu_seconds(job: Callable[..., None], *args: object) -> float:
    start = time.process_time()
    job(*args)
    return time.process_time() - start


def peak_megabytes(job: Callable[..., None], *args: object) -> float:
    tracemalloc.start()
    job(*args)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> int:
    piece = simulate_pregnancy(np.random.default_rng(0), FS, PIECE_S).abdominal()
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        short, long = ((Path(folder, f"{s}.fbz"), piece, s) for s in (SHORT_S, LONG_S))
        print(f"codec start-up (wavelet fit and bases): {cpu_seconds(encode, *short[:2], 0):.2f} s")
        for job in encode, decode, decode_to_csv:
            speed = LONG_S / cpu_seconds(job, *long)
            small, large = peak_megabytes(job, *short), peak_megabytes(job, *long)
            met = speed >= LEAST_SPEED and large <= MOST_GROWTH * small
            missed |= not met
            print(
                f"codec {job.__name__:<13} {speed:6.0f} x real time; peak {small:.1f} MB for "
                f"{SHORT_S} s, {large:.1f} MB for {LONG_S} s{'' if met else '  TARGET MISSED'}"
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
