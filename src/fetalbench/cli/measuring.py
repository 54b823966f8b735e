"""What `ecg` and `pcg` share: one recording, or many with a progress bar."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from fetalbench.cli.terminal import Progress, print_lines, printable
from fetalbench.support.cores import available_cores, use_cores

Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="Recordings in any known format, or folders of them."),
]
Folder = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Cores = Annotated[int | None, typer.Option(metavar="N", help="How many to use. Default: all.")]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace even files that fetalbench did not write.")
]
NoStartTime = Annotated[
    bool, typer.Option("--no-start-time", help="Leave the recording's date and time out.")
]


def measure(
    kind: str,
    files: list[Path],
    out: Path,
    format: str,
    cores: int | None,
    reading: dict[str, Any],
    processing: dict[str, Any],
    overwrite: bool,
    no_start_time: bool,
) -> None:
    use_cores(available_cores(cores))
    from fetalbench.pipelines.findings import measured
    from fetalbench.pipelines.job import Job

    job = Job(kind, format, reading, processing, overwrite, not no_start_time)
    if len(files) > 1 or files[0].is_dir():
        return _many(files, out, job, cores)
    result = job.run(files[0], out)
    print_lines({**result.steps, **measured(result), "Results": f"{out}; open report.html there"})
    for note in result.measurement_notes:
        print(f"Note: {note}", file=sys.stderr)


def _many(files: list[Path], out: Path, job: Any, cores: int | None) -> None:
    from fetalbench.pipelines.batch import FAILED, Row, run_batch
    from fetalbench.pipelines.folder import TABLE

    def report(row: Row | None, done: int, total: int) -> None:
        if row is None and done:
            progress.say(f"{done} of {total} recordings are done already, and are kept.")
        if row and row["status"] == FAILED:
            progress.say(printable(f"Failed: {row['error']}"))
        progress.update(done, total, printable(row["file"]) if row else "Starting")

    with Progress() as progress:
        try:
            rows = run_batch(files, out, job, cores, report)
        except KeyboardInterrupt:
            progress.say("Interrupted. The same command goes on from here.")
            raise typer.Exit(130) from None
    failed, noted = (sum(bool(row[column]) for row in rows) for column in ("error", "notes"))
    print(
        f"{len(rows) - failed} of {len(rows)} recordings measured, {noted} with notes: "
        f"{out / TABLE}"
    )
    if failed:
        print(f"Error: {failed} failed. The column `error` gives each reason.", file=sys.stderr)
        raise typer.Exit(2)
