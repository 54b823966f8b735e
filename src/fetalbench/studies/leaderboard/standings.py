"""From the scores of records to those of subjects. A woman counts once, however many she gave."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from fetalbench.datasets.record import TRAIN, TWINS
from fetalbench.datasets.women import was_seen
from fetalbench.evaluate.columns import NOT_APPLICABLE
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.scoring import BLIND
from fetalbench.stats.describe import FEWEST_SUBJECTS, mean_interval, median, median_interval
from fetalbench.studies.leaderboard.boards import NO_FETUS, Score
from fetalbench.studies.leaderboard.entries import BEST_LEAD, SHARES, Declared
from fetalbench.studies.leaderboard.protocol import protocol

DENOISING = ("fecg", "fpcg")
# The first of these that a data set has ranks the methods. No score there counts as the worst.
HEADLINES = {"true_snr": -np.inf, "f1": 0.0, "lead_f1": 0.0, "rate_error": np.inf}
# What a failure scores. Errors in time cover only the records that a method answered.
_WORST = HEADLINES | {"si_snr": -np.inf, NO_FETUS: 1.0}
_WORST |= dict.fromkeys(["tpr", "precision", "f1_30ms", "correlation", "answered", "coverage"], 0.0)
# The others can be infinite or far out, so their medians are taken.
AVERAGED = SHARES | {"challenge_hr", "challenge_rr"}


def papers_best(task: str) -> tuple[str, str]:
    """The denoiser to beat, and its track."""
    return ("F1", "blind") if task == "fpcg" else ("swt-l7-han", "annotated")


class Sample:
    """Rows of `Scores.table`. `records` has the record of each signal, if their names differ."""

    def __init__(self, table: pd.DataFrame, records: Mapping[str, str] | None = None) -> None:
        is_lacking = table["note"].isin(
            [note for note in table["note"].unique() if note.startswith(NOT_APPLICABLE)]
        )
        self.lacking = dict(table.loc[is_lacking, ["method", "note"]].to_numpy().tolist())
        table = table[~table["method"].isin(self.lacking)]
        names = {r: (records or {}).get(r) or r.split(":")[0] for r in table["record"].unique()}
        is_lost = table["value"].isna() & ((table["note"] != "") | table["metric"].isin(HEADLINES))
        self.table = table.assign(
            value=table["value"].mask(is_lost, table["metric"].map(_WORST)),
            origin=table["record"].map(names),
        )

    def with_best_lead(self, metric: str) -> "Sample":
        """Adds what papers report that pick each record's lead by the labels."""
        leads = self.table[self.table["metric"] == metric]
        best = leads.sort_values("value").drop_duplicates(
            ["track", "method", "origin"], keep="last"
        )
        self.table = pd.concat([self.table, best.assign(metric=BEST_LEAD)])
        return self

    @cached_property
    def _by_subject(self) -> tuple[np.ndarray, dict[tuple[str, str, str], np.ndarray]]:
        keys = ["track", "method", "metric", "subject"]
        pooled = self.table.groupby(keys)["value"].agg(["mean", "median"])
        is_mean = pooled.index.get_level_values("metric").isin(AVERAGED)
        wide = pooled["mean"].where(is_mean, pooled["median"]).unstack()
        return wide.columns.to_numpy(), dict(zip(wide.index, wide.to_numpy(), strict=True))

    def values(self, metric: str, method: str, track: str = BLIND) -> np.ndarray:
        """One for each subject that has this score."""
        values = self._by_subject[1].get((track, method, metric), np.empty(0))
        return values[~np.isnan(values)]

    def for_test(self, metric: str, method: str, track: str = BLIND) -> pd.Series:
        """Indexed as tests need it: by the subject, twice."""
        values = self._by_subject[1].get((track, method, metric))
        return pd.Series(dtype=float) if values is None else pd.Series(values, self._index)

    @cached_property
    def _index(self) -> pd.MultiIndex:
        return pd.MultiIndex.from_arrays([self._by_subject[0]] * 2)

    def typical(self, metric: str, method: str, track: str = BLIND) -> float:
        return typical(self.values(metric, method, track), metric)

    def score(self, metric: str, method: str, track: str, samples: int, seed: int) -> Score:
        values = self.values(metric, method, track)
        bounds = mean_interval if metric in AVERAGED else median_interval
        low, high = bounds(values, range(len(values)), samples, seed)
        return Score(typical(values, metric), low, high, len(values))

    @cached_property
    def subjects(self) -> dict[str, set[str]]:
        """Each one's records."""
        pairs = self.table[["subject", "origin"]].drop_duplicates()
        return {str(s): set(records) for s, records in pairs.groupby("subject")["origin"]}


def typical(values: Iterable[float], metric: str) -> float:
    x = np.array(list(values), dtype=float)
    x = x[~np.isnan(x)]
    return float(x.mean()) if metric in AVERAGED and len(x) else median(x)


def seen_subjects(
    method: Declared, eval_set: EvaluationSet, subjects: Mapping[str, set[str]]
) -> set[str]:
    """Those that the method was developed or trained on, in this data set or in another."""
    name, public = eval_set.source_name, protocol().datasets
    parts = {one: public[one].part(TRAIN) for one in method.trained_on if one in public}
    texts = [*method.developed_on, *(" ".join([one, *p]) for one, p in parts.items() if p)]
    own = {s.subject for s in eval_set.sources if s.split == TRAIN and name in method.trained_on}
    return {s for s, hers in subjects.items() if s in own or was_seen(texts, name, s, hers)}


def held_out(scores: Scores, eval_set: EvaluationSet, methods: Iterable[Declared]) -> pd.DataFrame:
    """What ranks outside the protocol: the rows of subjects that no ranked method has seen.

    A method that would leave too few of them is not ranked. Twins count only for the denoisers,
    since the other tasks ask for one fetus.
    """
    table = scores.table
    if set(scores.groups()) > {TWINS} and eval_set.task not in DENOISING:
        table = table[table["group"] != TWINS]
    subjects = Sample(table).subjects
    left = set(table["subject"].unique())
    enough = min(FEWEST_SUBJECTS, max(1, len(left) // 2))
    seen = {one.method: seen_subjects(one, eval_set, subjects) for one in methods}
    for method in sorted(seen, key=lambda method: (method in scores.added, len(seen[method]))):
        if len(left - seen[method]) >= enough:
            left -= seen[method]
    return table[table["subject"].isin(left)]
