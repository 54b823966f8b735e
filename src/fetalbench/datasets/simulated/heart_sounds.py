"""The simulated heart sounds that stand in for PhysioNet's 37 records."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field

from fetalbench.datasets.dataset import Item, Simulated
from fetalbench.datasets.record import Record, Source
from fetalbench.metrics.sounds import mean_rate
from fetalbench.recording import Recording
from fetalbench.settings.block import Block, Quick, Settings
from fetalbench.settings.values import Ascending, Count, Levels, Number, Seconds

if TYPE_CHECKING:
    from fetalbench.simulate.heart_sounds import SimulatedSounds

FS = 1000.0
# Records step through the noise levels by a stride near the golden section, so the first 37 take
# each level once, and any fewer are still spread over the whole range.
LEVELS, STRIDE = 37, 23
FHR_SD_BPM = (2.0, 4.0)
MATERNAL_AMPLITUDES = (0.95, 0.1)  # at the worst and the best level


class HeartSounds(Block):
    KEY = "fpcg.synthetic"

    records: Annotated[Count, Quick(6)] = 37
    duration_s: Annotated[Seconds, Quick(20)] = 480
    snr_db: Ascending[Levels] = (-13.35, -12.15, -10.95, -8.1, -2.2)
    s1_width_s: Annotated[Number, Field(ge=0.002, le=0.05)] = 0.015
    knocks_per_minute: Annotated[Number, Field(ge=0, le=30)] = 3


def synthetic_sounds(
    rng: np.random.Generator,
    index: int,
    duration_s: float,
    snr_quantiles_db: Sequence[float],
    **more: Any,
) -> "SimulatedSounds":
    """Record `index`, at `FS`; record 0 is the cleanest. The quantiles run from worst to best."""
    from fetalbench.simulate.heart_sounds import FETAL_HZ, SoundSettings, simulate_sounds

    quality = 1 - index * STRIDE % LEVELS / (LEVELS - 1)
    quantiles = np.linspace(0, 1, len(snr_quantiles_db))
    settings = SoundSettings(
        duration_s,
        FS,
        week=int(rng.choice(list(FETAL_HZ))),
        fhr_sd_bpm=rng.uniform(*FHR_SD_BPM),
        maternal_amplitude=float(np.interp(quality, (0, 1), MATERNAL_AMPLITUDES)),
        snr_db=float(np.interp(quality, quantiles, snr_quantiles_db)),
        **more,
    )
    return simulate_sounds(rng, settings)


def sound_record(name: str, sounds: "SimulatedSounds") -> Record:
    return Record(
        source=Source(name, "", name, reference_fhr=mean_rate(sounds.s1, FS)),
        recording=Recording(sounds.noisy[:, None], FS, ("sound",), ("",), sounds.s1),
        clean=sounds.clean[:, None],
        second_sounds=sounds.s2,
    )


def make_sounds(item: Item, settings: Settings, duration_s: float) -> Record:
    rng, options = item.rng(settings.seed, "fpcg"), settings.of(HeartSounds)
    more = {"s1_width_s": options.s1_width_s, "bursts_per_minute": options.knocks_per_minute}
    sounds = synthetic_sounds(rng, item.index, duration_s, options.snr_db, **more)
    return sound_record(f"fetus{item.index + 1:02d}", sounds)


DATASET = Simulated(
    name="synthetic",
    title="The heart-sound study's simulated records",
    holds="sounds",
    reads=(HeartSounds,),
    size=lambda settings: settings.of(HeartSounds).records,
    make=lambda item, settings: make_sounds(item, settings, settings.of(HeartSounds).duration_s),
)
