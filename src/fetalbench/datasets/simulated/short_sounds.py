"""Heart sounds like those of the study `fpcg`, at a length that every method can afford."""

from typing import Annotated

from pydantic import Field

from fetalbench.datasets.dataset import Simulated
from fetalbench.datasets.simulated.heart_sounds import HeartSounds, make_sounds
from fetalbench.settings.block import Block, Quick
from fetalbench.settings.values import Count, Number


class ShortSounds(Block):
    KEY = "leaderboard.sounds"

    records: Annotated[Count, Quick(2)] = 10
    duration_s: Annotated[Number, Field(ge=10, le=3600), Quick(15)] = 60


DATASET = Simulated(
    name="sounds",
    title="Simulated heart sounds",
    holds="sounds",
    reads=(ShortSounds, HeartSounds),
    size=lambda settings: settings.of(ShortSounds).records,
    make=lambda item, settings: make_sounds(item, settings, settings.of(ShortSounds).duration_s),
)
