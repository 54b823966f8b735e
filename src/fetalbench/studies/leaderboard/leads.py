"""Raw abdominal leads, as the extractors and the detectors get them: together, or each alone."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from fetalbench.datasets.abdominal import wild_leads
from fetalbench.datasets.record import Record
from fetalbench.detect.sources import LOWEST_RATE_HZ
from fetalbench.dsp.gaps import bridge, is_dead, long_gaps
from fetalbench.errors import InputError
from fetalbench.evaluate.scoring import Note, Trial
from fetalbench.io.leads import lead_roles
from fetalbench.io.read import read_recording
from fetalbench.recording import Floats, Ints
from fetalbench.settings.block import Settings
from fetalbench.studies.leaderboard.settings import Real

SHORTEST_S = 4.0


@dataclass(frozen=True, eq=False, kw_only=True)
class LeadsTrial(Trial):
    """`noisy` and `clean` are (samples, leads). Gaps are bridged, for every method alike."""

    names: tuple[str, ...]
    twin_beats: Ints | None = None
    maternal_removed: bool = False
    has_fetus: bool = True

    def lead(self, column: int) -> "LeadsTrial":
        """One lead, without the others and without the chest."""
        return replace(
            self,
            record=f"{self.record}:{self.names[column]}",
            names=(self.names[column],),
            noisy=self.noisy[:, [column]],
            silent=None if self.silent is None else self.silent[:, [column]],
            clean=None if self.clean is None else self.clean[:, [column]],
            thoracic=None,
        )


Trials = Callable[[Record, Settings], Iterable[LeadsTrial | Note]]


def together(record: Record, settings: Settings) -> Iterator[LeadsTrial | Note]:
    source, recording, fs = record.source, record.recording, record.recording.fs
    if fs < LOWEST_RATE_HZ or recording.duration_s < SHORTEST_S:
        raise InputError(f"the leaderboard needs {SHORTEST_S:g} s at {LOWEST_RATE_HZ:g} Hz or more")
    belly, chest = lead_roles(recording, source.abdominal, source.thoracic)
    length = settings.of(Real).length(record)
    clean, samples = _truth(record, len(belly)), recording.samples[:length]
    dead = {i: "the lead is empty or constant" for i in belly + chest if is_dead(samples[:, i])}
    dead |= wild_leads(samples, belly + chest, recording.units)
    for lead, reason in dead.items():
        yield Note(f"{source.record}:{recording.leads[lead]}", reason, True)
    columns = [column for column, lead in enumerate(belly) if lead not in dead]
    belly, chest = ([lead for lead in role if lead not in dead] for role in (belly, chest))
    if not belly:
        raise InputError("every abdominal lead is empty or constant")
    beats, twin = (
        at[at < length] if at is not None and np.any(at < length) else None
        for at in (record.fetal_beats(), record.twin_beats)
    )
    yield LeadsTrial(
        record=source.record,
        subject=source.subject,
        group=record.group,
        fs=fs,
        noisy=bridge(samples[:, belly]),
        silent=np.column_stack([long_gaps(samples[:, lead], fs) for lead in belly]),
        thoracic=bridge(samples[:, chest]) if chest else None,
        clean=None if clean is None else clean[:length, columns],
        names=tuple(recording.leads[lead] for lead in belly),
        beats=beats,
        twin_beats=twin,
        maternal_removed=source.maternal_removed,
        has_fetus=source.has_fetus,
    )


def alone(record: Record, settings: Settings) -> Iterator[LeadsTrial | Note]:
    for trial in together(record, settings):
        yield from [trial] if isinstance(trial, Note) else map(trial.lead, range(len(trial.names)))


def _truth(record: Record, leads: int) -> Floats | None:
    source, recording = record.source, record.recording
    if source.truth is None:
        return record.clean
    truth = read_recording(
        source.truth,
        recording.fs,
        encoding=source.encoding,
        time_unit=source.time_unit,
        decimal=source.decimal,
    ).samples
    if truth.shape != (len(recording.samples), leads) or not np.isfinite(truth).all():
        raise InputError(
            f"{source.truth} must hold {len(recording.samples)} samples without gaps for each of "
            f"the {leads} abdominal leads, and has the shape {truth.shape}"
        )
    return truth
