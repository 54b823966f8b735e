"""The study's block of config.yaml, which explains each key."""

from typing import Annotated

from fetalbench.settings.block import Block, Quick
from fetalbench.settings.values import Fraction, Seconds
from fetalbench.studies.fecg.settings import Depth


class Real(Block):
    duration_s: Annotated[Seconds, Quick(15)] = 10
    searched_s: Annotated[Seconds, Quick(15)] = 60


class Extraction(Block):
    KEY = "extraction"

    real: Real = Real()
    min_correlation: Fraction = 0.6
    chain_depth: Depth | None = 7
