"""The study's signals: fetal ECGs at 2048 Hz from which the mother's has been removed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fetalbench.cancel.drift import remove_drift
from fetalbench.cancel.template import subtract_template
from fetalbench.datasets.abdominal import Abdominal, beats_in, load_abdominal, ninfea_leads
from fetalbench.datasets.sources import Source
from fetalbench.detect.fetal import find_fetal_beats
from fetalbench.detect.maternal import find_maternal_beats
from fetalbench.detect.quiet import quiet_stretches
from fetalbench.dsp.filters import resample
from fetalbench.dsp.windows import FETAL_QRS_S, alike, beat_windows
from fetalbench.errors import InputError
from fetalbench.evaluate.trial import Item, Note, Trial
from fetalbench.methods.builtin.stationary.denoiser import METHOD_FS, between_beats
from fetalbench.recording import Bools, Floats, Ints
from fetalbench.simulate.fetal_lead import simulate_fetal_lead
from fetalbench.studies.catalog import Settings
from fetalbench.studies.ecg import adaptive_residual, detected_beats, dropped_leads

_CONTEXT_S = 45.0  # read beyond the excerpt, for the canceller to learn from
_FEWEST_BEATS = 4


@dataclass(frozen=True, eq=False, kw_only=True)
class EcgTrial(Trial):
    beats: Ints
    noise_mask: Bools  # where the annotated track estimates the noise
    labelled: bool = True  # if not, `beats` were detected, and cannot score a detector
    timed: bool = False  # the leaderboard runs each method alone on it, to time them
    unusual_beats: Ints | None = None  # ectopic ones, or those after a change of shape


def simulated(item: Item, settings: Settings) -> EcgTrial:
    options = settings["fecg"]["synthetic"]
    snr_db = options["snr_db"][item.index % len(options["snr_db"])]
    lead = simulate_fetal_lead(
        item.rng(settings["seed"], "fecg"),
        METHOD_FS,
        options["duration_s"],
        snr_db,
        rate_range_bpm=tuple(options["rate_bpm"]),
    )
    name = f"fetus{item.index + 1:02d}"
    return known_truth(name, name, f"{snr_db:g} dB", lead.noisy, lead.clean, lead.beats, settings)


def known_truth(
    record: str,
    subject: str,
    group: str,
    noisy: Floats,
    clean: Floats,
    beats: Ints,
    settings: Settings,
) -> EcgTrial:
    """A trial whose noise is estimated between the fetal beats."""
    mask = between_beats(len(noisy), METHOD_FS, beats, settings["fecg"]["guard_s"])
    return EcgTrial(
        record=record,
        subject=subject,
        group=group,
        fs=METHOD_FS,
        noisy=noisy,
        clean=clean,
        beats=beats,
        noise_mask=mask,
    )


def recorded(dataset: str, source: Source, settings: Settings) -> Iterator[EcgTrial | Note]:
    """Every usable lead. Choosing among them by any score would favour some method."""
    options = settings["fecg"]["real"]
    recording = load_abdominal(source, options["duration_s"] + _CONTEXT_S)
    yield from dropped_leads(source.record, recording)
    beats = _fetal_beats(recording, source)
    if dataset == "ninfea":
        layout = [e for e in settings["cancellation"]["ninfea_leads"] if e["kind"] != "unipolar"]
        recording = ninfea_leads(recording, layout or settings["cancellation"]["ninfea_leads"])
    residual, quiet = _without_mother(recording, beats, source, settings)

    residual, ratio = resample(residual, recording.fs, METHOD_FS), METHOD_FS / recording.fs
    length = min(len(residual), round(options["duration_s"] * METHOD_FS))
    start = (len(residual) - length) // 2
    beats = beats_in(np.round(beats * ratio).astype(np.int64), start, length)
    if len(beats) < _FEWEST_BEATS:
        raise InputError(f"the excerpt holds fewer than {_FEWEST_BEATS} fetal beats")
    mask = quiet[np.minimum((np.arange(start, start + length) / ratio).astype(int), len(quiet) - 1)]
    if mask.sum() < options["min_noise_s"] * METHOD_FS:
        yield Note(source.record, "too little T–P time: noise was estimated between fetal beats")
        mask = between_beats(length, METHOD_FS, beats, settings["fecg"]["guard_s"])

    labelled = recording.beats is not None
    for name, lead in zip(recording.names, residual[start : start + length].T, strict=True):
        record, lead = f"{source.record}:{name}", np.ascontiguousarray(lead)
        windows = beat_windows(lead, METHOD_FS, beats, FETAL_QRS_S)
        if not labelled and len(alike(windows, options["min_correlation"])) < len(windows) / 2:
            yield Note(record, "no credible fetal rhythm in the lead", left_out=True)
            continue
        yield EcgTrial(
            record=record,
            subject=source.subject,
            fs=METHOD_FS,
            noisy=lead,
            beats=beats,
            noise_mask=mask,
            labelled=labelled,
        )


def _fetal_beats(recording: Abdominal, source: Source) -> Ints:
    if recording.beats is not None:
        return recording.beats
    if not source.maternal_removed:
        return detected_beats(recording)
    rhythm = find_fetal_beats(recording.leads, recording.fs)
    if not rhythm.credible:
        raise InputError("no credible fetal rhythm was found in the recording")
    return rhythm.beats


def _without_mother(
    recording: Abdominal, fetal_beats: Ints, source: Source, settings: Settings
) -> tuple[Floats, Bools]:
    """The leads after cancellation, and the mother's T-P stretches."""
    fs, kind = recording.fs, settings["cancellation"]["highpass"]
    has_chest = recording.thoracic.shape[1] > 0
    if source.maternal_removed and not has_chest:
        return recording.leads, np.zeros(len(recording.leads), dtype=bool)
    leads = remove_drift(recording.leads, fs, kind)
    mother = remove_drift(recording.thoracic, fs, kind) if has_chest else leads
    maternal_beats = find_maternal_beats(mother, fs)
    if source.maternal_removed:
        residual = recording.leads
    elif has_chest:
        residual = adaptive_residual(leads, mother, fs, settings)
    else:
        residual = subtract_template(leads, fs, maternal_beats)
    clearest = mother[:, np.argmax(np.abs(mother[maternal_beats]).sum(axis=0))]
    guard_s = FETAL_QRS_S[1]
    return residual, quiet_stretches(clearest, fs, maternal_beats, fetal_beats, guard_s)
