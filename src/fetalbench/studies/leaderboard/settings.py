"""The leaderboard's block of config.yaml. Its simulated data sets hold the others."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from fetalbench.datasets.record import Record
from fetalbench.settings.block import Block, Quick
from fetalbench.settings.shared import Detector
from fetalbench.settings.values import Choice, Count, Flag, Fraction, Seconds, Text, Whole
from fetalbench.studies.fpcg.settings import Scale


class Scalp(Block):
    KEY = "leaderboard.scalp"

    stretches: Annotated[Count, Quick(2)] = 5
    duration_s: Seconds = 10


class Real(Block):
    KEY = "leaderboard.real"

    duration_s: Annotated[Seconds | None, Quick(15)] = None

    def length(self, record: Record) -> int:
        """How many samples of it are scored."""
        whole = len(record.recording.samples)
        if not (record.source.path and self.duration_s):
            return whole
        return min(whole, round(self.duration_s * record.recording.fs))


class Selection(Block):
    """What a run scores. An empty list selects everything."""

    KEY = "leaderboard"

    tasks: tuple[Choice[Text], ...] = ()
    datasets: tuple[Choice[Text], ...] = ()
    methods: tuple[Choice[Text], ...] = ()
    single_leads: Flag = True

    @property
    def is_partial(self) -> bool:
        return self != Selection()


class RankingDetector(Detector):
    """Behar's fetal settings, which find more beats than those that match the papers' figures."""

    KEY = "leaderboard.detector"
    FOLLOWS: ClassVar = {name: f"detector.{name}" for name in Detector.model_fields}

    threshold: Fraction = 0.5
    min_beats: Annotated[Whole, Field(ge=0)] = 20
    block_s: Seconds = 15
    prefilter: Choice[Literal["butterworth", "ricker"]] = "butterworth"


class Filters(Block):
    """F1 to F18 as the commands ship them. The paper's noise scale would weaken these rivals."""

    KEY = "leaderboard"
    FOLLOWS: ClassVar = {"scale": "fpcg.scale"}

    scale: Scale = "one"
