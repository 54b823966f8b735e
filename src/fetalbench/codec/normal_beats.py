"""The normal maternal and fetal beats of Almagro et al. (2006), drawn from their tables 1 and 2."""

from dataclasses import dataclass

import numpy as np

from fetalbench.recording import Floats

DESIGN_FS = 500.0  # Hz, the rate at which the paper draws its beats

# The tables give only the size of the QRS complex, so its outline is an assumption: straight
# lines through onset, Q, R, S and end, as shares of its width and of its peak-to-peak height.
QRS_TIMES = (0.0, 0.15, 0.5, 0.85, 1.0)
QRS_HEIGHTS = (0.0, -0.075, 0.875, -0.125, 0.0)


@dataclass(frozen=True)
class NormalBeat:
    """The middle of each range of normal values."""

    qrs_uv: float
    qrs_s: float
    t_uv: float
    t_s: float
    qt_s: float
    rate_bpm: float

    def draw(self, fs: float = DESIGN_FS) -> Floats:
        """One heart period in µV, from the QRS onset. The T wave is half a sine."""
        time_s = np.arange(round(fs * 60 / self.rate_bpm)) / fs
        qrs = np.interp(time_s / self.qrs_s, QRS_TIMES, QRS_HEIGHTS)
        through_t = np.clip((time_s - (self.qt_s - self.t_s)) / self.t_s, 0, 1)
        return self.qrs_uv * qrs + self.t_uv * np.sin(np.pi * through_t)


MATERNAL = NormalBeat(qrs_uv=1600, qrs_s=0.09, t_uv=250, t_s=0.18, qt_s=0.41, rate_bpm=80)
FETAL = NormalBeat(qrs_uv=30, qrs_s=0.035, t_uv=5.25, t_s=0.115, qt_s=0.225, rate_bpm=140)
