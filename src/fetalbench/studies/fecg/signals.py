"""Real recordings as the papers prepare them: single leads at 2048 Hz, without the mother."""

from collections.abc import Iterator

import numpy as np

from fetalbench.abdominal.papers import baldazzi
from fetalbench.datasets.abdominal import abdominal_of, formed
from fetalbench.datasets.record import Record
from fetalbench.dsp.filters import resample
from fetalbench.dsp.windows import FETAL_QRS_S, alike, beat_windows, beats_in, between_beats
from fetalbench.errors import InputError
from fetalbench.evaluate.trial import Note
from fetalbench.methods.builtin.stationary.denoiser import METHOD_FS
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Cancellation
from fetalbench.studies.ecg import EcgTrial, dropped_leads, reference_beats
from fetalbench.studies.fecg.settings import Fecg

_CONTEXT_S = 45.0  # read beyond the excerpt, for the canceller to learn from
_FEWEST_BEATS = 4


def recorded(record: Record, settings: Settings) -> Iterator[EcgTrial | Note]:
    """Every usable lead. Choosing among them by any score would favour some method."""
    options, source, fs = settings.of(Fecg).real, record.source, record.recording.fs
    recording = abdominal_of(record, options.duration_s + _CONTEXT_S)
    yield from dropped_leads(source.record, recording)
    beats = reference_beats(recording, source)
    bipolar = [lead for lead in record.montage if lead.kind != "unipolar"]
    recording = formed(recording, bipolar or record.montage)
    residual, quiet = baldazzi(
        recording.leads, beats, settings.of(Cancellation), source.maternal_removed
    )

    residual, ratio = resample(residual, fs, METHOD_FS), METHOD_FS / fs
    length = min(len(residual), round(options.duration_s * METHOD_FS))
    start = (len(residual) - length) // 2
    beats = beats_in(np.round(beats * ratio).astype(np.int64), start, length)
    if len(beats) < _FEWEST_BEATS:
        raise InputError(f"the excerpt holds fewer than {_FEWEST_BEATS} fetal beats")
    mask = quiet[np.minimum((np.arange(start, start + length) / ratio).astype(int), len(quiet) - 1)]
    if mask.sum() < options.min_noise_s * METHOD_FS:
        yield Note(source.record, "too little T–P time: noise was estimated between fetal beats")
        mask = between_beats(length, METHOD_FS, beats, settings.of(Fecg).guard_s)

    labelled = recording.beats is not None
    for lead_name, lead in zip(recording.names, residual[start : start + length].T, strict=True):
        name, lead = f"{source.record}:{lead_name}", np.ascontiguousarray(lead)
        windows = beat_windows(lead, METHOD_FS, beats, FETAL_QRS_S)
        if not labelled and len(alike(windows, options.min_correlation)) < len(windows) / 2:
            yield Note(name, "no credible fetal rhythm in the lead", left_out=True)
            continue
        yield EcgTrial(
            record=name,
            subject=source.subject,
            fs=METHOD_FS,
            noisy=lead,
            beats=beats,
            quiet=mask,
            labelled=labelled,
        )
