"""The steps of every abdominal chain. Each takes the leads, and returns them one step on."""

from dataclasses import dataclass, replace

import numpy as np

from fetalbench.cancel.drift import FIR_EDGES_HZ, remove_drift
from fetalbench.cancel.mains import remove_hum, remove_mains
from fetalbench.cancel.qrd_rls import QrdRls, settings_at_rate
from fetalbench.cancel.template import subtract_template
from fetalbench.detect.maternal import find_maternal_beats
from fetalbench.dsp.gaps import without_steps
from fetalbench.errors import InputError
from fetalbench.recording import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Leads:
    """Finite leads in any unit, and what the steps so far have found in them."""

    fs: float  # Hz
    abdominal: Floats  # (samples, leads)
    thoracic: Floats  # (samples, 0 or more)
    maternal_beats: Ints | None = None  # sample numbers
    mains_hz: float | None = None
    tones_hz: tuple[float, ...] = ()  # other hum

    @classmethod
    def of(cls, abdominal: Floats, fs: float, thoracic: Floats | None = None) -> "Leads":
        """From (samples, leads) arrays. Without `thoracic`, there are no chest leads."""
        return cls(fs, abdominal, abdominal[:, :0] if thoracic is None else thoracic)

    @property
    def has_chest(self) -> bool:
        return self.thoracic.shape[1] > 0

    @property
    def mothers(self) -> Floats:
        """The (samples, leads) that show the mother best."""
        return self.thoracic if self.has_chest else self.abdominal

    def stacked(self) -> Floats:
        """All leads as (samples, leads), the abdominal ones first."""
        return np.vstack([self.abdominal.T, self.thoracic.T]).T

    def with_stacked(self, samples: Floats) -> "Leads":
        """A copy with new (samples, leads), in the order of `stacked`."""
        count = self.abdominal.shape[1]
        return replace(self, abdominal=samples[:, :count], thoracic=samples[:, count:])

    def without_chest(self) -> "Leads":
        return replace(self, thoracic=self.thoracic[:, :0])


def without_mains(leads: Leads) -> Leads:
    samples, mains_hz = remove_mains(leads.stacked(), leads.fs)
    return replace(leads.with_stacked(samples), mains_hz=mains_hz)


def without_hum(leads: Leads) -> Leads:
    """Removes the mains, and any other steady tone."""
    samples, mains_hz, tones_hz = remove_hum(leads.stacked(), leads.fs)
    return replace(leads.with_stacked(samples), mains_hz=mains_hz, tones_hz=tuple(tones_hz))


def without_drift(
    leads: Leads,
    kind: str = "butterworth",
    edges_hz: tuple[float, float] = FIR_EDGES_HZ,
    silent: Bools | None = None,
) -> Leads:
    """Removes drift. `silent` is a (samples, leads) mask in the order of `Leads.stacked`.
    Where it holds, a lead becomes exactly zero, which is how detectors know."""
    if silent is None:
        return leads.with_stacked(remove_drift(leads.stacked(), leads.fs, kind, edges_hz))
    joined = [without_steps(*pair) for pair in zip(leads.stacked().T, silent.T, strict=True)]
    return leads.with_stacked(remove_drift(np.array(joined).T, leads.fs, kind, edges_hz) * ~silent)


def with_maternal_beats(leads: Leads) -> Leads:
    return replace(leads, maternal_beats=find_maternal_beats(leads.mothers, leads.fs))


def after_template(leads: Leads) -> Leads:
    """Subtracts the mother's average beat. Her beats are found first, if they are not yet known."""
    if leads.maternal_beats is None:
        return after_template(with_maternal_beats(leads))
    residual = subtract_template(leads.abdominal, leads.fs, leads.maternal_beats)
    return replace(leads, abdominal=residual)


def after_qrd_rls(
    leads: Leads, taps: int = 20, forgetting: float = 0.999, warm_up: bool = False
) -> Leads:
    """Subtracts what the thoracic leads predict. `taps` and `forgetting` are stated for 2048 Hz.

    A cold filter swallows the first fetal beat, so `warm_up` passes over the start beforehand.
    """
    if not leads.has_chest:
        raise InputError("the recording has no usable thoracic lead")
    abdominal, thoracic = leads.abdominal, leads.thoracic
    taps, forgetting = settings_at_rate(leads.fs, taps, forgetting)
    canceller = QrdRls(abdominal.shape[1], thoracic.shape[1], taps, forgetting)
    if warm_up:
        start = slice(round(4 / (1 - forgetting)))
        canceller.process(abdominal[start], thoracic[start])
    return replace(leads, abdominal=canceller.process(abdominal, thoracic))
