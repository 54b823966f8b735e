"""Further heart sounds like those of the set `sounds`, for the detectors of first sounds."""

from dataclasses import replace
from typing import Annotated

from fetalbench.datasets.simulated import short_sounds
from fetalbench.datasets.simulated.hard import Size
from fetalbench.settings.block import Block, Quick
from fetalbench.settings.values import Count


class FirstSounds(Block):
    KEY = "leaderboard.first_sounds"

    records: Annotated[Count, Quick(2)] = 12


DATASET = replace(
    short_sounds.DATASET,
    name="first-sounds",
    reads=(*short_sounds.DATASET.reads, FirstSounds, Size),
    size=lambda settings: settings.of(FirstSounds).records * settings.of(Size).factor,
)
