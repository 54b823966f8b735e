"""`fetalbench ecg`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fetalbench.cli import reading

_CANCELLERS = {"qrd-rls": "QRD-RLS", "template": "template subtraction", "none": "none, as asked"}
_NOTHING = "none: auto needs a fetal rhythm, so the signal is zero. To see the leads: --method raw"


def _steps(summary: dict[str, Any], cancel: str, is_cleaned: bool) -> dict[str, str]:
    used = summary["cancellation_s"]
    cancellation = ", ".join(
        _CANCELLERS[name] + (f" for {seconds:.0f} s" if len(used) > 1 else "")
        for name, seconds in used.items()
    )
    if "template" in used and summary["thoracic_leads"] and cancel != "template":
        cancellation += " (QRD-RLS did clearly worse, or its thoracic leads were unusable)"
    mains, mother = summary["mains_hz"], summary["maternal_bpm"]
    method = summary["method"]
    return {
        "Abdominal leads": ", ".join(summary["leads"]),
        "Thoracic leads": ", ".join(summary["thoracic_leads"]) or "none",
        "Mains": f"{mains:g} Hz, removed" if mains else "none found",
        "Maternal rate": f"{mother:.0f} bpm" if mother else "none found",
        "Cancellation": cancellation or "none: the leads are flat",
        "Cleaning": method if is_cleaned else _NOTHING,
    }


def command(
    file: reading.File,
    out: reading.Folder,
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
        typer.Option(metavar="NAME", help="The cleaning: auto, raw, a wavelet method or yours."),
    ] = "auto",
    variable: reading.Variable = None,
    encoding: reading.Encoding = None,
    time_unit: reading.TimeUnit = None,
    decimal: reading.Decimal = None,
    workdir: reading.Workdir = Path(),
) -> None:
    """From a raw abdominal recording to the fetal ECG, its beats and its heart rate."""
    reading.check_output_folder(out, file)
    recording = reading.read(file, fs, variable, encoding, time_unit, decimal)

    from fetalbench.pipelines.ecg import process_ecg

    with reading.about(file):
        result = process_ecg(
            recording, abdominal, thoracic, cancel=cancel, method=method, workdir=workdir
        )
    result.save(out)
    reading.print_result(result.summary, _steps(result.summary, cancel, result.is_cleaned), out)
