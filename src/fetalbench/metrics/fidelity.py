"""An output against the clean signal: each one lead, in one unit. Beats are sample numbers."""

import numpy as np
from scipy.stats import rankdata

from fetalbench.dsp.summaries import deviation, medians
from fetalbench.dsp.windows import FETAL_BEAT_S, FETAL_QRS_S, beat_windows, correlations
from fetalbench.metrics.amplitude import decibels
from fetalbench.recording import Floats, Ints

_T_WAVE_S = (0.07, 0.18)
_T_PEAK_HALF_WIDTH_S = 0.01


def true_snr(output: Floats, clean: Floats) -> float:
    """The clean signal's power over the error's, in dB, with means removed."""
    return decibels(deviation(clean), deviation(output - clean))


def scale_free(output: Floats, clean: Floats) -> dict[str, float]:
    """Two scores that forgive a wrong gain: Pearson's r, and the scale-invariant SNR in dB."""
    r = min(max(float(correlations(output, clean)), -1.0), 1.0)
    rest = 1 - r * r  # within rounding of 0, it would give 153 dB or infinity by the processor
    return {"si_snr": decibels(abs(r), np.sqrt(rest) * (rest > 1e-14)), "correlation": r}


def signal_kept(output: Floats, clean: Floats) -> float:
    """The least-squares gain of the clean signal in the output: 1 if none of it was removed."""
    centred = clean - clean.mean()
    return float(output @ centred / (centred @ centred))


def shape_scores(output: Floats, clean: Floats, fs: float, beats: Ints) -> dict[str, float]:
    """RMSE, Pearson's and Spearman's correlation: each per beat, then the median over beats."""
    ours, true = (beat_windows(x, fs, beats, FETAL_BEAT_S) for x in (output, clean))
    return {
        "rmse": _median(np.sqrt(np.mean((ours - true) ** 2, axis=1))),
        "pearson": _median(correlations(ours, true)),
        "spearman": _median(correlations(rankdata(ours, axis=1), rankdata(true, axis=1))),
    }


def beat_likeness(output: Floats, clean: Floats, fs: float, beats: Ints) -> float:
    """The median over `beats` of Pearson's correlation with the clean beat."""
    ours, true = (beat_windows(x, fs, beats, FETAL_BEAT_S) for x in (output, clean))
    return _median(correlations(ours, true))


def qrs_heights(output: Floats, clean: Floats, fs: float, beats: Ints) -> Floats:
    """(beats,): each QRS peak-to-peak over the clean one's. Cut or flat beats are left out."""
    ours, true = (np.ptp(beat_windows(x, fs, beats, FETAL_QRS_S), axis=1) for x in (output, clean))
    return ours[true > 0] / true[true > 0]


def wave_errors(output: Floats, clean: Floats, fs: float, beats: Ints) -> dict[str, float]:
    """The median over beats of the error in QRS height (a fraction) and in the T/QRS ratio."""
    ours, true = (beat_windows(x, fs, beats, FETAL_BEAT_S) for x in (output, clean))
    time_s = (np.arange(true.shape[1]) + round(FETAL_BEAT_S[0] * fs)) / fs
    ours, true = (w - medians(w, 1)[:, None] for w in (ours, true))  # isoelectric
    # The T wave is read where the clean beat has it, so that noise elsewhere cannot stand in.
    late = (time_s >= _T_WAVE_S[0]) & (time_s <= _T_WAVE_S[1])
    peak_s = time_s[late][np.argmax(np.abs(true[:, late]), axis=1)]
    at_peak = np.abs(time_s - peak_s[:, None]) <= _T_PEAK_HALF_WIDTH_S
    in_qrs = (time_s >= FETAL_QRS_S[0]) & (time_s <= FETAL_QRS_S[1])

    def t_over_qrs(windows: Floats) -> Floats:
        t_wave, qrs = np.mean(windows, axis=1, where=at_peak), np.ptp(windows[:, in_qrs], axis=1)
        return np.divide(t_wave, qrs, out=np.zeros_like(qrs), where=qrs > 0)

    return {
        "qrs_error": _median(np.abs(qrs_heights(output, clean, fs, beats) - 1)),
        "tqrs_error": _median(np.abs(t_over_qrs(ours) - t_over_qrs(true))),
    }


def _median(values: Floats) -> float:
    return float(np.median(values)) if len(values) else np.nan
