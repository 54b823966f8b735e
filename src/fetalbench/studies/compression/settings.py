"""The study's block of config.yaml, which explains each key."""

from typing import Annotated, Literal

from pydantic import Field

from fetalbench.settings.block import Block
from fetalbench.settings.kinds import Choice, Fraction, Positive, Seconds


class Real(Block):
    duration_s: Seconds = 60


class Segments(Block):
    """Of the standard wavelets, on the paper's two segments."""

    ends: Choice[Literal["periodization", "symmetric"]] = "periodization"
    kept: Fraction | None = None


class Compression(Block):
    KEY = "compression"

    real: Real = Real()
    detection_s: Seconds = 15
    segments: Segments = Segments()


class Judging(Block):
    """The keys that change no score, but only how scores are judged."""

    KEY = "compression"

    shifts: Choice[Literal["even", "searched"]] = "even"
    peak_height_percent: Annotated[Positive, Field(le=100)] = 10
    peak_shift_ms: Annotated[Positive, Field(le=50)] = 4
