"""The two normal beats beside their fits."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fetalbench.codec.mother import DESIGN_FS, FETAL, MATERNAL, fit_gaussians, gaussian_sum
from fetalbench.metrics.compression import coding_error
from fetalbench.recording import Floats


@dataclass(frozen=True, eq=False)
class BeatFit:
    time_s: Floats
    beat: Floats  # µV
    fit: Floats
    mse_percent: float
    rms: float  # µV


@cache
def beat_fit(heart: str) -> BeatFit:
    """`heart` is "maternal" or "fetal"."""
    beat = {"maternal": MATERNAL, "fetal": FETAL}[heart].draw()
    time_s = np.arange(len(beat)) / DESIGN_FS
    fit = gaussian_sum(fit_gaussians(beat, DESIGN_FS), time_s)
    error = coding_error(beat[:, None], [fit[:, None]])
    return BeatFit(time_s, beat, fit, float(error.mse_percent[0]), float(error.rms[0]))
