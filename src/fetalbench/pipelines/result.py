"""What the ECG and heart-sound pipelines return, and the folder that they write."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from fetalbench.errors import require_choice, warn
from fetalbench.io.export import FORMATS, export
from fetalbench.io.write import write_time_series
from fetalbench.measure.rhythm import TRACE_HZ
from fetalbench.pipelines.findings import Findings
from fetalbench.pipelines.folder import SUMMARY, Folder, content_digest
from fetalbench.pipelines.notes import coverage_notes, doubt_notes
from fetalbench.support.cores import meanwhile

SIGNAL = "signal"
_BESIDE = ("beats.csv", "rate.csv", "trace.csv", "overview.png", "report.html", SUMMARY)


class Result(Findings):
    """What a pipeline found, and the means to save it."""

    def noted(self, notes: list[str]) -> Self:
        """With these notes, which are also issued as warnings, and those on the measurements."""
        notes = [*notes, *coverage_notes(self.rhythm_s, self.cleaned.duration_s)]
        notes += doubt_notes(self.doubtful.sum() / TRACE_HZ, self.rhythm_s)
        for note in notes:
            warn(note)
        return replace(self, notes=(*notes, *self.measurement_notes))

    def save(
        self,
        folder: str | Path,
        format: str = "csv",
        *,
        overwrite: bool = False,
        start_time: bool = True,
    ) -> None:
        """Write the signal, the tables, the picture, the page and the summary, or none of them.

        They replace our earlier results in the folder. Another file in their way is an error.

        Args:
            format: That of the signal: "csv", "edf", "wfdb", "mat" or, for sounds, "wav".
            overwrite: Whether to replace even files that we did not write, or that were changed.
            start_time: Whether to keep the date and time of the recording, if its file states them.
        """
        check_format(format, self.is_sound)
        out = Folder(Path(folder))
        out.check(output_names(format, "pcg" if self.is_sound else "ecg"), self.sources, overwrite)
        with out.held():
            self._write(out, format, overwrite, start_time, input=content_digest(self.sources))

    def _write(
        self, out: Folder, format: str, overwrite: bool, start_time: bool, **made_from: Any
    ) -> None:
        shown = self if start_time else replace(self, cleaned=replace(self.cleaned, start=None))
        file = str(self.sources[0].resolve()) if self.sources else None
        made_from = {"file": file, "method": self.choices.get("method")} | made_from
        with out.renewed(self.sources, overwrite, **made_from) as scratch:
            with meanwhile(lambda: self._draw(scratch)):
                export(scratch / SIGNAL, format, shown.cleaned, self.beats)
                self._write_tables(scratch)
            summary = json.dumps(shown.summary, indent=2, allow_nan=False)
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


def output_names(format: str, kind: str) -> list[str]:
    signal = [SIGNAL + suffix for suffix in FORMATS[format]]
    return [*signal, *_BESIDE, *["average_beat.csv"] * (kind == "ecg")]
