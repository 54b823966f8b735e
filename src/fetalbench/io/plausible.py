"""Voltages that no heart makes. They show that a unit or a gain is wrong, or an electrode off."""

import numpy as np

from fetalbench.recording import Floats
from fetalbench.tape import Tape

VOLT_UV = 1e6
_LARGEST_SWING_UV, _LEAST_SWING_UV = 30_000.0, 0.5  # within a second; a chest lead has 1,000
_STRETCHES = 30


def is_wild(peaks_uv: Floats) -> np.ndarray:
    """Which leads reach volts while most do not. If all do, only their scale is wrong."""
    return (peaks_uv > VOLT_UV) & (peaks_uv > 10 * np.median(peaks_uv))


def scale_notes(tape: Tape, peaks: Floats) -> list[str]:
    """For leads that hold a signal. `peaks` are their largest sizes."""
    width = min(len(tape.rows), max(2, round(tape.fs)))
    starts = np.linspace(0, len(tape.rows) - width, _STRETCHES).astype(int).tolist()
    seconds = np.array([tape.rows[start : start + width] for start in starts])
    swings = np.fmax.reduce(seconds, axis=1) - np.fmin.reduce(seconds, axis=1)
    causes: dict[str, list[str]] = {}
    for name, unit, peak, own in zip(tape.leads, tape.units, peaks, swings.T, strict=True):
        swing = np.median(own[own > 0]) if np.any(own > 0) else np.nan
        if unit != "uV":
            continue
        if swing > _LARGEST_SWING_UV:
            cause = (
                "swings by tens of millivolts or by volts, far more than an ECG does. The file's "
                "unit or gain is probably wrong, or it holds the amplifier's output"
            )
        elif peak > VOLT_UV:
            cause = "reaches volts. An electrode was probably off, or the file is damaged there"
        elif swing < _LEAST_SWING_UV:
            cause = (
                "swings by under a microvolt. Its values are probably in a larger unit than stated"
            )
        else:
            continue
        causes.setdefault(cause, []).append(name)
    return [f"{', '.join(names)}: the signal {cause}." for cause, names in causes.items()]
