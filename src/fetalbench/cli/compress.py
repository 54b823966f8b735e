"""`fetalbench compress`."""

import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fetalbench.cli import reading
from fetalbench.cli.terminal import print_lines, printable
from fetalbench.errors import InputWarning, about

if TYPE_CHECKING:
    from fetalbench.metrics.compression import CodingError
    from fetalbench.recording import LazyRecording

LARGE_ERROR_PERCENT = 3.0  # from here up, the paper saw damaged peaks


def command(
    file: reading.File,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write, such as a01.fbz.")],
    level: Annotated[
        int,
        typer.Option(min=1, max=5, metavar="N", help="Keep one coefficient for every N samples."),
    ] = 3,
    fs: reading.Rate = None,
    variable: reading.Variable = None,
    encoding: reading.Encoding = None,
    time_unit: reading.TimeUnit = None,
    decimal: reading.Decimal = None,
    truncated: reading.Truncated = False,
) -> None:
    """Compress a recording with the ECG-shaped wavelet. Lossy at every level."""
    from fetalbench.codec.files import compressed_chunks, write_compressed
    from fetalbench.io.leads import understood
    from fetalbench.io.read import open_recording, source_files
    from fetalbench.io.write import protect_inputs
    from fetalbench.metrics.compression import coding_error

    sources = source_files(file)
    protect_inputs([out], [*sources, *_companions(sources[0])])
    recording = open_recording(
        file, **reading.options(fs, variable, encoding, time_unit, decimal, truncated)
    )
    with about(file):
        write_compressed(out, recording, level)
    size, samples, count = out.stat().st_size, recording.rows, len(recording.leads)
    print_lines(understood(recording, dict.fromkeys(range(count), "compressed")))
    print(
        f"Wrote {out}: {len(samples):,} samples of {len(recording.leads)} lead(s) "
        f"at {recording.fs:g} Hz, level {level}, in {size:,} bytes."
    )
    input_size = sum(source.stat().st_size for source in set(sources) if source.is_file())
    for name, other in ("16-bit samples", 2 * len(samples) * count), ("the input", input_size):
        print(f"  Size ratio {other / size:.2f}:1 against {name} ({other:,} bytes)")
    # Measured on the file as written, so the figures hold for what `decompress` will give.
    _report_error(recording, coding_error(samples, compressed_chunks(out)))
    print("This is lossy: decoding gives back an approximation. Keep the original.")


def _companions(entry: Path) -> list[Path]:
    """A WFDB or EDF record's annotation files, which share its name but are in no header."""
    from fetalbench.codec.stream import SIGNATURE
    from fetalbench.io.text.decoding import first_bytes

    if entry.suffix.lower() not in (".hea", ".edf"):
        return []
    named = (path for path in entry.parent.iterdir() if path.name.startswith(f"{entry.stem}."))
    return [p for p in named if p.is_file() and first_bytes(p, len(SIGNATURE)) != SIGNATURE]


def _report_error(recording: "LazyRecording", error: "CodingError") -> None:
    names = [printable(name) for name in recording.leads]
    width = max(map(len, ["lead", *names]))
    columns = {
        "MSE %": error.mse_percent,
        "centred MSE %": error.centred_mse_percent,
        "RMS error": error.rms,
        "largest error": error.largest,
    }
    print(f"  {'lead':<{width}}", *(f"{title:>14}" for title in columns), " unit")
    for name, unit, *values in zip(names, recording.units, *columns.values(), strict=True):
        cells = ("-" if math.isnan(value) else f"{value:.3g}" for value in values)
        print(f"  {name:<{width}}", *(f"{cell:>14}" for cell in cells), "", printable(unit))
    percents = zip(names, error.centred_mse_percent, strict=True)
    if poor := [name for name, percent in percents if percent > LARGE_ERROR_PERCENT]:
        warnings.warn(
            f"The error exceeds {LARGE_ERROR_PERCENT:g} % of the variance in {', '.join(poor)}, "
            "enough to change peaks. A lower --level keeps more.",
            InputWarning,
            stacklevel=2,
        )
