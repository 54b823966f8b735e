"""The study's signals: simulated, or read from a recording, with their reference rates."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fetalbench.datasets import sufhsdb
from fetalbench.datasets.reading import read_source
from fetalbench.datasets.sources import Source
from fetalbench.datasets.synthetic_pcg import FS, synthetic_sounds
from fetalbench.detect.sounds.rate import LOWEST_RATE_HZ, SHORTEST_S
from fetalbench.dsp.gaps import bridge, is_dead
from fetalbench.errors import InputError
from fetalbench.evaluate.trial import Item, Note, Trial
from fetalbench.io.leads import select_leads
from fetalbench.methods.builtin.sound_filters.filtering import normalising_gain
from fetalbench.metrics.sounds import mean_rate
from fetalbench.recording import Ints, Recording
from fetalbench.studies.catalog import Settings


@dataclass(frozen=True, eq=False, kw_only=True)
class SoundTrial(Trial):
    """`beats` are the true S1s.

    `noisy` and `clean` are scaled so that `noisy` peaks at 100, as the paper's filters would do
    first. So every method's output is in the same units, whether it normalises or not.
    """

    reference_fhr: float = np.nan  # bpm
    s2: Ints | None = None


def trials(item: Item, settings: Settings) -> Iterator[SoundTrial | Note]:
    if item.source is None:
        yield _simulated(item, settings)
    else:
        yield from _recorded(item.dataset, item.source, settings)


def _simulated(item: Item, settings: Settings) -> SoundTrial:
    block = settings["fpcg"]["synthetic"]
    rng = item.rng(settings["seed"], "fpcg")
    sounds = synthetic_sounds(rng, item.index, block["duration_s"], block["snr_db"])
    gain = normalising_gain(sounds.noisy)
    name = f"fetus{item.index + 1:02d}"
    return SoundTrial(
        record=name,
        subject=name,
        fs=FS,
        noisy=gain * sounds.noisy,
        clean=gain * sounds.clean,
        beats=sounds.s1,
        s2=sounds.s2,
        reference_fhr=mean_rate(sounds.s1, FS),
    )


def _recorded(dataset: str, source: Source, settings: Settings) -> Iterator[SoundTrial | Note]:
    """The first channel, or else each one that the sample sheet names."""
    recording = read_source(source)
    _check(recording, settings)
    leads = select_leads(recording, source.abdominal) if source.abdominal else [0]
    reference, why_none = _reference(dataset, source)
    most = settings["fpcg"]["real"]["max_samples"]
    start = max(0, len(recording.samples) - most) // 2
    for lead in leads:
        name = f"{source.record}:{recording.leads[lead]}" if len(leads) > 1 else source.record
        x = recording.samples[start : start + most, lead]
        if is_dead(x):
            yield Note(name, "the channel is empty or constant", left_out=True)
            continue
        if reference is None:
            yield Note(name, f"{why_none}, so it has no FHR error")
        if len(x) < len(recording.samples):
            yield Note(name, f"only its middle {most} samples were scored (fpcg.real.max_samples)")
        if not np.isfinite(x).all():
            yield Note(name, "missing samples were bridged by straight lines")
        x = bridge(x)
        yield SoundTrial(
            record=name,
            subject=source.subject,
            fs=recording.fs,
            noisy=normalising_gain(x) * x,
            reference_fhr=np.nan if reference is None else reference,
        )


def _check(recording: Recording, settings: Settings) -> None:
    lowest_hz = max(LOWEST_RATE_HZ, 2 * settings["fpcg"]["band_hz"][1])
    if recording.fs <= lowest_hz:
        raise InputError(f"the band-pass needs a sampling rate above {lowest_hz:g} Hz")
    shortest_s = max(SHORTEST_S, 2 ** settings["fpcg"]["depth"] / recording.fs)
    if recording.duration_s < shortest_s:
        raise InputError(f"it is shorter than the {shortest_s:.3g} s that the study needs")


def _reference(dataset: str, source: Source) -> tuple[float | None, str]:
    """The reference rate in bpm, and what to say if there is none."""
    if dataset != "sufhsdb":
        return source.reference_fhr, "no reference heart rate"
    sheet = Path(source.path).with_name(sufhsdb.SPREADSHEET)
    if not sheet.is_file():
        return None, f"no CTG rate ({sheet.name} is not beside the recording)"
    try:
        return sufhsdb.reference_rates(sheet).get(source.record), "no CTG rate"
    except InputError:
        return None, f"no CTG rate ({sheet.name} is damaged; download it again)"
