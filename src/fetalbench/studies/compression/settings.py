"""The study's block of config.yaml, which explains each key."""

from typing import Annotated

from pydantic import Field

from fetalbench.settings.block import Block
from fetalbench.settings.kinds import Positive, Seconds


class Real(Block):
    duration_s: Seconds = 60


class Compression(Block):
    KEY = "compression"

    real: Real = Real()
    detection_s: Seconds = 15
    peak_height_percent: Annotated[Positive, Field(le=100)] = 10
    peak_shift_ms: Annotated[Positive, Field(le=50)] = 4
