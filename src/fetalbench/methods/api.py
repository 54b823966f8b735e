"""The public functions: every built-in method by name, on arrays as people have them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fetalbench.dsp.gaps import bridge, is_dead, runs
from fetalbench.errors import InputError
from fetalbench.methods import inputs
from fetalbench.methods.builtin.sound_filters.grid import PAPER_FILTERS, PAPER_SETTINGS
from fetalbench.methods.names import WaveletMethod, canonical_name, wavelet_method
from fetalbench.recording import Bools, Floats, Ints

SHORTEST_S = 0.25
SHORTEST_TEMPLATE_S = 3.0  # a maternal template needs several beats
SHORTEST_FLAT_S = 1.0  # longer than any pause between fetal beats: the lead was off


def denoise(
    x: ArrayLike, fs: float, method: str = "auto", beats: ArrayLike | None = None
) -> Floats:
    """Clean one lead.

    Args:
        x: The samples, in any unit. NaN marks a gap: one of up to 0.1 s is bridged, a longer one
            stays NaN, and an InputWarning counts both.
        fs: The sampling rate in Hz.
        method: A name that `fetalbench methods` lists, in any letter case. "auto" and the wavelet
            methods expect a fetal ECG without the maternal one; "template" removes that.
        beats: The fetal R peaks as sample numbers from 0, for "auto" and the wavelet methods.
            Without them these find their own; the other methods do not use them.

    Returns:
        A new float64 array as long as `x`, in its unit. The heart-sound filters ("bandpass", "F1"
        to "F18") first scale the signal so that its largest magnitude is 100.

    Raises:
        InputError: If an argument is at fault. The message gives the remedy.
    """
    name = canonical_name(str(method))
    if name in ("sr", "mr"):
        raise InputError(
            f"{name} needs thoracic leads: call fetalbench.cancel_maternal(abdominal, thoracic, "
            "fs), or run `fetalbench ecg`. With abdominal leads alone, use the method template."
        )
    fs = inputs.as_rate(fs)
    lead = inputs.as_lead(x, "x")
    inputs.require_length(len(lead), fs, shortest_length(name, fs), name)
    fetal_beats = inputs.as_beats(beats, len(lead), fs)
    if not np.isfinite(lead).any():
        raise InputError("x holds nothing but NaN. Pass another lead.")
    lead, lost = inputs.bridged(lead, fs, "x")
    output = _run(name, lead, fs, fetal_beats, lost)
    output[lost] = np.nan
    return output


def shortest_length(name: str, fs: float) -> int:
    """The fewest samples that the method of this canonical name takes."""
    length = math.ceil((SHORTEST_TEMPLATE_S if name == "template" else SHORTEST_S) * fs)
    return max(length, 2**PAPER_SETTINGS.depth) if name in ("bandpass", *PAPER_FILTERS) else length


def _run(name: str, x: Floats, fs: float, beats: Ints | None, lost: Bools) -> Floats:
    # Each family is imported on demand: numba and the detectors take seconds to load.
    if name == "raw":
        return x.copy()
    if name == "auto":
        from fetalbench.methods.builtin.auto.denoiser import denoise_auto

        return np.array(denoise_auto(x, fs, beats))
    if name == "template":
        return _run_template(x, fs)
    if method := wavelet_method(name):
        return _run_wavelet(method, x, fs, beats, lost)
    from fetalbench.methods.builtin.sound_filters.filtering import filter_sounds

    return filter_sounds(x, fs, name)


def _run_template(x: Floats, fs: float) -> Floats:
    from fetalbench.cancel.template import FEWEST_BEATS, subtract_template
    from fetalbench.detect.maternal import find_maternal_beats

    maternal_beats = find_maternal_beats(x[:, None], fs)
    if len(maternal_beats) < FEWEST_BEATS:
        inputs.warn("Too few maternal beats were found for a template, so nothing was subtracted.")
    return subtract_template(x[:, None], fs, maternal_beats)[:, 0]


def _run_wavelet(
    method: WaveletMethod, x: Floats, fs: float, beats: Ints | None, lost: Bools
) -> Floats:
    from fetalbench.methods.builtin.stationary.denoiser import (
        between_beats,
        blind_noise_mask,
        denoise_family,
    )

    mask = blind_noise_mask(x, fs) if beats is None else between_beats(len(x), fs, beats)
    # Gaps and flat lines hold no noise, and would pull its estimate towards zero.
    mask &= ~lost
    repeats = x[1:] == x[:-1]
    if np.count_nonzero(repeats) >= SHORTEST_FLAT_S * fs:
        starts, ends = runs(repeats)
        is_long = ends - starts >= SHORTEST_FLAT_S * fs
        for start, end in zip(starts[is_long], ends[is_long], strict=True):
            mask[start : end + 1] = False
    return denoise_family(x, fs, [method], mask)[method.name]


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
        lost[:, number] = inputs.bridged(lead, fs, f"abdominal[:, {number}]")[1]
    for number, reference in enumerate(references.T):
        if is_dead(reference):
            inputs.warn(f"thoracic[:, {number}] is empty or constant, so it cancels no heartbeat.")
        else:
            lost[inputs.bridged(reference, fs, f"thoracic[:, {number}]")[1]] = True
    canceller = QrdRls(leads.shape[1], references.shape[1], taps, forgetting)
    output = canceller.process(bridge(leads), bridge(references))
    output[lost] = np.nan
    return output[:, 0] if np.ndim(abdominal) == 1 else output
