"""One ordinary recording of each kind, on which anyone can try the commands."""

from dataclasses import replace

from fetalbench.datasets.dataset import stream
from fetalbench.datasets.record import Record
from fetalbench.datasets.simulated.heart_sounds import FS, sound_record
from fetalbench.datasets.simulated.pregnancies import pregnancy_record
from fetalbench.metrics.sounds import mean_rate
from fetalbench.simulate.heart_sounds import SoundSettings, simulate_sounds
from fetalbench.simulate.pregnancy import simulate_pregnancy

MATERNAL_BPM, FETAL_BPM = (70, 95), (125, 155)  # each seed draws its rates from these ranges


def ecg_example(seed: int, duration_s: float) -> Record:
    rng = stream(seed, "example", "ecg")
    mother, fetus = rng.uniform(*MATERNAL_BPM), rng.uniform(*FETAL_BPM)
    woman = simulate_pregnancy(rng, FS, duration_s, maternal_bpm=mother, fetal_bpm=fetus)
    record = pregnancy_record("example", "example", woman)
    source = replace(record.source, reference_fhr=mean_rate(woman.fetal_beats, FS))
    return replace(record, source=source)


def pcg_example(seed: int, duration_s: float) -> Record:
    rng = stream(seed, "example", "pcg")
    settings = SoundSettings(duration_s, FS, fhr_bpm=rng.uniform(*FETAL_BPM))
    return sound_record("example", simulate_sounds(rng, settings))
