"""The leaderboard's block of config.yaml. Its simulated data sets hold the others."""

from typing import Annotated

from fetalbench.settings.block import Block, Quick
from fetalbench.settings.kinds import Count, Seconds


class Scalp(Block):
    KEY = "leaderboard.scalp"

    stretches: Annotated[Count, Quick(2)] = 5
    duration_s: Seconds = 10
