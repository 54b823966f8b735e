"""`fetalbench simulate`."""

import shlex
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fetalbench.errors import InputError

SHORTEST_S, LONGEST_S = 5, 3600


class Kind(StrEnum):
    ECG = "ecg"
    PCG = "pcg"


def command(
    kind: Annotated[
        Kind, typer.Argument(case_sensitive=False, help="Abdominal ECG, or heart sounds.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help=".csv, .mat or .npz; for pcg also .wav.")
    ],
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Each gives another fetus.")] = 0,
    duration: Annotated[float, typer.Option(metavar="S", help="In seconds.")] = 60,
) -> None:
    """Write a simulated recording, with its true fetal signal and beats beside it."""
    from fetalbench.datasets.examples import ecg_example, pcg_example
    from fetalbench.datasets.keep import files_of, keep_record
    from fetalbench.io.write import RECORDING_SUFFIXES, protect_inputs

    # A sound file has no room for the leads' names, by which `ecg` tells belly from chest.
    suffixes = [suffix for suffix in RECORDING_SUFFIXES if kind == Kind.PCG or suffix != ".wav"]
    if out.suffix.lower() not in suffixes:
        raise InputError(f"--out {out} names no format. End it with one of {', '.join(suffixes)}.")
    if not SHORTEST_S <= duration <= LONGEST_S:
        raise InputError(f"--duration is {duration:g}. Give {SHORTEST_S} to {LONGEST_S} seconds.")
    protect_inputs(files_of(out), [])
    record = (ecg_example if kind == Kind.ECG else pcg_example)(seed, duration)
    keep_record(record, out)
    recording, (_, truth, beats) = record.recording, files_of(out)
    print(f"Recording:         {out} ({recording.duration_s:g} s at {recording.fs:g} Hz)")
    print(f"Leads:             {', '.join(recording.leads)}")
    print(f"True fetal signal: {truth}")
    print(f"True fetal beats:  {beats} ({record.source.reference_fhr:.1f} bpm on average)")
    print(f"Now try: fetalbench {kind} {shlex.quote(str(out))} --out cleaned")
