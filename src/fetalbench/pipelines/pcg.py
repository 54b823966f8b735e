"""From a recording of heart sounds to the cleaned sounds, the fetal beats and their rate."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fetalbench.auto.sounds.rate import LOWEST_RATE_HZ, SHORTEST_S, estimate_rate
from fetalbench.dsp.gaps import bridge, long_gaps
from fetalbench.io.leads import SOUND, select_leads, sound_leads, understood
from fetalbench.methods.apply import apply_to_leads
from fetalbench.methods.lookup import find_method
from fetalbench.methods.method import Observation
from fetalbench.methods.tasks import DETECT_SOUNDS, FPCG
from fetalbench.pipelines.findings import RateCurve
from fetalbench.pipelines.notes import detector_notes
from fetalbench.pipelines.prepare import Input, inspect, load, require
from fetalbench.pipelines.result import Result
from fetalbench.recording import LazyRecording


def process_pcg(
    source: Input, leads: str | None = None, *, method: str = "auto", workdir: str | Path = ""
) -> Result:
    """Find the fetal first sounds and their rate, second by second, and clean every lead.

    Args:
        source: A Recording, or the path of a file that needs no options to be read.
        leads: Names or numbers from 1, separated by commas. By default those named as sounds,
            or else all. The beats come from the one with the most confident rhythm.
        method: How the signal is cleaned: "auto", "raw", "bandpass", "F1" to "F18", or your own.
            The beats are found in the recording itself, so they do not depend on it. A detector
            of your own gives the beats in place of ours, and "auto" then cleans.
        workdir: The folder whose workflow/methods/ holds your own; by default the current one.
    """
    chosen = find_method(method, FPCG, DETECT_SOUNDS, workdir=workdir)
    cleaner = chosen if chosen.task is FPCG else find_method("auto", FPCG)
    recording, sources = load(source)
    require(recording, SHORTEST_S, LOWEST_RATE_HZ, "Finding fetal heart sounds")
    condition = inspect(
        recording, select_leads(recording, leads) if leads else sound_leads(recording)
    )
    recorded = recording.only(condition.usable)
    signal = recorded.whole()
    rates = [estimate_rate(lead, signal.fs) for lead in signal.samples.T]
    clearest = int(
        np.argmax([rate.confidence[np.isfinite(rate.rates_bpm)].sum() for rate in rates])
    )
    rate, sound = rates[clearest], signal.samples[:, clearest]
    beats, fhr_bpm, notes = rate.beats, rate.fhr_bpm, [rate.note] if rate.note else []
    curve, sure = RateCurve(rate.times_s, rate.rates_bpm, rate.confidence.round(3)), rate.confidence
    steps = {
        "Confidence": f"{sure.mean():.2f} on average, from {sure.min():.2f} to {sure.max():.2f}; "
        "second by second in rate.csv"
    }
    if chosen is not cleaner:
        beats = chosen.task.checked(
            chosen.run(Observation(np.array(bridge(sound)), signal.fs)), sound
        )
        curve, steps = RateCurve.of_beats(beats / signal.fs), {"Detector": chosen.name}
        fhr_bpm, notes = curve.median_bpm, detector_notes(chosen.name)
    beats = beats[~long_gaps(sound, signal.fs)[beats]]
    apply_to_leads(cleaner, signal.samples, signal.fs, beats)
    units = ("% of peak",) * len(signal.units) if cleaner.rescales else signal.units
    steps = {"Beats from": signal.leads[clearest], **steps, "Cleaning": cleaner.name}
    return Result(
        cleaned=LazyRecording.of(replace(signal, units=units)),
        recorded=recorded,
        steps=understood(recording, dict.fromkeys(condition.usable, SOUND)) | steps,
        beats=beats,
        fhr_bpm=fhr_bpm,
        rate=curve,
        choices={"method": chosen.name} | condition.summary(),
        clearest=clearest,
        sources=tuple(sources),
    ).noted(notes)
