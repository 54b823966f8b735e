"""Many recordings in one call: a folder of results for each, and one table of them all."""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

from fetalbench.errors import warn
from fetalbench.io.options import ReadOptions
from fetalbench.io.tables import read_rows, write_csv
from fetalbench.pipelines.batch.folders import (
    Assignment,
    find_recordings,
    input_digest,
    key_of,
    plan,
)
from fetalbench.pipelines.batch.workers import run_all
from fetalbench.pipelines.checks import check_job
from fetalbench.pipelines.folder import OF_BATCH, SUMMARY, TABLE, Folder
from fetalbench.pipelines.job import Job
from fetalbench.pipelines.result import output_names
from fetalbench.support.cores import available_cores

Row = dict[str, Any]
OK, FAILED, WAITING = "ok", "failed", "not done"
_SHARED = ("duration_s", "fhr_bpm", "beats", "coverage", "longest_gap_s", "stv_ms")
_MEASURES = {
    "ecg": (*_SHARED, "maternal_bpm", "pr_ms", "qrs_ms", "qt_ms", "t_qrs", "averaged_beats"),
    "pcg": _SHARED,
}
# These come last, so that the released columns keep their places.
_LATER = {"ecg": ("stv_normal_ms", "premature_beats", "pauses", "method"), "pcg": ("method",)}


def process_many(
    files: str | Path | Iterable[str | Path],
    out: str | Path,
    kind: str = "ecg",
    *,
    format: str = "csv",
    cores: int | None = None,
    **options: Any,
) -> list[dict[str, Any]]:
    """Process files and folders as the commands do, and return their rows of summary.csv.

    A bad file gets a row with the status "failed" and its reason, and stops no other. A recording
    whose results in `out` are up to date is not processed again.

    Args:
        files: Recordings, or folders that hold them at any depth.
        out: The folder for summary.csv, and for a folder of results per recording.
        kind: "ecg" or "pcg".
        format: Of the cleaned signals: "csv", "edf", "wfdb", "mat" or, for sounds, "wav".
        cores: How many to use; all by default.
        **options: Those of `read_recording`, of `process_ecg` or `process_pcg`, and `overwrite`
            and `start_time` as for `Result.save`.
    """
    paths = [files] if isinstance(files, str | Path) else files
    reading = {f.name: options.pop(f.name) for f in fields(ReadOptions) if f.name in options}
    if "workdir" in options:
        options["workdir"] = os.fspath(options["workdir"])
    saving = {name: options.pop(name) for name in ("overwrite", "start_time") if name in options}
    job = Job(kind, format, reading, options, **saving)
    return run_batch(list(map(Path, paths)), Path(out), job, cores)


def run_batch(
    paths: list[Path],
    out: Path,
    job: Job,
    cores: int | None = None,
    report: Callable[[Row | None, int, int], None] = lambda *_: None,
) -> list[Row]:
    """`report` hears how many are done of how many: once at the start, and then with each row."""
    job_digest, cores, top = check_job(job), available_cores(cores), Folder(out, OF_BATCH)
    files = find_recordings(paths, out)
    top.check([TABLE], files, job.overwrite)
    with top.held():
        assignments = plan(files, out, job_digest)
        waiting = [one for one in assignments if not one.is_done()]
        inside = [file for file in files if file.resolve().parent.parent == out.resolve()]
        for one in waiting:
            Folder(one.folder).check(output_names(job.format, job.kind), inside, job.overwrite)
        rows = {one: _row(one.file, job.kind, WAITING) for one in assignments}
        for one in rows.keys() - waiting:
            rows[one] = _row(one.file, job.kind, OK, one.folder)
        earlier = list(_earlier_rows(top, paths, assignments, job_digest))

        def write_table() -> None:
            every = [*earlier, *rows.values()]
            columns = max(([*row] for row in every), key=len)  # those of ecg include those of pcg
            with top.renewed(files, job.overwrite) as scratch:
                write_csv(scratch / TABLE, columns, (list(map(row.get, columns)) for row in every))

        write_table()  # so that even a killed batch leaves no row of results that it has replaced
        report(None, done := len(assignments) - len(waiting), len(assignments))
        try:
            for one, failure in run_all(waiting, job, cores):
                if failure and (one.folder / SUMMARY).is_file():
                    failure += f" The results in {one.folder} are those of an earlier command."
                status, folder = (FAILED, None) if failure else (OK, one.folder)
                rows[one] = _row(one.file, job.kind, status, folder, failure)
                report(rows[one], done := done + 1, len(assignments))
        finally:
            write_table()
    return list(rows.values())


def _row(file: Path, kind: str, status: str, folder: Path | None = None, error: str = "") -> Row:
    summary = json.loads((folder / SUMMARY).read_text()) if folder else {}
    return {
        "file": os.fsencode(file).decode(errors="replace"),
        "folder": folder.name if folder else "",
        "status": status,
        **{name: summary.get(name) for name in (*_MEASURES[kind], "clearest_lead")},
        "notes": " ".join(summary.get("notes", ())),
        "error": error,
        **{name: summary.get(name) for name in _LATER[kind]},
    }


def _earlier_rows(
    top: Folder, paths: list[Path], assignments: list[Assignment], job: str
) -> Iterator[Row]:
    """The rows that other batches gave the table, as far as their folders still bear them out."""
    folders, files = {one.folder for one in assignments}, {a.file.resolve() for a in assignments}
    for old in read_rows(top.path / name for name in top.ours()):
        file, folder = Path(old["file"]), Folder(top.path / old["folder"])
        kind = "ecg" if "maternal_bpm" in old else "pcg"
        made = folder.made_from() if old["status"] == OK else {}
        is_whole = made.get("key") and folder.ours([SUMMARY])
        source = Path(made["file"]) if is_whole else file.resolve()
        if source in files or folder.path in folders:
            continue
        if not is_whole:
            if source.exists():
                yield _row(file, kind, FAILED if old["error"] else WAITING, error=old["error"])
        elif not source.exists() and any(source.is_relative_to(p.resolve()) for p in paths):
            warn(f"{file} is gone, so its row leaves the table. {folder.path} keeps its results.")
        else:
            row = _row(file, kind, OK, folder.path)
            if made["key"] != key_of(job, source, input_digest(source)):
                note = "From an earlier command, whose flags, code or recording differed."
                row["notes"] = f"{note} {row['notes']}".strip()
            yield row
