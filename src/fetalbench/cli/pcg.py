"""`fetalbench pcg`."""

from pathlib import Path
from typing import Annotated

import typer

from fetalbench.cli import reading


def command(
    file: reading.File,
    out: reading.Folder,
    fs: reading.Rate = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="The cleaning: auto, raw, bandpass, F1 to F18, or yours."
        ),
    ] = "auto",
    leads: reading.Leads = None,
    variable: reading.Variable = None,
    encoding: reading.Encoding = None,
    time_unit: reading.TimeUnit = None,
    decimal: reading.Decimal = None,
    workdir: reading.Workdir = Path(),
) -> None:
    """From a recording of heart sounds to the cleaned sounds, fetal beats and heart rate."""
    reading.check_output_folder(out, file)
    recording = reading.read(file, fs, variable, encoding, time_unit, decimal)

    from fetalbench.pipelines.pcg import process_pcg

    with reading.about(file):
        result = process_pcg(recording, ",".join(leads or ()), method=method, workdir=workdir)
    result.save(out)
    summary, confidence = result.summary, result.rate.confidence
    steps = {
        "Leads": f"{', '.join(summary['leads'])}; beats from {summary['clearest_lead']}",
        "Confidence": f"{confidence.mean():.2f} on average, from {confidence.min():.2f} to "
        f"{confidence.max():.2f}; second by second in rate.csv",
        "Cleaning": summary["method"],
    }
    reading.print_result(summary, steps, out)
