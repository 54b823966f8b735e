"""The study's signals: abdominal leads with the mother still in them, and their cancellers."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fetalbench.cancel.drift import remove_drift
from fetalbench.cancel.template import subtract_template
from fetalbench.datasets.abdominal import Abdominal, load_abdominal, ninfea_leads
from fetalbench.datasets.seeds import stream
from fetalbench.datasets.sources import Source
from fetalbench.detect.maternal import find_maternal_beats
from fetalbench.detect.pan_tompkins import pan_tompkins
from fetalbench.errors import InputError
from fetalbench.evaluate.trial import Item, Note, Trial
from fetalbench.recording import Floats, Ints
from fetalbench.simulate.conductor import ABDOMINAL_LEADS
from fetalbench.simulate.heart import random_fetus
from fetalbench.simulate.pregnancy import Pregnancy, simulate_pregnancy
from fetalbench.studies.catalog import Settings
from fetalbench.studies.ecg import adaptive_residual, detected_beats, dropped_leads

SIMULATED_FS = 2048.0


@dataclass(eq=False)
class Cancellers:
    """One recording after the high-pass. Each canceller runs once, for all its leads."""

    leads: Floats
    thoracic: Floats
    fs: float
    settings: Settings
    _done: dict[str, Floats] = field(default_factory=dict)

    def residual(self, method: str) -> Floats:
        if method not in self._done:
            self._done[method] = self._run(method)
        return self._done[method]

    def _run(self, method: str) -> Floats:
        if method == "raw":
            return self.leads
        if method == "template":  # what a user with no thoracic lead gets, so it sees none
            return subtract_template(self.leads, self.fs, find_maternal_beats(self.leads, self.fs))
        if self.thoracic.shape[1] == 0:
            raise InputError("the recording has no usable thoracic lead")
        references = self.thoracic[:, :1] if method == "sr" else self.thoracic
        return adaptive_residual(self.leads, references, self.fs, self.settings)


@dataclass(frozen=True, eq=False, kw_only=True)
class LeadTrial(Trial):
    """`clean` is the lead's fetal component; `group` is its kind, such as horizontal."""

    beats: Ints
    maternal_beats: Ints
    labelled: bool
    cancellers: Cancellers
    column: int

    def after(self, method: str) -> Floats:
        return np.ascontiguousarray(self.cancellers.residual(method)[:, self.column])


def mixture(item: Item, settings: Settings) -> Pregnancy:
    options = settings["extraction"]["synthetic"]
    fetus, level = divmod(item.index, len(options["maternal_to_noise_db"]))
    return simulate_pregnancy(
        item.rng(settings["seed"], "extraction"),
        SIMULATED_FS,
        options["duration_s"],
        options["fetal_to_maternal_db"],
        options["maternal_to_noise_db"][level],
        options["maternal_bpm"],
        options["fetal_bpm"],
        random_fetus(stream(settings["seed"], "extraction", "fetus", item.replicate, fetus)),
    )


def simulated(item: Item, settings: Settings) -> Iterator[LeadTrial]:
    mix, names = mixture(item, settings), tuple(ABDOMINAL_LEADS)
    recording = Abdominal(
        mix.fs, mix.abdominal(), names, mix.thoracic(), mix.fetal_beats, {}, names
    )
    # Mixtures that share a fetus are not independent, so the fetus is the unit of resampling.
    fetus = item.index // len(settings["extraction"]["synthetic"]["maternal_to_noise_db"])
    labels = (f"subject{item.index + 1:03d}", f"fetus{fetus + 1:02d}")
    return _leads(*labels, recording, mix.fetal_beats, settings, mix.abdominal(mix.fetal))


def recorded(dataset: str, source: Source, settings: Settings) -> Iterator[LeadTrial | Note]:
    if source.maternal_removed:
        raise InputError("the mother's ECG has already been removed (own_data's maternal_removed)")
    recording = load_abdominal(source, settings["extraction"]["real"]["duration_s"])
    yield from dropped_leads(source.record, recording)
    beats = detected_beats(recording) if recording.beats is None else recording.beats
    if dataset == "ninfea":
        recording = ninfea_leads(recording, settings["cancellation"]["ninfea_leads"])
    yield from _leads(source.record, source.subject, recording, beats, settings)


def _leads(
    record: str,
    subject: str,
    recording: Abdominal,
    beats: Ints,
    settings: Settings,
    fetal: Floats | None = None,
) -> Iterator[LeadTrial]:
    fs, kind = recording.fs, settings["cancellation"]["highpass"]
    leads, thoracic = remove_drift(recording.leads, fs, kind), recording.thoracic
    if thoracic.shape[1]:
        thoracic = remove_drift(thoracic, fs, kind)
        maternal_beats = pan_tompkins(thoracic[:, 0], fs)
    else:
        maternal_beats = find_maternal_beats(leads, fs)
    cancellers = Cancellers(leads, thoracic, fs, settings)
    for column, name in enumerate(recording.names):
        yield LeadTrial(
            record=f"{record}:{name}",
            subject=subject,
            group=recording.kinds[column] if recording.kinds else "",
            fs=fs,
            noisy=leads[:, column],
            clean=None if fetal is None else fetal[:, column],
            beats=beats,
            maternal_beats=maternal_beats,
            labelled=recording.beats is not None,
            cancellers=cancellers,
            column=column,
        )
