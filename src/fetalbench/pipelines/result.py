"""What the ECG and heart-sound pipelines return, and the folder that they write."""

import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Self

from fetalbench.errors import InputError, require_choice, warn
from fetalbench.io.export import FORMATS, export
from fetalbench.io.write import protect_inputs, write_time_series
from fetalbench.measure.rhythm import TRACE_HZ
from fetalbench.pipelines.findings import Findings
from fetalbench.pipelines.notes import coverage_notes, doubt_notes
from fetalbench.support.atomic import whole_files
from fetalbench.support.cores import meanwhile

SIGNAL, SUMMARY = "signal", "summary.json"
_BESIDE = ("beats.csv", "rate.csv", "trace.csv", "average_beat.csv", "overview.png", "report.html")


class Result(Findings):
    """What a pipeline found, and the means to save it."""

    def noted(self, notes: list[str]) -> Self:
        """With these notes, which are also issued as warnings, and those on the measurements."""
        notes = [*notes, *coverage_notes(self.rhythm_s, self.cleaned.duration_s)]
        notes += doubt_notes(self.doubtful.sum() / TRACE_HZ, self.rhythm_s)
        for note in notes:
            warn(note)
        return replace(self, notes=(*notes, *self.measurement_notes))

    def save(self, folder: str | Path, format: str = "csv") -> None:
        """Write the signal, the tables, the picture, the page and the summary, or none of them.

        `format` is that of the signal: "csv", "edf", "wfdb", "mat" or, for sounds, "wav".
        """
        check_format(format, self.is_sound)
        check_folder(Path(folder), self.sources, format)
        with whole_files(Path(folder), last=SUMMARY) as scratch:
            with meanwhile(lambda: self._draw(scratch)):
                export(scratch / SIGNAL, format, self.cleaned, self.beats)
                self._write_tables(scratch)
            summary = json.dumps(self.summary, indent=2, allow_nan=False)
            (scratch / SUMMARY).write_text(summary + "\n")

    def _draw(self, folder: Path) -> None:
        from fetalbench.pipelines.overview import overview
        from fetalbench.pipelines.page import write_page

        overview(self, folder / "overview.png")
        write_page(self, folder / "report.html")

    def _write_tables(self, folder: Path) -> None:
        curve, trace, leads = self.rate, self.trace, self.cleaned.leads
        write_time_series(folder / "beats.csv", self.beats / self.cleaned.fs)
        columns = [("fhr_bpm", curve.bpm), ("confidence", curve.confidence)]
        write_time_series(folder / "rate.csv", curve.times_s, columns)
        columns = [("fhr_bpm", trace.fhr_bpm.round(2)), ("mhr_bpm", trace.mhr_bpm.round(2))]
        write_time_series(folder / "trace.csv", trace.times_s, columns)
        if self.intervals is not None:
            times_s, mean, error = self.average_beat
            names = [*leads, *(f"{lead}_se" for lead in leads)]
            columns = list(zip(names, [*mean.T, *error.T], strict=True))
            write_time_series(folder / "average_beat.csv", times_s, columns)


def check_format(format: str, is_sound: bool) -> None:
    require_choice("--format", format, [name for name in FORMATS if is_sound or name != "wav"])


def output_files(folder: Path, format: str) -> list[Path]:
    names = [*(SIGNAL + suffix for suffix in FORMATS[format]), *_BESIDE, SUMMARY]
    return [folder / name for name in names]


def check_folder(folder: Path, sources: Iterable[Path], format: str) -> None:
    """Refuse an output folder that is a file, or whose files would replace an input."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, where a folder should go. Choose another --out.")
    protect_inputs(output_files(folder, format), sources)
