"""Registers our blind denoiser of one lead, which lives in auto/denoise/."""

from typing import Any

from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import FECG


def _denoise(seen: Observation) -> Any:
    from fetalbench.auto.denoise.denoiser import denoise_auto

    return denoise_auto(seen.x, seen.fs, seen.beats)


AUTO = Method(
    "auto",
    FECG,
    "our best blind fetal-ECG denoiser",
    _denoise,
    developed_on=("adfecgdb r01",),
    colour="green",
)
METHODS = [AUTO]
