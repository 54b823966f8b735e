"""The blocks that belong to no single study. config.yaml explains each key."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, ValidationInfo

from fetalbench.settings.block import Block, Quick
from fetalbench.settings.values import (
    Band,
    Choice,
    Count,
    Flag,
    Fraction,
    Name,
    Number,
    Seconds,
    Some,
    Text,
    Whole,
)


def _known_study(name: str, info: ValidationInfo) -> str:
    """Only whoever loads a config knows the studies, and hands them over."""
    if info.context and name not in info.context["studies"]:
        raise ValueError(f"one of {', '.join(info.context['studies'])}")
    return name


Studies = Some[Annotated[Choice[str], AfterValidator(_known_study)]]


class OwnData(Block):
    name: Name
    sheet: Text
    studies: Studies
    holds: Choice[Literal["ecg", "sounds"]] | None = None
    maternal_removed: Flag = False
    beats_unit: Choice[Literal["samples", "s", "ms"]] | None = None
    beats_origin: Annotated[Whole, Field(ge=0, le=1)] | None = None


class Run(Block):
    """The keys at the top of config.yaml."""

    studies: Studies = Field((), validate_default=False)  # all, unless a file or a flag chooses
    data: Text = "data"
    seed: Annotated[Whole, Field(ge=0)] = 0
    replicates: Count = 1
    shard_size: Count = 50
    quick: Flag = False
    sensitivity: Flag = False
    max_recordings: Annotated[Count | None, Quick(3)] = None
    own_data: tuple[OwnData, ...] = ()
    methods: dict[str, dict[str, Any]] = Field(default={})
    time_limit_s: Annotated[Number, Field(gt=0, le=1_000_000)] = 600


class Training(Block):
    KEY = "training"

    simulated: Annotated[Count, Quick(6)] = 240
    time_limit_s: Annotated[Number, Field(gt=0, le=10_000_000)] = 3600
    threads: Count = 1
    resources: dict[Name, Whole | Text] = Field(default={})
    baselines: tuple[Choice[Literal["tcn", "unet"]], ...] = ()


class Statistics(Block):
    KEY = "statistics"

    alpha: Fraction = 0.05
    bootstrap_samples: Annotated[Whole, Field(ge=100, le=20_000), Quick(200)] = 1000
    draws: Annotated[Count, Quick(11)] = 101


class Detector(Block):
    KEY = "detector"

    threshold: Fraction = 0.3
    min_beats: Annotated[Whole, Field(ge=0)] = 0
    refractory_s: Fraction = 0.15
    block_s: Seconds = 60
    prefilter: Choice[Literal["butterworth", "ricker"]] = "ricker"
    tolerance_s: Fraction = 0.05


class Cancellation(Block):
    KEY = "cancellation"

    highpass: Choice[Literal["butterworth", "fir"]] = "fir"
    fir_edges_hz: Band[Annotated[Number, Field(ge=0.05, le=10)]] = (0.5, 5)
    taps: Annotated[Whole, Field(ge=1, le=200)] = 20
    forgetting: Annotated[Number, Field(ge=0.5, le=1)] = 0.999
    doppler_tolerance: Fraction | None = 0.1
