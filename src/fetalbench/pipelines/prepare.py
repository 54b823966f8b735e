"""What every pipeline does first: load, leave out dead leads, and account for gaps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fetalbench.dsp.gaps import LONGEST_BRIDGE_S, runs
from fetalbench.dsp.inputs import as_leads, as_rate
from fetalbench.errors import InputError, warn
from fetalbench.io.options import ReadOptions
from fetalbench.io.read import in_memory, source_files
from fetalbench.io.units import FEW_LEVELS, scale_notes
from fetalbench.recording import Floats, Ints, LazyRecording, Recording

Input = Recording | LazyRecording | str | Path


@dataclass(frozen=True)
class LeadStates:
    """The state of the leads that were asked for."""

    usable: list[int]
    left_out: list[str]  # empty, constant or a trigger
    bridged_samples: dict[str, int]  # by lead, where there are any
    empty_samples: dict[str, int]

    def summary(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "usable"}


def load(source: Input) -> tuple[LazyRecording, list[Path]]:
    """The recording, checked if it was made by hand, and the files that it came from."""
    if isinstance(source, LazyRecording):
        return replace(source, fs=as_rate(source.fs)), []
    if isinstance(source, str | Path):
        return load(in_memory(source, ReadOptions()))[0], source_files(source)
    if not isinstance(source, Recording):
        raise InputError(
            "Pass a file's path, or wrap an array: fetalbench.Recording(samples, fs, names, units)."
        )
    samples = as_leads(source.samples, "The recording")
    if not samples.shape[1] == len(source.leads) == len(source.units):
        raise InputError(f"The recording needs {samples.shape[1]} lead names and as many units.")
    return LazyRecording.of(replace(source, samples=samples, fs=as_rate(source.fs))), []


def require(recording: LazyRecording, shortest_s: float, lowest_hz: float, purpose: str) -> None:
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


def survey(recording: LazyRecording) -> tuple[Floats, Floats, list[Ints], list[bool]]:
    """For each lead: its lowest and highest value, the lengths of its gaps in samples, and
    whether it takes only a few values."""
    low, high = np.full((2, len(recording.leads)), [[np.inf], [-np.inf]])
    edges: list[list[Ints]] = [[np.empty(0, dtype=np.int64)] for _ in recording.leads]
    levels, start = [np.empty(0) for _ in recording.leads], 0
    for chunk in recording.chunks():
        for i, lead in enumerate(np.ascontiguousarray(chunk.T)):
            if not (present := np.isfinite(lead)).all():
                edges[i].append(start + np.ravel(runs(~present), order="F"))
                lead = lead[present]
            low[i], high[i] = lead.min(initial=low[i]), lead.max(initial=high[i])
            for part in (lead[:100], lead):  # the first settles it for nearly any lead
                if len(levels[i]) <= FEW_LEVELS:
                    levels[i] = np.union1d(levels[i], part)
        start += len(chunk)
    gaps = []
    for found in edges:
        # A gap that runs on into the next chunk ends and starts at one sample.
        places, counts = np.unique(np.concatenate(found), return_counts=True)
        gaps.append(np.diff(places[counts == 1])[::2])
    return low, high, gaps, [len(own) <= FEW_LEVELS for own in levels]


def inspect(
    recording: LazyRecording, needed: Sequence[int], extra: Sequence[int] = (), is_ecg: bool = False
) -> LeadStates:
    """Name dead leads and count gaps, in warnings. One of the `needed` leads must be alive."""
    condition, asked = LeadStates([], [], {}, {}), (*needed, *extra)
    if not asked:
        raise InputError("No lead is chosen. Name one.")
    peaks, triggers, found = [], [], survey(recording.only(asked))
    has_signal = not all(found[-1][: len(needed)])
    for index, low, high, gaps, is_coded in zip(asked, *found, strict=True):
        name = recording.leads[index]
        if not high > low or (is_coded and has_signal):
            condition.left_out.append(name)
            triggers += [name] * bool(high > low)
            continue
        condition.usable.append(index)
        peaks.append(max(-low, high))
        empty = int(gaps[gaps > LONGEST_BRIDGE_S * recording.fs].sum())
        if bridged := int(gaps.sum()) - empty:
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
        why = (
            "takes only a few values, as a trigger does"
            if name in triggers
            else "is empty or constant"
        )
        warn(f"{name} {why}, and is left out.")
    for note in scale_notes(recording.only(condition.usable), np.array(peaks)) if is_ecg else ():
        warn(note)
    return condition
