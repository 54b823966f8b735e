"""`fetalbench denoise`."""

from pathlib import Path
from typing import Annotated

import typer

from fetalbench.cli import reading
from fetalbench.cli.terminal import print_lines
from fetalbench.errors import InputError, about, warn


def command(
    file: reading.File,
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="time_s, then the leads.")],
    method: Annotated[
        str, typer.Option(metavar="NAME", help="One that `fetalbench methods` lists.")
    ] = "auto",
    fs: reading.Rate = None,
    leads: reading.Leads = None,
    beats: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Fetal beats: annotations or a list.")
    ] = None,
    beats_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="Of that list: samples, s or ms.")
    ] = None,
    beats_origin: Annotated[
        int | None, typer.Option(metavar="0|1", help="The number of its first sample.")
    ] = None,
    beats_variable: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its array, in a .mat or .npz file.")
    ] = None,
    variable: reading.Variable = None,
    encoding: reading.Encoding = None,
    time_unit: reading.TimeUnit = None,
    decimal: reading.Decimal = None,
    truncated: reading.Truncated = False,
    workdir: reading.Workdir = Path(),
) -> None:
    """Apply one method to the leads of a recording (all of them, unless --lead chooses)."""
    from fetalbench.dsp.inputs import as_beats, as_rate
    from fetalbench.io.beats import read_beats
    from fetalbench.io.leads import select_leads, signal_leads, understood
    from fetalbench.io.read import open_recording, source_files
    from fetalbench.io.write import protect_inputs, write_signal_csv
    from fetalbench.methods.apply import apply_to_leads
    from fetalbench.methods.lookup import find_method
    from fetalbench.methods.tasks import CANCEL, FECG, FPCG
    from fetalbench.pipelines.prepare import inspect

    denoiser = find_method(method, FECG, FPCG, CANCEL, workdir=workdir)
    method = denoiser.name
    protect_inputs([out], [*source_files(file), *([beats] if beats else [])])
    # This also keeps the output off a record's annotation files, which no header lists.
    if out.suffix.lower() != ".csv":
        raise InputError(f"--out {out} will be a CSV file. End its name with .csv.")
    recording = open_recording(
        file, **reading.options(fs, variable, encoding, time_unit, decimal, truncated)
    )
    if recording.is_sound_file and denoiser.task is FECG:
        warn(f"This {method} is for the fetal ECG. For heart sounds, use `fetalbench pcg`.")
    marks = None
    if beats is not None:
        marks = read_beats(beats, recording.fs, beats_unit, beats_origin, beats_variable)
        if marks[-1] >= len(recording.rows):
            raise InputError(
                f"{beats} has a beat at {marks[-1] / recording.fs:g} s, but {file} ends at "
                f"{recording.duration_s:g} s. Check --beats-unit, and that the files match."
            )
    with about(file):
        chosen = [index for text in leads or () for index in select_leads(recording, text)]
        condition = inspect(recording, list(dict.fromkeys(chosen or signal_leads(recording))))
        cleaned, fs = recording.only(condition.usable).whole(), as_rate(recording.fs)
        apply_to_leads(denoiser, cleaned.samples, fs, as_beats(marks, len(cleaned.samples), fs))
    write_signal_csv(out, cleaned)
    print_lines(understood(recording, dict.fromkeys(condition.usable, "cleaned")))
    print(
        f"{method} on {', '.join(cleaned.leads)} "
        f"({cleaned.duration_s:.1f} s at {cleaned.fs:g} Hz): {out}"
    )
