"""One task on one data set, as the rank job leaves it for the report: plain numbers."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel

from fetalbench.evaluate.columns import DEVELOPED_ON, NOT_APPLICABLE
from fetalbench.evaluate.scoring import BLIND
from fetalbench.metrics.metric import Metric
from fetalbench.stats.wording import interval, number, with_minus_signs
from fetalbench.studies.leaderboard.entries import RUN, Declared
from fetalbench.studies.leaderboard.study import STUDY

CLEAN = "clean"  # the row of the clean signal itself
NO_FETUS = "fetus_reported"
NOT_RANKED = "not ranked"
METRICS = {metric.name: metric for metric in STUDY.metrics}


class Score(NamedTuple):
    """Over subjects, with its 95 % interval."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    subjects: int = 0

    def __str__(self) -> str:
        return "" if math.isnan(self.value) else interval(*self[:3]).replace("inf", "∞")


class Standing(BaseModel):
    """One method on one track."""

    declared: Declared
    owner: str = ""  # of a user's method: its name without the values of its parameters
    rank: int = 0
    note: str = ""  # why it has no rank
    fault: str = ""  # why its scores are not the protocol's
    scores: dict[str, Score] = {}
    by_record: dict[str, float] = {}  # the board's own metric
    records: int = 0
    failures: dict[str, str] = {}
    p_adjusted: float = math.nan  # against the leader, like the next
    behind_leader: float = math.nan
    seconds: float = math.nan  # for a signal
    seconds_per_minute: float = math.nan

    @property
    def method(self) -> str:
        return self.declared.method

    @property
    def is_run(self) -> bool:
        return self.declared.source == RUN

    @property
    def place(self) -> str:
        """Its rank, or a word or two on why it has none."""
        words = (w for w in (NOT_APPLICABLE, "control", DEVELOPED_ON) if self.note.startswith(w))
        return str(self.rank or next(words, NOT_RANKED))

    def score(self, metric: str) -> Score:
        return self.scores.get(metric, Score())


class Board(BaseModel):
    name: str  # of its evaluation set
    task: str
    dataset: str  # as in the tables
    single: bool
    is_real: bool
    in_protocol: bool
    metrics: list[str]  # the first orders the methods
    is_ranked: bool  # false where doing nothing would win
    fault: str = ""  # why this run gives no rank here
    subjects: int
    tracks: dict[str, list[Standing]]  # best first, and controls last
    tables: dict[str, list[dict[str, Any]]] = {}  # of what only a run knows

    @property
    def metric(self) -> Metric:
        return METRICS[self.metrics[0]]

    @property
    def source_name(self) -> str:
        return self.dataset.removesuffix("-single") if self.single else self.dataset

    @property
    def standings(self) -> list[Standing]:
        return self.tracks[BLIND]

    @property
    def ranked(self) -> list[Standing]:
        return [standing for standing in self.standings if standing.rank]

    def of(self, method: str, track: str = BLIND) -> Standing | None:
        return next((one for one in self.tracks.get(track, ()) if one.method == method), None)

    def score(self, method: str, metric: str = "") -> Score:
        return one.score(metric or self.metric.name) if (one := self.of(method)) else Score()

    def amount(self, value: float) -> str:
        """Of its metric, for a sentence."""
        return f"{cell(value)} {self.metric.unit}" if self.metric.unit else f"F1 {cell(value)}"


def cell(value: float) -> str:
    return "" if math.isnan(value) else with_minus_signs(number(value)).replace("inf", "∞")


def without_fetus(board: Board, boards: Iterable[Board]) -> Board | None:
    """The board whose false alarms stand beside the scores of `board`."""
    wanted = (board.task, board.single, True, NO_FETUS)
    found = (b for b in boards if (b.task, b.single, b.in_protocol, b.metric.name) == wanted)
    return next((other for other in found if other is not board), None)


def read_board(path: Path) -> Board:
    return Board.model_validate(json.loads(path.read_bytes()))
