"""Ten times the length may cost at most fifteen times the time, for every method and detector."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import measure, signals
from benchmarks.signals import ECG_FS, SOUND_FS
from fetalbench import cancel_maternal, denoise
from fetalbench.auto.ecg.beats import detect_in_abdominal, find_fetal_beats
from fetalbench.auto.sounds.cleaning import clean_sounds
from fetalbench.auto.sounds.rate import estimate_rate
from fetalbench.cancel.mains import remove_mains
from fetalbench.cancel.template import subtract_template
from fetalbench.detect.delineator import find_s1, find_s2
from fetalbench.detect.jqrs import jqrs
from fetalbench.detect.maternal import find_maternal_beats
from fetalbench.detect.pan_tompkins import pan_tompkins
from fetalbench.methods.registry import families, listed_methods
from fetalbench.methods.tasks import FECG
from fetalbench.recording import Floats

ECG_S = 10.0
SOUND_S = 60.0
BUDGET_S = 0.3


def ecg_jobs(duration_s: float) -> Iterator[tuple[str, measure.Job]]:
    x, _ = signals.fetal_lead(duration_s)
    abdominal, thoracic, maternal_beats = signals.pregnancy(duration_s)
    for method in listed_methods():
        if method.task is FECG:
            yield method.name, partial(denoise, x, ECG_FS, method.name)
    yield "sr", partial(cancel_maternal, abdominal, thoracic[:, 0], ECG_FS)
    yield "mr", partial(cancel_maternal, abdominal, thoracic, ECG_FS)
    yield "template", partial(denoise, abdominal[:, 0], ECG_FS, "template")
    yield "remove_mains", partial(remove_mains, abdominal, ECG_FS)
    yield "jqrs", partial(jqrs, x, ECG_FS)
    yield "pan_tompkins", partial(pan_tompkins, thoracic[:, 0], ECG_FS)
    # A detector that keeps searching back for a missed beat would take quadratic time on this.
    fading = thoracic[:, 0].copy()
    beats_end = round(ECG_S / 2 * ECG_FS)
    fading[beats_end:] = np.random.default_rng(0).normal(0, 1e-3, len(fading) - beats_end)
    yield "jqrs, faint noise after 5 s", partial(jqrs, fading, ECG_FS)
    yield "pan_tompkins, faint noise after 5 s", partial(pan_tompkins, fading, ECG_FS)
    yield "find_maternal_beats", partial(find_maternal_beats, abdominal, ECG_FS)
    residual = subtract_template(abdominal, ECG_FS, maternal_beats)
    yield "find_fetal_beats", partial(find_fetal_beats, residual, ECG_FS, maternal_beats)
    yield "detect_in_abdominal", partial(detect_in_abdominal, abdominal, ECG_FS)


def sound_jobs(duration_s: float) -> Iterator[tuple[str, measure.Job]]:
    x = signals.heart_sounds(duration_s)
    for method in (method for method in families()["sound_filters"] if method.listed):
        yield method.name, partial(denoise, x, SOUND_FS, method.name)
    yield "find_s1, find_s2", partial(_delineate, denoise(x, SOUND_FS, "F1"))
    yield "estimate_rate", partial(estimate_rate, x, SOUND_FS)
    yield "clean_sounds", partial(clean_sounds, x, SOUND_FS)


def _delineate(filtered: Floats) -> object:
    return find_s2(filtered, SOUND_FS, find_s1(filtered, SOUND_FS))


def main() -> int:
    measure.print_header(
        "work", "length", "time", "at 10× length", "growth", "its peak memory", "verdict"
    )
    status = 0
    for jobs, duration_s in ((ecg_jobs, ECG_S), (sound_jobs, SOUND_S)):
        pairs = zip(jobs(duration_s), jobs(measure.LONGER * duration_s), strict=True)
        for (name, short), (_, long) in pairs:
            short()  # imports and compiles
            short_s, long_s = measure.short_and_long_seconds(short, long, budget_s=BUDGET_S)
            met = long_s / short_s <= measure.MOST_GROWTH
            status |= not met
            measure.print_row(
                name,
                f"{duration_s:g} s",
                measure.milliseconds(short_s),
                measure.milliseconds(long_s),
                f"{long_s / short_s:.1f}×",
                f"{measure.peak_megabytes(long):.0f} MB",
                "met" if met else "MISSED",
            )
    return status
