"""The study's signals: channels of sound, with their reference rates."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fetalbench.auto.sounds.rate import LOWEST_RATE_HZ, SHORTEST_S
from fetalbench.datasets.record import Record
from fetalbench.dsp.gaps import bridge, is_dead
from fetalbench.errors import InputError
from fetalbench.evaluate.trial import Note, Trial
from fetalbench.io.leads import select_leads
from fetalbench.methods.builtin.sound_filters.filtering import normalising_gain
from fetalbench.recording import Ints, Recording
from fetalbench.settings.block import Settings
from fetalbench.studies.fpcg.settings import Fpcg


@dataclass(frozen=True, eq=False, kw_only=True)
class SoundTrial(Trial):
    """`beats` are the true S1s.

    `noisy` and `clean` are scaled so that `noisy` peaks at 100, as the paper's filters would do
    first. So every method's output is in the same units, whether it normalises or not.
    """

    reference_fhr: float = np.nan  # bpm
    s2: Ints | None = None


def trials(record: Record, settings: Settings) -> Iterator[SoundTrial | Note]:
    """The first channel, or else each one that the sample sheet names."""
    source, recording, options = record.source, record.recording, settings.of(Fpcg)
    most, truth = len(recording.samples), record.clean
    if truth is None:
        _check(recording, options)
        most = options.real.max_samples
    leads = select_leads(recording, source.abdominal) if source.abdominal else [0]
    start = max(0, len(recording.samples) - most) // 2
    for lead in leads:
        name = f"{source.record}:{recording.leads[lead]}" if len(leads) > 1 else source.record
        x = recording.samples[start : start + most, lead]
        if is_dead(x):
            yield Note(name, "the channel is empty or constant", left_out=True)
            continue
        if source.reference_fhr is None:
            yield Note(name, f"{record.why_no_rate}, so it has no FHR error")
        if len(x) < len(recording.samples):
            yield Note(name, f"only its middle {most} samples were scored (fpcg.real.max_samples)")
        if not np.isfinite(x).all():
            yield Note(name, "missing samples were bridged by straight lines")
        gain = normalising_gain(x := bridge(x))
        yield SoundTrial(
            record=name,
            subject=source.subject,
            group=record.group,
            fs=recording.fs,
            noisy=gain * x,
            clean=None if truth is None else gain * truth[:, lead],
            beats=None if truth is None else record.fetal_beats(),
            s2=record.second_sounds,
            reference_fhr=source.reference_fhr or np.nan,
        )


def _check(recording: Recording, options: Fpcg) -> None:
    lowest_hz = max(LOWEST_RATE_HZ, 2 * options.band_hz[1])
    if recording.fs <= lowest_hz:
        raise InputError(f"the band-pass needs a sampling rate above {lowest_hz:g} Hz")
    shortest_s = max(SHORTEST_S, 2**options.depth / recording.fs)
    if recording.duration_s < shortest_s:
        raise InputError(f"it is shorter than the {shortest_s:.3g} s that the study needs")
