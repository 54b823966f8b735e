"""A real abdominal recording, read and made ready for a study."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fetalbench.datasets.reading import read_source, reference_beats
from fetalbench.datasets.sources import Source
from fetalbench.dsp.gaps import bridge, is_dead, long_gaps
from fetalbench.errors import InputError
from fetalbench.io.leads import lead_roles
from fetalbench.recording import Floats, Ints

SHORTEST_S = 3.0


@dataclass(frozen=True, eq=False)
class Abdominal:
    """Usable leads only, with short gaps bridged."""

    fs: float
    leads: Floats  # (samples, abdominal leads)
    names: tuple[str, ...]
    thoracic: Floats  # (samples, 0 or more)
    beats: Ints | None  # the reference fetal beats
    dropped: dict[str, str] = field(default_factory=dict)  # lead -> why it is unusable
    kinds: tuple[str, ...] = ()  # per lead, where the data set has kinds


def load_abdominal(source: Source, longest_s: float = np.inf) -> Abdominal:
    """At most the middle `longest_s` of a recording."""
    recording = read_source(source)
    fs, total = recording.fs, len(recording.samples)
    if recording.duration_s < SHORTEST_S:
        raise InputError(
            f"{source.path} lasts {recording.duration_s:.2g} s; {SHORTEST_S:g} s are needed."
        )
    length = int(min(total, longest_s * fs))
    start = (total - length) // 2
    samples = recording.samples[start : start + length]
    belly, chest = lead_roles(recording, source.abdominal, source.thoracic)
    faults = {lead: _fault(samples[:, lead], fs) for lead in belly + chest}
    belly, chest = ([lead for lead in role if not faults[lead]] for role in (belly, chest))
    if not belly:
        raise InputError("every abdominal lead is empty, constant or has a long gap")
    beats = reference_beats(source, fs, total)
    return Abdominal(
        fs,
        bridge(samples[:, belly]),
        tuple(recording.leads[lead] for lead in belly),
        bridge(samples[:, chest]),
        None if beats is None else beats_in(beats, start, length),
        {recording.leads[lead]: fault for lead, fault in faults.items() if fault},
    )


def beats_in(beats: Ints, start: int, length: int) -> Ints:
    """The beats of an excerpt, counted from its start."""
    return beats[(beats >= start) & (beats < start + length)] - start


def _fault(lead: Floats, fs: float) -> str:
    if is_dead(lead):
        return "the lead is empty or constant"
    return "the lead has a gap too long to bridge" if long_gaps(lead, fs).any() else ""


def ninfea_leads(recording: Abdominal, layout: Sequence[dict[str, Any]]) -> Abdominal:
    """The leads of the setting `cancellation.ninfea_leads`, formed from the electrodes."""
    column = {name: recording.leads[:, i] for i, name in enumerate(recording.names)}
    formed: dict[str, tuple[str, Floats]] = {}
    for entry in layout:
        for numbers in entry["electrodes"]:
            names = [f"uni_abd{number}" for number in numbers]
            if all(name in column for name in names):
                lead = column[names[0]] - (column[names[1]] if len(names) > 1 else 0.0)
                formed["abd" + "-".join(map(str, numbers))] = (entry["kind"], lead)
    if not formed:
        raise InputError("it has none of the leads that cancellation.ninfea_leads asks for")
    kinds, leads = zip(*formed.values(), strict=True)
    return replace(recording, leads=np.column_stack(leads), names=tuple(formed), kinds=kinds)
