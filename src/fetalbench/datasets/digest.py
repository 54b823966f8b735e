"""A short text for a record's samples and labels, by which a changed record is noticed."""

import hashlib
import math

import numpy as np

from fetalbench.datasets.record import Record
from fetalbench.recording import Floats

_TOLERANCE = 1e-5


def digest_of(record: Record) -> str:
    """A hash of a recording. A simulation's last digits differ between processors, and would
    change any hash, so it gets a few weighted sums instead."""
    recording, beats = record.recording, record.fetal_beats()
    labels = np.array(
        [recording.fs, record.source.reference_fhr or 0, *([] if beats is None else beats)]
    )
    if record.source.path:
        samples = np.where(np.isnan(recording.samples), np.inf, recording.samples)
        content = (samples + 0.0).astype("<f4").tobytes() + labels.astype("<f4").tobytes()
        return hashlib.sha256(content).hexdigest()[:16]
    sums = [_weighted(np.asarray(x)) for x in (recording.samples, record.clean, labels)]
    return " ".join(f"{value:.7f}" for value in (math.log(recording.samples.std()), *sums))


def is_same(digest: str, other: str) -> bool:
    ours, theirs = digest.split(), other.split()
    if len(ours) == len(theirs) > 1:
        return all(abs(float(a) - float(b)) < _TOLERANCE for a, b in zip(ours, theirs, strict=True))
    return digest == other


def _weighted(x: Floats) -> float:
    """About 1 in size. The weights look random, but depend on no generator's version."""
    place = np.arange(x.size, dtype=np.uint64)
    weights = (place * place * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(40)) / 2**23 - 1
    return float(np.sum(x.ravel() * weights) / (np.sqrt(np.sum(x * x)) or 1))
