"""Raw abdominal leads at 500 Hz, as a converter gives them. The truth is both hearts."""

from typing import Annotated

import numpy as np

from fetalbench.datasets.dataset import Item, Simulated
from fetalbench.datasets.record import Record, Source
from fetalbench.recording import Recording
from fetalbench.settings.block import Block, Quick, Settings
from fetalbench.settings.values import Count, Decibels, Seconds
from fetalbench.simulate.conductor import ABDOMINAL_LEADS

FS = 500.0  # the rate for which Almagro 2006 designs its wavelet
RESOLUTION_UV = 0.1  # as in cinc2013; a lossless coder needs whole numbers


class DigitisedLeads(Block):
    KEY = "compression.synthetic"

    records: Annotated[Count, Quick(3)] = 10
    duration_s: Annotated[Seconds, Quick(5)] = 30
    maternal_to_noise_db: Decibels = 12
    fetal_to_maternal_db: Decibels = -18


def _make(item: Item, settings: Settings) -> Record:
    from fetalbench.simulate.pregnancy import simulate_pregnancy

    options, rng = settings.of(DigitisedLeads), item.rng(settings.seed, "compression")
    woman = simulate_pregnancy(
        rng, FS, options.duration_s, options.fetal_to_maternal_db, options.maternal_to_noise_db
    )
    name, leads = f"subject{item.index + 1:02d}", tuple(ABDOMINAL_LEADS)
    samples = np.rint(woman.abdominal() / RESOLUTION_UV) * RESOLUTION_UV
    return Record(
        source=Source(name, "", name, abdominal=",".join(leads)),
        recording=Recording(samples, FS, leads, ("uV",) * len(leads), woman.fetal_beats),
        clean=woman.abdominal(woman.maternal + woman.fetal),
        maternal_beats=woman.maternal_beats,
    )


DATASET = Simulated(
    name="synthetic",
    title="Simulated raw abdominal leads",
    holds="abdominal ECG",
    reads=(DigitisedLeads,),
    size=lambda settings: settings.of(DigitisedLeads).records,
    make=_make,
)
