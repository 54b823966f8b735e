"""The arguments that the commands which read a recording share."""

from pathlib import Path
from typing import Annotated, Any

import typer

File = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="WFDB, EDF, sound, MATLAB, NumPy, HDF5, Excel or text."),
]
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
Truncated = Annotated[
    bool, typer.Option("--truncated", help="Read as much as there is of a file that is cut short.")
]
Workdir = Annotated[
    Path, typer.Option(metavar="DIR", help="Whose workflow/methods/ holds your own methods.")
]
Leads = Annotated[
    list[str] | None,
    typer.Option("--lead", metavar="LEADS", help="Names or numbers from 1, such as 1,3-4."),
]


def options(
    fs: Rate,
    variable: Variable,
    encoding: Encoding,
    unit: TimeUnit,
    decimal: Decimal,
    truncated: Truncated,
) -> dict[str, Any]:
    """As `open_recording` takes them."""
    text = {"encoding": encoding, "time_unit": unit, "decimal": decimal}
    return {"fs": fs, "variable": variable, "truncated": truncated, **text}
