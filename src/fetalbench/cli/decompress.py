"""`fetalbench decompress`."""

from pathlib import Path
from typing import Annotated

import typer

from fetalbench.cli.terminal import printable
from fetalbench.errors import InputError
from fetalbench.support.atomic import require_room

FEWEST_BYTES_PER_ROW = 10  # the time and the line end; each lead adds at least its comma


def command(
    file: Annotated[Path, typer.Argument(help="A file made by `fetalbench compress`.")],
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The CSV file to write.")],
) -> None:
    """Decode a compressed recording to CSV: time_s, then one column per lead."""
    from fetalbench.codec.files import compressed_chunks, inspect_compressed
    from fetalbench.io.text.decoding import existing_file
    from fetalbench.io.write import protect_inputs, write_signal_chunks

    protect_inputs([out], [existing_file(file)])
    if out.suffix.lower() != ".csv":
        raise InputError(f"--out {out} will be a CSV file. End its name with .csv.")
    header, length = inspect_compressed(file)
    require_room(out, length * (FEWEST_BYTES_PER_ROW + len(header.leads)))
    write_signal_chunks(out, compressed_chunks(file), header.fs, header.leads)
    print(f"Wrote {out}: {length:,} samples of {len(header.leads)} lead(s) at {header.fs:g} Hz.")
    for unit in dict.fromkeys(header.units):
        leads = [name for name, its in zip(header.leads, header.units, strict=True) if its == unit]
        print(printable(f"  {f'In {unit}' if unit else 'No unit stated'}: {', '.join(leads)}"))
    print(f"Coded at level {header.transform.level}, which is lossy: this is not the original.")
