"""The study's block of config.yaml, which explains each key."""

from typing import Annotated, Literal

from pydantic import Field

from fetalbench.settings.block import Block
from fetalbench.settings.values import Choice, Flag, Fraction, Positive, Seconds, Whole


class Real(Block):
    duration_s: Seconds = 60


class Segments(Block):
    """How the paper's two segments are coded."""

    ends: Choice[Literal["periodization", "symmetric"]] = "symmetric"
    kept: Fraction | None = None
    block: Annotated[Whole, Field(ge=32, le=250)] | None = None
    line: Flag = False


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
