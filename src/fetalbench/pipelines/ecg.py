"""From a raw abdominal recording to the fetal ECG, its beats and its rate."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fetalbench.auto.ecg.segments import (
    CANCELLERS,
    UNDECIDED,
    BeatSeries,
    Segment,
    extract_segments,
)
from fetalbench.detect.sources import LOWEST_RATE_HZ
from fetalbench.dsp.gaps import bridge, long_gaps
from fetalbench.errors import InputError, require_choice, warn
from fetalbench.io.leads import ABDOMINAL, THORACIC, lead_roles, understood
from fetalbench.io.limits import MOST_LEADS
from fetalbench.measure.average import Averages
from fetalbench.measure.intervals import measure_intervals
from fetalbench.methods.apply import apply_to_leads
from fetalbench.methods.lookup import find_method
from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import DETECT, EXTRACT, FECG, SEPARATE
from fetalbench.pipelines.findings import RateCurve, ecg_steps
from fetalbench.pipelines.notes import clock_notes, detector_notes, ecg_notes, equipment_notes
from fetalbench.pipelines.prepare import Input, inspect, load, require
from fetalbench.pipelines.result import Result
from fetalbench.recording import Floats, LazyRecording, Spool

SHORTEST_S = 4.0
MOST_CHEST_LEADS = 12  # cancelling costs the square of their number


def _rate(series: BeatSeries) -> RateCurve:
    return RateCurve.of_beats(np.array(series.samples) / series.fs, series.confidence)


def _blank(samples: Floats, fs: float) -> Floats:
    return np.column_stack([np.where(long_gaps(lead, fs), np.nan, 0.0) for lead in samples.T])


def _applied(
    method: Method, segment: Segment, raw: Callable[[], Observation]
) -> tuple[Segment, Floats]:
    """The segment and its fetal (samples, leads), with the method in place of one step of auto."""
    if method.task is SEPARATE:
        return segment, method.run(segment)  # type: ignore[arg-type]
    if method.task is FECG:
        leads, beats = segment.leads.abdominal.copy(), segment.beats
        apply_to_leads(method, leads, segment.leads.fs, beats if len(beats) else None)
        return segment, leads
    output = method.task.checked(method.run(seen := raw()), seen.x)
    if method.task is EXTRACT:
        return segment, output
    return (segment := segment.with_beats(output)), segment.fetal


def _raw(
    method: Method, rows: Floats, fs: float, belly: list[int], chest: list[int]
) -> Observation:
    """As the leaderboard gives leads to an extractor or a detector."""
    x, thoracic = np.array(bridge(rows[:, belly])), bridge(rows[:, chest]) if chest else None
    if lacking := method.lacks(x, thoracic):
        raise InputError(
            f"{method.name} needs {lacking}. Name more leads, or choose another method."
        )
    return Observation(x, fs, silent=np.isnan(_blank(rows[:, belly], fs)), thoracic=thoracic)


def process_ecg(
    source: Input,
    abdominal: str | None = None,
    thoracic: str | None = None,
    *,
    cancel: str = "auto",
    method: str = "auto",
    workdir: str | Path = "",
) -> Result:
    """Remove mains, drift and the maternal ECG, find the fetal beats, and clean the signal.

    Args:
        source: A Recording, or the path of a file that needs no options to be read.
        abdominal, thoracic: Lead names or numbers from 1, separated by commas. By default they
            are found by name. `thoracic="none"` uses no thoracic lead.
        cancel: "qrd-rls", "template", or "none" if the maternal ECG is already removed. "auto"
            takes QRD-RLS where there are thoracic leads, unless templates do clearly better.
        method: "auto" separates the fetus from all leads together. Any other, built in or
            your own, replaces one step of that. A denoiser, such as "raw" or "swt-l7-han", cleans
            what `cancel` leaves. An extractor gives the signal, and a detector the beats.
        workdir: The folder whose workflow/methods/ holds your own; by default the current one.
    """
    require_choice("--cancel", cancel, CANCELLERS)
    last_step = find_method(method, SEPARATE, FECG, EXTRACT, DETECT, workdir=workdir)
    recording, sources = load(source)
    require(recording, SHORTEST_S, LOWEST_RATE_HZ, "Finding fetal beats")
    roles = lead_roles(recording, abdominal, thoracic)
    if len(roles[0]) > MOST_LEADS:
        raise InputError(
            f"{len(roles[0])} leads are abdominal; the limit is {MOST_LEADS}. Choose fewer, as "
            f"with --abdominal 1-{MOST_LEADS}."
        )
    condition = inspect(recording, *roles, is_ecg=True)
    belly, chest = ([i for i in role if i in condition.usable] for role in roles)
    if len(chest) > MOST_CHEST_LEADS:
        chest = chest[:: -(-len(chest) // MOST_CHEST_LEADS)]
        warn(f"Of the thoracic leads, {len(chest)} are used. Choose others with --thoracic.")
    if cancel == "qrd-rls" and not chest:
        raise InputError("--cancel qrd-rls needs a thoracic lead. Name one with --thoracic.")

    used = dict.fromkeys(belly, ABDOMINAL) | dict.fromkeys(chest, THORACIC)
    recorded, fs, cleaned = recording.only(belly), recording.fs, Spool(len(belly))
    fetal, maternal, twin = BeatSeries(fs), BeatSeries(fs), BeatSeries(fs)
    remarks_s: Counter[str] = Counter()
    cancellers: Counter[str] = Counter()
    mains: Counter[float] = Counter()
    tones_hz: set[int] = set()
    devices_bpm: set[int] = set()
    clarity, averages = np.zeros(len(belly)), Averages()

    def raw(span: slice) -> Observation:
        return _raw(last_step, recording.rows[span], fs, belly, chest)

    finds_beats = last_step.task is DETECT
    segments = extract_segments(
        recording.rows, fs, belly, chest, cancel, lambda segment: finds_beats or segment.fetal
    )
    for own, start, segment in segments:
        if segment is None:
            cleaned.append(_blank(recorded.rows[own], fs))
            continue
        inner = slice(own.start - start, own.stop - start)
        span = slice(start, start + len(segment.whole))
        segment, leads = _applied(last_step, segment, partial(raw, span))
        cleaned.append(segment.blanked(leads)[inner])
        if average := segment.average(inner):
            averages.add(average)
        fetal.extend(start + segment.beats, own, segment.confidence)
        for second in segment.rhythms[1:]:
            twin.extend(start + second.beats, own)
        remarks_s[segment.remark] += round((own.stop - own.start) / fs)
        if segment.leads.maternal_beats is not None and segment.remark != UNDECIDED:
            maternal.extend(start + segment.leads.maternal_beats, own)
        cancellers[segment.canceller] += own.stop - own.start
        mains.update([segment.leads.mains_hz] if segment.leads.mains_hz else [])
        tones_hz.update(map(round, segment.leads.tones_hz))
        devices_bpm.update(map(round, segment.devices_bpm))
        clarity += segment.clarity

    rate, maternal_rate, average = _rate(fetal), _rate(maternal), averages.best()
    fhr_bpm, maternal_bpm = rate.median_bpm, maternal_rate.median_bpm
    second_bpm = _rate(twin).median_bpm
    notes = equipment_notes(tones_hz, devices_bpm) + clock_notes(maternal_bpm, fs)
    notes += ecg_notes(fhr_bpm, maternal_bpm, second_bpm, remarks_s, bool(chest))
    notes += detector_notes(last_step.name) if finds_beats else []
    beats, clearest = np.array(fetal.samples, dtype=np.int64), int(clarity.argmax())
    choices = {
        "maternal_bpm": maternal_bpm and round(maternal_bpm, 2),
        "second_fhr_bpm": second_bpm and round(second_bpm, 2),
        "thoracic_leads": [recording.leads[i] for i in chest],
        "mains_hz": max(mains, key=mains.__getitem__, default=None),
        "cancellation_s": {name: count / fs for name, count in cancellers.most_common()},
        "method": last_step.name,
    }
    signal, is_cleaned = (
        replace(recorded, rows=cleaned),
        len(beats) > 0 or last_step.task in (FECG, EXTRACT),
    )
    steps = ecg_steps(recorded.leads, choices, cancel, is_cleaned, finds_beats)
    result = Result(
        # What a caller gave in memory comes back in memory, and so can be pickled.
        cleaned=signal if isinstance(source, LazyRecording) else LazyRecording.of(signal.whole()),
        recorded=recorded,
        average=average,
        intervals=measure_intervals(average, fs, recording.has_notch),
        steps=understood(recording, used) | steps,
        beats=beats,
        fhr_bpm=fhr_bpm,
        rate=rate,
        choices=choices | condition.summary(),
        clearest=clearest,
        maternal_rate=maternal_rate,
        sources=tuple(sources),
    )
    return result.noted(notes)
