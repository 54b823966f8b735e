"""From what a reader found to a Recording: one clock, one voltage unit, distinct names."""

import unicodedata
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fetalbench.dsp.gaps import bridge
from fetalbench.errors import InputError, InputWarning
from fetalbench.io.limits import check_size
from fetalbench.io.units import MICROVOLTS_PER, known_unit
from fetalbench.recording import Floats, Recording


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    result: list[str] = []
    for number, given in enumerate(names, start=1):
        printable = "".join(" " if unicodedata.category(c) == "Cc" else c for c in given)
        name = unicodedata.normalize("NFC", printable).strip() or f"lead_{number}"
        while name in result:
            name = f"{name}_{number}"
        result.append(name)
    return tuple(result)


def assemble(
    path: Path, samples: Floats, fs: float, names: Sequence[str], units: Sequence[str]
) -> Recording:
    """A Recording of `samples`, which are converted in place."""
    if samples.size == 0:
        raise InputError(f"{path} holds no samples. Export or copy it again.")
    check_size(path, len(samples), samples.shape[1], fs)
    final_units = []
    for lead, text in zip(samples.T, units, strict=True):
        lead[np.isinf(lead)] = np.nan
        unit = known_unit(text)
        if unit is not None and unit in MICROVOLTS_PER:
            lead *= MICROVOLTS_PER[unit]
            unit = "uV"
        final_units.append(text.strip() if unit is None else unit)
    return Recording(samples, float(fs), _distinct(names), tuple(final_units))


def on_one_clock(
    path: Path, leads: Sequence[Floats], rates: Sequence[float], names: Sequence[str]
) -> Floats:
    """Leads stored at several rates, as (samples, leads) at the highest. Gaps stay gaps."""
    fs, length = max(rates), max(map(len, leads))
    samples = np.empty((length, len(leads)))
    for column, (lead, rate) in enumerate(zip(leads, rates, strict=True)):
        samples[:, column] = lead if rate == fs else _upsample(lead, rate, fs, length)
    if slow := [f"{n} ({rate:g} Hz)" for n, rate in zip(names, rates, strict=True) if rate != fs]:
        warnings.warn(f"{path}: resampled to {fs:g} Hz: {', '.join(slow)}.", InputWarning, 2)
    return samples


def _upsample(lead: Floats, rate: float, fs: float, length: int) -> Floats:
    from fetalbench.dsp.filters import resample

    moved = resample(bridge(lead), rate, fs)[:length]
    moved = np.pad(moved, (0, length - len(moved)), mode="edge")
    source = np.minimum((np.arange(length) * (rate / fs)).astype(np.int64), len(lead) - 1)
    moved[np.isnan(lead)[source]] = np.nan
    return moved
