"""The abdominal leads of a record, made ready for a study."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fetalbench.abdominal.steps import Leads
from fetalbench.datasets.record import FormedLead, Record
from fetalbench.dsp.gaps import bridge, is_dead, long_gaps
from fetalbench.dsp.windows import beats_in
from fetalbench.errors import InputError
from fetalbench.io.leads import lead_roles
from fetalbench.io.units import is_wild
from fetalbench.recording import Floats, Ints

SHORTEST_S = 3.0


@dataclass(frozen=True, eq=False)
class Abdominal:
    """Usable leads only, with short gaps bridged."""

    leads: Leads
    names: tuple[str, ...]
    unit: str
    beats: Ints | None  # the reference fetal beats
    dropped: dict[str, str]  # lead -> why it is unusable
    kinds: tuple[str, ...] = ()  # per lead, where the data set has kinds


def abdominal_of(record: Record, longest_s: float = np.inf) -> Abdominal:
    """At most the middle `longest_s` of a real recording, and all of a simulated one."""
    source, recording = record.source, record.recording
    fs, total = recording.fs, len(recording.samples)
    if recording.duration_s < SHORTEST_S:
        raise InputError(
            f"{source.path} lasts {recording.duration_s:.2g} s; {SHORTEST_S:g} s are needed."
        )
    length = int(min(total, longest_s * fs)) if record.clean is None else total
    start = (total - length) // 2
    samples = recording.samples[start : start + length]
    belly, chest = lead_roles(recording, source.abdominal, source.thoracic)
    faults = {lead: _fault(samples[:, lead], fs) for lead in belly + chest}
    faults |= wild_leads(samples, belly + chest, recording.units)
    belly, chest = ([lead for lead in role if not faults[lead]] for role in (belly, chest))
    if not belly:
        raise InputError("every abdominal lead is empty, constant or has a long gap")
    beats = record.fetal_beats()
    return Abdominal(
        Leads(fs, bridge(samples[:, belly]), bridge(samples[:, chest])),
        tuple(recording.leads[lead] for lead in belly),
        recording.units[belly[0]],
        None if beats is None else beats_in(beats, start, length),
        {recording.leads[lead]: fault for lead, fault in faults.items() if fault},
    )


def wild_leads(samples: Floats, leads: list[int], units: Sequence[str]) -> dict[int, str]:
    """Those that reach volts while the others do not, each with that reason."""
    peaks = [np.fmax.reduce(np.abs(samples[:, i]), initial=0) * (units[i] == "uV") for i in leads]
    reason = "the lead reaches volts, which no ECG does"
    return {
        lead: reason for lead, wild in zip(leads, is_wild(np.array(peaks)), strict=True) if wild
    }


def _fault(lead: Floats, fs: float) -> str:
    if is_dead(lead):
        return "the lead is empty or constant"
    return "the lead has a gap too long to bridge" if long_gaps(lead, fs).any() else ""


def formed(recording: Abdominal, montage: Sequence[FormedLead]) -> Abdominal:
    """The leads of `montage` whose electrodes are usable. Without a montage, nothing changes."""
    if not montage:
        return recording
    column = dict(zip(recording.names, recording.leads.abdominal.T, strict=True))
    usable = {lead.name: lead for lead in montage if set(lead.electrodes) <= set(column)}
    if not usable:
        raise InputError("it has none of the electrodes from which its leads are to be formed")
    signals = [
        column[first] - (column[second[0]] if second else 0.0)
        for first, *second in (lead.electrodes for lead in usable.values())
    ]
    return replace(
        recording,
        leads=replace(recording.leads, abdominal=np.column_stack(signals)),
        names=tuple(usable),
        kinds=tuple(lead.kind for lead in usable.values()),
    )
