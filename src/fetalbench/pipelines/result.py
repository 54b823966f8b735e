"""What the ECG and heart-sound pipelines return, and the folder that they write."""

import json
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Self

from fetalbench.atomic import whole_file
from fetalbench.errors import InputError, warn
from fetalbench.io.write import protect_inputs, write_signal_csv, write_time_series
from fetalbench.pipelines.findings import Findings
from fetalbench.pipelines.notes import coverage_notes

OUTPUTS = ("signal.csv", "beats.csv", "rate.csv", "overview.png", "summary.json")


class Result(Findings):
    """What a pipeline found, and the means to save it."""

    def noted(self, notes: list[str]) -> Self:
        """With these notes and one on a low coverage, each of which is also issued as a warning."""
        notes = [*notes, *coverage_notes(self.rhythm_s, self.signal.duration_s)]
        for note in notes:
            warn(note)
        return replace(self, notes=tuple(notes))

    def save(self, folder: str | Path) -> None:
        """Write signal.csv, beats.csv, rate.csv, overview.png and summary.json, or none of them."""
        from fetalbench.pipelines.overview import overview

        check_folder(Path(folder), self.sources)
        with ExitStack() as files:
            signal, beats, rate, picture, summary = (
                files.enter_context(whole_file(Path(folder) / name)) for name in OUTPUTS
            )
            write_signal_csv(signal, self.signal)
            write_time_series(beats, self.beats / self.signal.fs)
            curve = self.rate
            write_time_series(rate, curve.times_s, fhr_bpm=curve.bpm, confidence=curve.confidence)
            overview(self, picture)
            summary.write_text(json.dumps(self.summary, indent=2, allow_nan=False) + "\n")


def check_folder(folder: Path, sources: Iterable[Path]) -> None:
    """Refuse an output folder that is a file, or whose files would replace an input."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, where a folder should go. Choose another --out.")
    protect_inputs([folder / name for name in OUTPUTS], sources)
