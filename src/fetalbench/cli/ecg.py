"""`fetalbench ecg`."""

from pathlib import Path
from typing import Annotated

import typer

from fetalbench.cli import measuring, reading


def command(
    files: measuring.Files,
    out: measuring.Folder,
    fs: reading.Rate = None,
    abdominal: Annotated[
        str | None, typer.Option(metavar="LEADS", help="Names or numbers from 1, such as 1-5.")
    ] = None,
    thoracic: Annotated[
        str | None, typer.Option(metavar="LEADS", help="Likewise, or none. Default: by name.")
    ] = None,
    cancel: Annotated[
        str,
        typer.Option(
            metavar="HOW", help="auto, qrd-rls, template; none if the maternal ECG is already gone."
        ),
    ] = "auto",
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="auto; or a denoiser, extractor or detector, also your own."
        ),
    ] = "auto",
    format: Annotated[
        str, typer.Option(metavar="NAME", help="Of the cleaned signal: csv, edf, wfdb or mat.")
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
    """From raw abdominal recordings to the fetal ECG, its beats, its rate and its intervals."""
    options = reading.options(fs, variable, encoding, time_unit, decimal, truncated)
    processing = {"abdominal": abdominal, "thoracic": thoracic, "cancel": cancel, "method": method}
    processing["workdir"] = str(workdir)
    measuring.measure(
        "ecg", files, out, format, cores, options, processing, overwrite, no_start_time
    )
