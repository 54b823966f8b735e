"""Many recordings in one call: a folder of results for each, and one table of them all."""

import json
import os
from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.io.options import ReadOptions
from fetalbench.io.tables import write_csv
from fetalbench.io.write import protect_inputs
from fetalbench.pipelines.batch.folders import TABLE, Assignment, find_recordings, plan
from fetalbench.pipelines.batch.workers import run_all
from fetalbench.pipelines.checks import check_job
from fetalbench.pipelines.job import Job
from fetalbench.pipelines.result import SUMMARY
from fetalbench.support.cores import available_cores

Row = dict[str, Any]
OK, FAILED, WAITING = "ok", "failed", "not done"
_SHARED = ("duration_s", "fhr_bpm", "beats", "coverage", "longest_gap_s", "stv_ms")
_MEASURES = {
    "ecg": (*_SHARED, "maternal_bpm", "pr_ms", "qrs_ms", "qt_ms", "t_qrs", "averaged_beats"),
    "pcg": _SHARED,
}
# These come last, so that the released columns keep their places.
_LATER = {"ecg": ("stv_normal_ms", "premature_beats", "pauses"), "pcg": ()}


def process_many(
    files: str | Path | Iterable[str | Path],
    out: str | Path,
    kind: str = "ecg",
    *,
    format: str = "csv",
    cores: int | None = None,
    **options: Any,
) -> list[dict[str, Any]]:
    """Process files and folders as the commands do, and return the rows of summary.csv.

    A bad file gets a row with the status "failed" and its reason, and stops no other. A recording
    whose results in `out` are up to date is not processed again.

    Args:
        files: Recordings, or folders that hold them at any depth.
        out: The folder for summary.csv, and for a folder of results per recording.
        kind: "ecg" or "pcg".
        format: Of the cleaned signals: "csv", "edf", "wfdb", "mat" or, for sounds, "wav".
        cores: How many to use; all by default.
        **options: Those of `read_recording`, and those of `process_ecg` or `process_pcg`.
    """
    paths = [files] if isinstance(files, str | Path) else files
    reading = {f.name: options.pop(f.name) for f in fields(ReadOptions) if f.name in options}
    if "workdir" in options:
        options["workdir"] = os.fspath(options["workdir"])
    return run_batch(list(map(Path, paths)), Path(out), Job(kind, format, reading, options), cores)


def run_batch(
    paths: list[Path],
    out: Path,
    job: Job,
    cores: int | None = None,
    report: Callable[[Row | None, int, int], None] = lambda *_: None,
) -> list[Row]:
    """`report` hears how many are done of how many: once at the start, and then with each row."""
    job_digest, cores = check_job(job), available_cores(cores)
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file, where a folder should go. Choose another --out.")
    files = find_recordings(paths, out)
    protect_inputs([out / TABLE], files)
    assignments = plan(files, out, job_digest)
    rows = {
        assignment: _row(assignment, job, OK if assignment.is_done() else WAITING)
        for assignment in assignments
    }
    waiting = [assignment for assignment in assignments if rows[assignment]["status"] == WAITING]
    done = len(assignments) - len(waiting)
    report(None, done, len(assignments))
    try:
        for assignment, failure in run_all(waiting, job, cores, files):
            rows[assignment], done = (
                _row(assignment, job, FAILED if failure else OK, failure),
                done + 1,
            )
            report(rows[assignment], done, len(assignments))
    finally:
        write_csv(
            out / TABLE, list(rows[assignments[0]]), ([*row.values()] for row in rows.values())
        )
    return list(rows.values())


def _row(assignment: Assignment, job: Job, status: str, reason: str = "") -> Row:
    summary = json.loads((assignment.folder / SUMMARY).read_text()) if status == OK else {}
    return {
        "file": os.fsencode(assignment.file).decode(errors="replace"),
        "folder": assignment.folder.name * (status == OK),
        "status": status,
        **{name: summary.get(name) for name in (*_MEASURES[job.kind], "clearest_lead")},
        "notes": " ".join(summary.get("notes", ())),
        "error": reason,
        **{name: summary.get(name) for name in _LATER[job.kind]},
    }
