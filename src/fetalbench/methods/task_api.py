"""The public functions that extract the fetal ECG, and find beats, by any method's name."""

import numpy as np
from numpy.typing import ArrayLike

from fetalbench.detect.sources import LOWEST_RATE_HZ
from fetalbench.dsp import inputs
from fetalbench.dsp.gaps import bridge
from fetalbench.errors import InputError
from fetalbench.methods.apply import shortest_length
from fetalbench.methods.lookup import find_method
from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import DETECT, DETECT_SOUNDS, EXTRACT
from fetalbench.recording import Floats, Ints


def extract_ecg(
    abdominal: ArrayLike, fs: float, thoracic: ArrayLike | None = None, method: str = "auto"
) -> Floats:
    """The fetal part of each raw abdominal lead.

    Args:
        abdominal: (samples, leads), or one lead, in µV. NaN marks a gap, as in `denoise`.
        fs: The sampling rate in Hz.
        thoracic: (samples, leads) from the mother's chest, which some methods need.
        method: A name that `fetalbench methods` lists under extract, such as "ts-pca".

    Returns:
        A new array in the shape of `abdominal`. Gaps too long to bridge stay NaN.
    """
    chosen = find_method(method, EXTRACT)
    seen = _leads(chosen, abdominal, fs, thoracic)
    fetal = np.where(np.asarray(seen.silent), np.nan, EXTRACT.checked(chosen.run(seen), seen.x))
    return fetal[:, 0] if np.ndim(abdominal) == 1 else fetal


def detect_beats(
    abdominal: ArrayLike, fs: float, thoracic: ArrayLike | None = None, method: str = "auto"
) -> Ints:
    """The fetal beats in raw leads, as sample numbers from 0. The arguments are `extract_ecg`'s.

    Only "auto" judges its own answer, and returns no beats where it finds no credible rhythm.
    """
    chosen = find_method(method, DETECT)
    seen = _leads(chosen, abdominal, fs, thoracic)
    return DETECT.checked(chosen.run(seen), seen.x)


def detect_sounds(x: ArrayLike, fs: float, method: str = "auto") -> Ints:
    """The fetal first heart sounds in one channel, as sample numbers from 0."""
    chosen, fs, sound = (
        find_method(method, DETECT_SOUNDS),
        inputs.as_rate(fs),
        inputs.as_lead(x, "x"),
    )
    inputs.require_length(len(sound), fs, shortest_length(chosen, fs), chosen.name)
    inputs.report_gaps(sound, fs, "x")
    return DETECT_SOUNDS.checked(chosen.run(Observation(np.array(bridge(sound)), fs)), sound)


def _leads(
    method: Method, abdominal: ArrayLike, fs: float, thoracic: ArrayLike | None
) -> Observation:
    fs, x = inputs.as_rate(fs), inputs.as_leads(abdominal, "abdominal")
    chest = None if thoracic is None else np.array(bridge(inputs.as_leads(thoracic, "thoracic")))
    if fs < LOWEST_RATE_HZ:
        raise InputError(f"fs is {fs:g} Hz, and {LOWEST_RATE_HZ:g} Hz or more are needed.")
    if chest is not None and len(chest) != len(x):
        raise InputError(
            f"abdominal has {len(x)} samples and thoracic {len(chest)}. "
            "Pass the same stretch of both, at the same rate."
        )
    if lacking := method.lacks(x, chest):
        raise InputError(f"{method.name} needs {lacking}. Pass more leads, or use ts-pca or auto.")
    inputs.require_length(len(x), fs, shortest_length(method, fs), method.name)
    lost = [inputs.report_gaps(lead, fs, f"abdominal[:, {i}]") for i, lead in enumerate(x.T)]
    return Observation(np.array(bridge(x)), fs, silent=np.column_stack(lost), thoracic=chest)
