"""CPU time and peak memory of the commands on one recording, start-up and files included.

Usage: python benchmarks/recordings.py [MINUTES...]      (default: 6 60)
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from processes import FS, LEADS, cost_of

from fetalbench.io.write import write_signal_chunks
from fetalbench.simulate.heart_sounds import SoundSettings, simulate_sounds
from fetalbench.simulate.pregnancy import simulate_pregnancy


def main(lengths_min: list[int]) -> None:
    rng = np.random.default_rng(0)
    abdominal = simulate_pregnancy(rng, FS, 60).abdominal()
    sounds = simulate_sounds(rng, SoundSettings(duration_s=60, fs=FS)).noisy[:, None]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ecg, pcg = folder / "ecg.csv", folder / "pcg.csv"
        for minutes in lengths_min:
            write_signal_chunks(ecg, [abdominal] * minutes, FS, LEADS)
            write_signal_chunks(pcg, [sounds] * minutes, FS, ["pcg"])
            for command, file, out in (
                ("ecg", ecg, "e"),
                ("pcg", pcg, "p"),
                ("denoise", ecg, "d.csv"),
            ):
                _, seconds, megabytes = cost_of(command, file, "--out", folder / out)
                print(
                    f"{command:8} {minutes:4} min {seconds:6.1f} s {megabytes:6.0f} MB", flush=True
                )


if __name__ == "__main__":
    main([int(text) for text in sys.argv[1:]] or [6, 60])
