"""Four abdominal and three thoracic leads with both hearts in them, as in Sulas 2020."""

from typing import TYPE_CHECKING, Annotated

import numpy as np

from fetalbench.datasets.dataset import Item, Simulated
from fetalbench.datasets.record import FormedLead, Record
from fetalbench.datasets.seeds import stream
from fetalbench.datasets.sources import Source
from fetalbench.recording import Recording
from fetalbench.settings.block import Block, Quick, Settings
from fetalbench.settings.kinds import Bpm, Count, Decibels, Levels, Seconds
from fetalbench.simulate.conductor import ABDOMINAL_LEADS, THORACIC_LEADS

if TYPE_CHECKING:
    from fetalbench.simulate.pregnancy import Pregnancy

FS = 2048.0


class Pregnancies(Block):
    KEY = "extraction.synthetic"

    records: Annotated[Count, Quick(6)] = 100
    duration_s: Annotated[Seconds, Quick(5)] = 10
    maternal_to_noise_db: Levels = (3, 5, 9, 12, 15)
    fetal_to_maternal_db: Decibels = -18
    maternal_bpm: Bpm = 90
    fetal_bpm: Bpm = 150


def mixture(item: Item, settings: Settings) -> "Pregnancy":
    from fetalbench.simulate.heart import random_fetus
    from fetalbench.simulate.pregnancy import simulate_pregnancy

    options = settings.of(Pregnancies)
    fetus, level = divmod(item.index, len(options.maternal_to_noise_db))
    return simulate_pregnancy(
        item.rng(settings.seed, "extraction"),
        FS,
        options.duration_s,
        options.fetal_to_maternal_db,
        options.maternal_to_noise_db[level],
        options.maternal_bpm,
        options.fetal_bpm,
        random_fetus(stream(settings.seed, "extraction", "fetus", item.replicate, fetus)),
    )


def pregnancy_record(name: str, subject: str, woman: "Pregnancy") -> Record:
    """The leads are named so that the commands can tell their roles."""
    belly = tuple(f"abdomen_{lead}" for lead in ABDOMINAL_LEADS)
    leads = (*belly, *(f"thorax_{number + 1}" for number in range(len(THORACIC_LEADS))))
    samples = np.hstack([woman.abdominal(), woman.thoracic()])
    return Record(
        source=Source(name, "", subject),
        recording=Recording(samples, woman.fs, leads, ("uV",) * len(leads), woman.fetal_beats),
        clean=woman.abdominal(woman.fetal),
        maternal_beats=woman.maternal_beats,
        montage=tuple(FormedLead(kind, kind, (f"abdomen_{kind}",)) for kind in ABDOMINAL_LEADS),
    )


def _make(item: Item, settings: Settings) -> Record:
    # Mixtures that share a fetus are not independent, so the fetus is the unit of resampling.
    fetus = item.index // len(settings.of(Pregnancies).maternal_to_noise_db)
    labels = (f"subject{item.index + 1:03d}", f"fetus{fetus + 1:02d}")
    return pregnancy_record(*labels, mixture(item, settings))


DATASET = Simulated(
    name="synthetic",
    title="Simulated mixtures of mother, fetus and noise",
    holds="abdominal ECG",
    reads=(Pregnancies,),
    size=lambda settings: settings.of(Pregnancies).records,
    make=_make,
)
