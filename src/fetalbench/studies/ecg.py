"""Steps that the ECG studies share, each driven by its block of the settings."""

from collections.abc import Iterator

import numpy as np

from fetalbench.cancel.qrd_rls import cancel, settings_at_rate
from fetalbench.datasets.abdominal import Abdominal
from fetalbench.detect.jqrs import jqrs
from fetalbench.errors import InputError
from fetalbench.evaluate.trial import Note
from fetalbench.methods.fetal_beats import detect_in_abdominal
from fetalbench.metrics.beats import Matches, match_beats
from fetalbench.recording import Floats, Ints
from fetalbench.studies.catalog import Settings


def detection(x: Floats, fs: float, reference: Ints, settings: Settings) -> Matches:
    """What jqrs finds in `x`, against the reference beats."""
    options = dict(settings["detector"])
    tolerance_s = options.pop("tolerance_s")
    return match_beats(jqrs(x, fs, **options), reference, fs, tolerance_s)


def adaptive_residual(leads: Floats, thoracic: Floats, fs: float, settings: Settings) -> Floats:
    """QRD-RLS, with taps and forgetting that keep their durations at this rate."""
    options = settings["cancellation"]
    return cancel(leads, thoracic, *settings_at_rate(fs, options["taps"], options["forgetting"]))


def detected_beats(recording: Abdominal) -> Ints:
    """Fetal beats for a recording without labels: found once, by none of the methods compared."""
    rhythm = detect_in_abdominal(recording.leads, recording.fs)
    if not rhythm.credible:
        raise InputError("no credible fetal rhythm was found in the recording")
    return np.asarray(rhythm.beats)


def dropped_leads(record: str, recording: Abdominal) -> Iterator[Note]:
    for lead, reason in recording.dropped.items():
        yield Note(f"{record}:{lead}", reason, left_out=True)
