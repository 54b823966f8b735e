"""What every pipeline does first: load, leave out dead leads, and account for gaps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fetalbench.dsp.gaps import LONGEST_BRIDGE_S, is_dead, long_gaps
from fetalbench.dsp.inputs import as_leads, as_rate
from fetalbench.errors import InputError, warn
from fetalbench.io.read import read_recording, source_files
from fetalbench.recording import Recording

Source = Recording | str | Path


@dataclass(frozen=True)
class Condition:
    """The state of the leads that were asked for."""

    usable: list[int]
    left_out: list[str]  # empty or constant
    bridged_samples: dict[str, int]  # by lead, where there are any
    empty_samples: dict[str, int]

    def summary(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "usable"}


def load(source: Source) -> tuple[Recording, list[Path]]:
    """The recording, checked if it was made by hand, and the files that it came from."""
    if isinstance(source, str | Path):
        return load(read_recording(source))[0], source_files(source)
    if not isinstance(source, Recording):
        raise InputError(
            "Pass a file's path, or wrap an array: fetalbench.Recording(samples, fs, names, units)."
        )
    samples = as_leads(source.samples, "The recording")
    if not samples.shape[1] == len(source.leads) == len(source.units):
        raise InputError(f"The recording needs {samples.shape[1]} lead names and as many units.")
    return replace(source, samples=samples, fs=as_rate(source.fs)), []


def require(recording: Recording, shortest_s: float, lowest_hz: float, purpose: str) -> None:
    if recording.fs < lowest_hz:
        raise InputError(
            f"{purpose} needs a sampling rate of {lowest_hz:g} Hz or more, and the recording has "
            f"{recording.fs:g} Hz. Check --fs, or --time-unit."
        )
    if recording.duration_s < shortest_s:
        raise InputError(
            f"The recording is too short: {purpose.lower()} needs at least {shortest_s:g} s "
            f"({shortest_s * recording.fs:.0f} samples at {recording.fs:g} Hz), and it has "
            f"{recording.duration_s:.3g} s. Give a longer one, or check the sampling rate."
        )


def inspect(recording: Recording, needed: Sequence[int], extra: Sequence[int] = ()) -> Condition:
    """Name dead leads and count gaps, in warnings. One of the `needed` leads must be alive."""
    condition = Condition([], [], {}, {})
    for index in (*needed, *extra):
        lead, name = recording.samples[:, index], recording.leads[index]
        if is_dead(lead):
            condition.left_out.append(name)
            continue
        condition.usable.append(index)
        empty = int(np.count_nonzero(long_gaps(lead, recording.fs)))
        if bridged := int(np.count_nonzero(~np.isfinite(lead))) - empty:
            condition.bridged_samples[name] = bridged
            warn(f"{name}: {bridged} missing sample(s) bridged by straight lines.")
        if empty:
            condition.empty_samples[name] = empty
            warn(
                f"{name}: {empty} missing samples ({empty / recording.fs:.3g} s) lie in gaps "
                f"longer than {LONGEST_BRIDGE_S:g} s, which stay empty."
            )
    if not set(needed) & set(condition.usable):
        names = ", ".join(recording.leads[index] for index in needed)
        raise InputError(
            f"No lead holds a signal (empty or constant: {names}). "
            "Choose other leads, or check the export."
        )
    for name in condition.left_out:
        warn(f"{name} is empty or constant, and is left out.")
    return condition


def subset(recording: Recording, leads: Sequence[int]) -> Recording:
    """A copy of some leads, for a pipeline to overwrite with its result."""
    return Recording(
        recording.samples.take(leads, axis=1),
        recording.fs,
        tuple(recording.leads[index] for index in leads),
        tuple(recording.units[index] for index in leads),
    )
