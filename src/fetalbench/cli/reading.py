"""The arguments and the printed lines that the commands on one recording share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fetalbench.errors import InputError

if TYPE_CHECKING:
    from fetalbench.recording import Recording

File = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="WFDB, EDF, WAV, .mat, .npy, .npz, CSV or other text."),
]
Folder = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Rate = Annotated[
    float | None, typer.Option(metavar="HZ", help="The sampling rate, if the file has none.")
]
Variable = Annotated[
    str | None, typer.Option(metavar="NAMES", help="The array(s) to take from a .mat or .npz file.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="A text file's code page, such as cp1251.")
]
TimeUnit = Annotated[
    str | None, typer.Option(metavar="UNIT", help="Of a time column (s, ms, us...), or ignore.")
]
Decimal = Annotated[
    str | None, typer.Option(metavar="MARK", help="A text file's decimal mark: point or comma.")
]
Workdir = Annotated[
    Path, typer.Option(metavar="DIR", help="Whose workflow/methods/ holds your own methods.")
]
Leads = Annotated[
    list[str] | None,
    typer.Option("--lead", metavar="LEADS", help="Names or numbers from 1, such as 1,3-4."),
]


def check_output_folder(folder: Path, file: Path) -> None:
    from fetalbench.io.read import source_files
    from fetalbench.pipelines.result import check_folder

    check_folder(folder, source_files(file))


def read(
    file: Path, fs: Rate, variable: Variable, encoding: Encoding, unit: TimeUnit, decimal: Decimal
) -> "Recording":
    from fetalbench.io.read import read_recording

    try:
        return read_recording(
            file, fs, variable=variable, encoding=encoding, time_unit=unit, decimal=decimal
        )
    except MemoryError:
        raise InputError(f"{file} does not fit in memory. Split it into shorter files.") from None


@contextmanager
def about(file: Path) -> Iterator[None]:
    """Name the file in errors from code that sees only its samples."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except MemoryError:
        raise InputError(f"{file}: out of memory. Split it, or choose fewer leads.") from None


def print_result(summary: dict[str, Any], steps: dict[str, str], folder: Path) -> None:
    """`steps` are what the pipeline chose, between the recording's size and the heart rate."""
    rate = "none: no credible fetal rhythm was found"
    if summary["fhr_bpm"] is not None:
        share = summary["rhythm_s"] / summary["duration_s"]
        rate = (
            f"{summary['fhr_bpm']:.1f} bpm, from {summary['beats']} beats "
            f"that cover {share:.0%} of the recording"
        )
    lines = {
        "Recording": f"{summary['duration_s']:.1f} s at {summary['fs']:g} Hz",
        **steps,
        "Fetal heart rate": rate,
        "Results": str(folder),
    }
    for label, text in lines.items():
        print(f"{label + ':':<21}{text}")
