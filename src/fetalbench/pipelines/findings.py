"""What the ECG and heart-sound pipelines find in a recording."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fetalbench.recording import Floats, Ints, Recording


@dataclass(frozen=True, eq=False)
class RateCurve:
    """A heart rate through time. NaN where there is none."""

    times_s: Floats
    bpm: Floats
    confidence: Floats  # 0 to 1; it ranks stretches, and is no probability


@dataclass(frozen=True, eq=False)
class Findings:
    signal: Recording  # the cleaned leads, on the input's clock
    beats: Ints  # fetal, as sample numbers from 0; none where the rhythm is not credible
    fhr_bpm: float | None  # None where there is no credible fetal rhythm
    rate: RateCurve
    choices: dict[str, Any]  # what was used, chosen and left out
    clearest: int  # the lead of `signal` that shows the fetus best
    before: Floats  # that lead as it came in
    before_unit: str
    maternal_rate: RateCurve | None = None
    sources: tuple[Path, ...] = ()
    is_cleaned: bool = True  # false if the method needs a fetal rhythm, and there was none
    notes: tuple[str, ...] = ()  # on how far the beats can be trusted, or why there are none

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return {
            "fhr_bpm": None if self.fhr_bpm is None else round(self.fhr_bpm, 2),
            "beats": len(self.beats),
            "rhythm_s": round(self.rhythm_s, 1),
            "duration_s": self.signal.duration_s,
            "fs": self.signal.fs,
            "leads": list(self.signal.leads),
            "units": list(self.signal.units),
            "clearest_lead": self.signal.leads[self.clearest],
            **self.choices,
            "notes": list(self.notes),
        }

    @property
    def rhythm_s(self) -> float:
        """For how long the fetal rate is known."""
        steps = np.diff(self.rate.times_s)
        known = np.isfinite(self.rate.bpm)
        return float(steps[known[1:]].sum())
