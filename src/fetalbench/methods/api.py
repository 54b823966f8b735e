"""The public functions: every method by name, on arrays as people have them."""

import numpy as np
from numpy.typing import ArrayLike

from fetalbench.detect.sources import LOWEST_RATE_HZ
from fetalbench.dsp import inputs
from fetalbench.dsp.gaps import bridge, is_dead
from fetalbench.errors import InputError, warn
from fetalbench.methods.apply import apply_to_leads, require_usable, shortest_length
from fetalbench.methods.lookup import find_method
from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import CANCEL, DETECT, DETECT_SOUNDS, EXTRACT, FECG, FPCG
from fetalbench.recording import Floats, Ints


def denoise(
    x: ArrayLike, fs: float, method: str = "auto", beats: ArrayLike | None = None
) -> Floats:
    """Clean one lead.

    Args:
        x: The samples, in any unit. NaN marks a gap: one of up to 0.1 s is bridged, a longer one
            stays NaN, and an InputWarning counts both.
        fs: The sampling rate in Hz.
        method: A name that `fetalbench methods` lists, in any letter case. "auto" and the wavelet
            methods expect a fetal ECG without the maternal one; "template" removes that. Your own
            methods are found in workflow/methods/ of the current folder.
        beats: The fetal R peaks as sample numbers from 0, for "auto" and the wavelet methods.
            Without them these find their own; the other methods do not use them.

    Returns:
        A new float64 array as long as `x`, in its unit. The heart-sound filters ("bandpass", "F1"
        to "F18") first scale the signal so that its largest magnitude is 100.

    Raises:
        InputError: If an argument is at fault. The message gives the remedy.
    """
    chosen = find_method(method, FECG, FPCG, CANCEL)
    fs = inputs.as_rate(fs)
    lead = inputs.as_lead(x, "x")
    require_usable(chosen, len(lead), fs)
    fetal_beats = inputs.as_beats(beats, len(lead), fs)
    if not np.isfinite(lead).any():
        raise InputError("x holds nothing but NaN. Pass another lead.")
    inputs.report_gaps(lead, fs, "x")
    output = lead.copy()
    apply_to_leads(chosen, output[:, None], fs, fetal_beats)
    return output


def cancel_maternal(
    abdominal: ArrayLike, thoracic: ArrayLike, fs: float, taps: int = 20, forgetting: float = 0.999
) -> Floats:
    """Remove from abdominal leads whatever thoracic leads predict of them, by QRD-RLS.

    Nothing else is done: high-pass the leads first if they carry offsets or drift.

    Args:
        abdominal: (samples, leads), or one lead.
        thoracic: (samples, references), or one reference. Units may differ from lead to lead.
        fs: The sampling rate in Hz. It only tells short gaps (NaN) from long ones, as in `denoise`.
            A long gap in a reference is NaN in every lead of the output.
        taps: How many samples of each reference the prediction uses.
        forgetting: The weight of a sample against the next. Both defaults suit 2048 Hz and are
            used as given; `fetalbench.cancel.qrd_rls.settings_at_rate` converts them.

    Returns:
        A new float64 array with the shape and unit of `abdominal`. The first references * taps
        samples are fitted exactly, so they come out as zero.

    Raises:
        InputError: If an argument is at fault. The message gives the remedy.
    """
    from fetalbench.cancel.qrd_rls import QrdRls, check_settings

    fs = inputs.as_rate(fs)
    leads = inputs.as_leads(abdominal, "abdominal")
    references = inputs.as_leads(thoracic, "thoracic")
    if len(leads) != len(references):
        raise InputError(
            f"abdominal has {len(leads)} samples and thoracic {len(references)}. "
            "Pass the same stretch of both, at the same rate."
        )
    check_settings(taps, forgetting)
    weights = references.shape[1] * taps
    inputs.require_length(len(leads), fs, weights + 1, f"a canceller with {weights} weights")
    lost = np.zeros(leads.shape, dtype=bool)
    for number, lead in enumerate(leads.T):
        lost[:, number] = inputs.report_gaps(lead, fs, f"abdominal[:, {number}]")
    for number, reference in enumerate(references.T):
        if is_dead(reference):
            warn(f"thoracic[:, {number}] is empty or constant, so it cancels no heartbeat.")
        else:
            lost[inputs.report_gaps(reference, fs, f"thoracic[:, {number}]")] = True
    canceller = QrdRls(leads.shape[1], references.shape[1], taps, forgetting)
    output = canceller.process(bridge(leads), bridge(references))
    output[lost] = np.nan
    return output[:, 0] if np.ndim(abdominal) == 1 else output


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
    """The fetal first heart sounds in one channel, (samples,), as sample numbers from 0."""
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
