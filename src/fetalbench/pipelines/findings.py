"""What the ECG and heart-sound pipelines find in a recording, and the words that report it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from fetalbench.measure.average import AverageBeat, error_of
from fetalbench.measure.intervals import NAMES, Intervals
from fetalbench.measure.rhythm import (
    Trace,
    irregularities,
    short_term_variability,
    trace_of,
    whole_intervals,
)
from fetalbench.pipelines.notes import (
    INTERVALS,
    SURE,
    interval_notes,
    irregularity_notes,
    notch_notes,
    variability_notes,
)
from fetalbench.recording import Bools, Floats, Ints, LazyRecording, Recording

_CANCELLERS = {"qrd-rls": "QRD-RLS", "template": "template subtraction", "none": "none, as asked"}
_NOTHING = "none: auto needs a fetal rhythm, so the signal is zero. To see the leads: --method raw"


@dataclass(frozen=True, eq=False)
class RateCurve:
    """A heart rate through time, as 1-D arrays of one length. NaN where there is none."""

    times_s: Floats
    bpm: Floats
    confidence: Floats  # the chance that a beat there is right; NaN with another detector than ours

    @classmethod
    def of_beats(cls, times_s: Floats, confidence: Any = np.nan) -> "RateCurve":
        """At each beat, from the interval before it; NaN after a gap or a missed beat."""
        bpm = 60 / np.r_[np.nan, whole_intervals(times_s)][: len(times_s)]
        return cls(times_s, bpm, np.round(np.broadcast_to(confidence, bpm.shape), 3))

    @property
    def median_bpm(self) -> float | None:
        known = self.bpm[np.isfinite(self.bpm)]
        return float(np.median(known)) if len(known) else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    cleaned: LazyRecording  # on the input's clock
    recorded: LazyRecording  # the same leads as they came in
    beats: Ints  # fetal, as sample numbers from 0; none where the rhythm is not credible
    fhr_bpm: float | None  # None where there is no credible fetal rhythm
    rate: RateCurve
    choices: dict[str, Any]  # what was used, chosen and left out
    clearest: int  # the lead that shows the fetus best
    steps: dict[str, str] = field(default_factory=dict)  # the choices in words, by label
    maternal_rate: RateCurve | None = None  # None for sounds, as are the next two
    average: AverageBeat | None = None
    intervals: Intervals | None = None
    sources: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()  # on how far the results can be trusted, or why there are none

    @cached_property
    def signal(self) -> Recording:
        """The cleaned leads, with the beats."""
        return replace(self.cleaned.whole(), beats=self.beats)

    @property
    def before(self) -> Floats:
        """The clearest lead as it came in: (samples,), in `before_unit`."""
        return self.recorded.only([self.clearest]).whole().samples[:, 0]

    @property
    def before_unit(self) -> str:
        return self.recorded.units[self.clearest]

    @property
    def is_sound(self) -> bool:
        return self.intervals is None

    @cached_property
    def trace(self) -> Trace:
        """Both heart rates, four times a second."""
        hers_s = self.maternal_rate.times_s if self.maternal_rate else np.empty(0)
        return trace_of(self.beats / self.cleaned.fs, hers_s, self.cleaned.duration_s)

    @property
    def doubtful(self) -> Bools:
        """For each point of the trace, whether it has a fetal rate that rests on doubtful beats."""
        is_known = np.isfinite(self.trace.fhr_bpm)
        if not is_known.any():
            return is_known
        at = np.isfinite(self.rate.bpm)
        chances = np.interp(self.trace.times_s, self.rate.times_s[at], self.rate.confidence[at])
        return is_known & (chances < SURE)

    @property
    def average_beat(self) -> tuple[Floats, Floats, Floats]:
        """Times from the beat in s; mean and standard error, each (times, leads). May be empty."""
        if self.average is None or self.intervals is None:
            nothing = np.empty((0, len(self.cleaned.leads)))
            return np.empty(0), nothing, nothing
        times_s, groups = self.average.shown()
        groups = np.where(groups.any(axis=(0, 1)), groups, np.nan)
        level = 0.0 if self.intervals.level is None else self.intervals.level
        return times_s, groups.mean(axis=0) - level, error_of(groups)

    def unit_label(self, unit: str) -> str:
        """For an axis. A WFDB header without a unit implies mV, which means nothing for a sound."""
        return ("µV" * (not self.is_sound) if unit == "uV" else unit) or "Arbitrary units"

    @property
    def measurement_notes(self) -> list[str]:
        """Why something is not measured, or counts for less. Most recordings have some."""
        if self.fhr_bpm is None:
            return ["Without a fetal rhythm, nothing is measured."]
        known_s = self.trace.coverage * self.cleaned.duration_s
        notes = variability_notes(self.stv_ms, known_s, self.is_sound)
        if self.intervals is None:
            return notes
        return [
            *notes,
            *irregularity_notes(self.stv_ms, *self._irregular.values()),
            *interval_notes(self.intervals.reasons),
            *notch_notes(self.intervals.values.get("qrs_ms"), self.recorded.has_notch),
        ]

    @cached_property
    def _irregular(self) -> dict[str, Any]:
        """For an ECG. Sounds are placed by the rhythm, and so cannot show a break in it."""
        found = irregularities(self.rate.times_s, ~(self.rate.confidence < 0.5))
        stv_ms = short_term_variability(self.rate.times_s, self.cleaned.duration_s, found.normal_s)
        is_known = self.fhr_bpm is not None
        return {
            "stv_normal_ms": None if np.isnan(stv_ms) else _rounded(stv_ms, 2),
            "premature_beats": found.premature if is_known else None,
            "pauses": found.pauses if is_known else None,
        }

    @cached_property
    def stv_ms(self) -> float | None:
        found = short_term_variability(self.beats / self.cleaned.fs, self.cleaned.duration_s)
        return None if np.isnan(found) else found

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        recording = self.cleaned
        return {
            "fhr_bpm": _rounded(self.fhr_bpm, 2),
            "beats": len(self.beats),
            "rhythm_s": round(self.rhythm_s, 1),
            "coverage": round(self.trace.coverage, 4),
            "longest_gap_s": self.trace.longest_gap_s,
            "stv_ms": _rounded(self.stv_ms, 2),
            **self._waveform(),
            "duration_s": recording.duration_s,
            "fs": recording.fs,
            "start": recording.start and recording.start.isoformat(),
            "leads": list(recording.leads),
            "units": list(recording.units),
            "clearest_lead": recording.leads[self.clearest],
            **self.choices,
            "notes": list(self.notes),
        }

    def _waveform(self) -> dict[str, Any]:
        if self.intervals is None:
            return {}
        values = self.intervals.values
        return {
            **self._irregular,
            **{name: _rounded(values.get(name), 1 if name.endswith("ms") else 3) for name in NAMES},
            "not_measured": dict(self.intervals.reasons),
            "averaged_beats": self.average.beats if self.average else 0,
        }

    @property
    def rhythm_s(self) -> float:
        """For how long the fetal rate is known."""
        steps = np.diff(self.rate.times_s)
        known = np.isfinite(self.rate.bpm)
        return float(steps[known[1:]].sum())


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(float(value), decimals) + 0.0


def ecg_steps(
    leads: tuple[str, ...],
    choices: dict[str, Any],
    cancel: str,
    is_cleaned: bool,
    finds_beats: bool,
) -> dict[str, str]:
    used = choices["cancellation_s"]
    cancellation = ", ".join(
        _CANCELLERS[name] + (f" for {seconds:.0f} s" if len(used) > 1 else "")
        for name, seconds in used.items()
    )
    if "template" in used and choices["thoracic_leads"] and cancel != "template":
        cancellation += " (QRD-RLS did clearly worse, or its thoracic leads were unusable)"
    mains, mother = choices["mains_hz"], choices["maternal_bpm"]
    return {
        "Abdominal leads": ", ".join(leads),
        "Thoracic leads": ", ".join(choices["thoracic_leads"]) or "none",
        "Mains": f"{mains:g} Hz, removed" if mains else "none found",
        "Maternal rate": f"{mother:.0f} bpm" if mother else "none found",
        "Cancellation": cancellation or "none: the leads are flat",
        **({"Detector": choices["method"]} if finds_beats else {}),
        "Cleaning": ("auto" if finds_beats else choices["method"]) if is_cleaned else _NOTHING,
    }


def measured(found: Findings) -> dict[str, str]:
    """Each measurement as text, by its label. The notes say why something is not measured."""
    summary, rate = found.summary, "none: no credible fetal rhythm was found"
    if summary["fhr_bpm"] is not None:
        rate = (
            f"{summary['fhr_bpm']:.1f} bpm, from {summary['beats']} beats "
            f"that cover {summary['coverage']:.0%} of the recording"
        )
    lines = {"Fetal heart rate": rate, "Longest gap": f"{summary['longest_gap_s']:g} s"}
    lines["Variability (STV)"] = value_text(summary["stv_ms"], "{:.1f} ms")
    if found.is_sound:
        return lines
    lines["STV, normal beats"] = value_text(summary["stv_normal_ms"], "{:.1f} ms")
    lines["Premature beats"] = value_text(summary["premature_beats"], "{}")
    lines["Pauses"] = value_text(summary["pauses"], "{}")
    for name, label in INTERVALS.items():
        lines[label] = value_text(summary[name], "{:.0f} ms" if name.endswith("ms") else "{:.2f}")
    return lines


def value_text(value: float | None, form: str) -> str:
    return "not measured" if value is None else form.format(value)
