"""Other subjects of the set `hard`, with the recorded noise of `nstdb` in place of ours."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from fetalbench.datasets.record import files_under
from fetalbench.datasets.simulated import hard
from fetalbench.errors import InputError

if TYPE_CHECKING:
    from fetalbench.simulate.noise import Draw

_RECORDS = {"muscle": "ma", "motion": "em", "baseline": "bw"}


@cache
def _noise(folder: str) -> "Draw":
    from fetalbench.io.read import read_recording
    from fetalbench.simulate.noise import recorded_noise

    headers = {path.stem: path for path in files_under(Path(folder), "*.hea")}
    if missing := [name for name in _RECORDS.values() if name not in headers]:
        raise InputError(f"{folder} lacks the record {missing[0]}. Run: fetalbench download nstdb")
    read = {kind: read_recording(headers[name]) for kind, name in _RECORDS.items()}
    return recorded_noise({kind: one.samples for kind, one in read.items()}, read["muscle"].fs)


DATASET = replace(
    hard.DATASET,
    name="hard-nstdb",
    title="Simulated raw leads with the recorded noise of the MIT-BIH Noise Stress Test Database",
    folder="nstdb",
    make=lambda item, settings: hard.make_hard(item, settings, _noise(item.folder)),
)
