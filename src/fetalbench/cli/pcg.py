"""`fetalbench pcg`."""

from pathlib import Path
from typing import Annotated

import typer

from fetalbench.cli import measuring, reading


def command(
    files: measuring.Files,
    out: measuring.Folder,
    fs: reading.Rate = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="auto, raw, bandpass, F1 to F18, or your filter or detector."
        ),
    ] = "auto",
    leads: reading.Leads = None,
    format: Annotated[
        str, typer.Option(metavar="NAME", help="Of the cleaned signal: csv, wav, edf, wfdb or mat.")
    ] = "csv",
    no_start_time: measuring.NoStartTime = False,
    overwrite: measuring.Overwrite = False,
    cores: measuring.Cores = None,
    variable: reading.Variable = None,
    encoding: reading.Encoding = None,
    time_unit: reading.TimeUnit = None,
    decimal: reading.Decimal = None,
    truncated: reading.Truncated = False,
    workdir: reading.Workdir = Path(),
) -> None:
    """From recordings of heart sounds to the cleaned sounds, fetal beats and heart rate."""
    options = reading.options(fs, variable, encoding, time_unit, decimal, truncated)
    processing = {"leads": ",".join(leads or ()), "method": method, "workdir": str(workdir)}
    measuring.measure(
        "pcg", files, out, format, cores, options, processing, overwrite, no_start_time
    )
