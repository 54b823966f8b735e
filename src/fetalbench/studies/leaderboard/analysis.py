"""A board from the scores of a run and from entries: who ranks where, and the tests behind that."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from fetalbench.evaluate.columns import COLUMNS, DEVELOPED_ON, METHOD, PACE, SECONDS
from fetalbench.evaluate.comparisons import SIGNED_RANK, Comparison, Comparisons, correct
from fetalbench.evaluate.evaluation_set import EvaluationSet
from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.scoring import BLIND
from fetalbench.methods.added.declared import UNTRAINED
from fetalbench.settings.block import Settings
from fetalbench.settings.shared import Statistics
from fetalbench.stats.describe import FEWEST_SUBJECTS
from fetalbench.studies.leaderboard.boards import METRICS, Board, Standing
from fetalbench.studies.leaderboard.details import details_of
from fetalbench.studies.leaderboard.entries import Declared, Entry, one_line, rounded
from fetalbench.studies.leaderboard.protocol import Test, protocol
from fetalbench.studies.leaderboard.standings import (
    DENOISING,
    HEADLINES,
    Sample,
    held_out,
    papers_best,
    seen_subjects,
)

_FOR_NOTHING = "doing nothing would win this score, so it gives no rank"


@dataclass(frozen=True)
class Field:
    """All that competes on one evaluation set."""

    eval_set: EvaluationSet
    settings: Settings
    run: Scores | None  # of every record; None if nothing was run
    declared: Mapping[str, Declared]  # the methods that were run
    owners: Mapping[str, str]  # the user's methods, run or entered, as `Standing.owner`
    entries: Sequence[Entry] = ()
    fault: str = ""  # why the run's scores are not the protocol's

    @cached_property
    def test(self) -> Test | None:
        return protocol().test_of(self.eval_set)

    @cached_property
    def signals(self) -> dict[str, str]:
        return protocol().signals(self.eval_set.task, self.eval_set.shown) if self.test else {}

    @cached_property
    def _run_rows(self) -> pd.DataFrame:
        """Those that decide the ranks."""
        if self.run is None:
            return pd.DataFrame(columns=COLUMNS).astype({"value": float})
        if not self.test:
            return held_out(self.run, self.eval_set, self.declared.values())
        table = self.run.table[self.run.table["record"].isin(self.signals)]
        return table.assign(value=[rounded(value) for value in table["value"].tolist()])

    @cached_property
    def joined(self) -> dict[str, Entry]:
        """An entry gives way to the same method's run."""
        scored = set(self._run_rows["method"].unique())
        return {entry.method: entry for entry in self.entries if entry.method not in scored}

    @cached_property
    def scores(self) -> Scores:
        """The deciding rows of the run and of the entries, and their timings."""
        name, shown = self.eval_set.name, self.eval_set.shown
        rows = [(name, 0, "", "", "", "", METHOD, math.nan, "", "")]  # so that there is one
        rows += [row for entry in self.joined.values() for row in entry.rows(shown, name)]
        parts = [self._run_rows, pd.DataFrame(rows, columns=COLUMNS)]
        if self.run is not None:
            parts.append(self.run.timings[~self.run.timings["method"].isin(self.joined)])
        return Scores(pd.concat([part for part in parts if len(part)]), METRICS.values())

    @cached_property
    def sample(self) -> Sample:
        sample, task = Sample(self.scores.table, self.signals), self.eval_set.task
        if task == "extract" or self.eval_set.single:
            return sample.with_best_lead("lead_f1" if task == "extract" else "f1")
        return sample

    @cached_property
    def methods(self) -> dict[str, Declared]:
        return dict(self.declared) | {name: entry.declared() for name, entry in self.joined.items()}

    @cached_property
    def metrics(self) -> list[str]:
        """The first orders the methods."""
        found = dict.fromkeys(self.sample.table["metric"].unique())
        if self.test:
            return list(dict.fromkeys([*self.test.metrics, *found]))
        found = found or dict.fromkeys(self.scores.metrics())
        return list(dict.fromkeys([*(metric for metric in HEADLINES if metric in found), *found]))

    @property
    def is_ranked(self) -> bool:
        return self.test.is_ranked if self.test else self.metrics[0] in HEADLINES

    def fault_of(self, method: str) -> str:
        entry = self.joined.get(method)
        return entry.datasets[self.eval_set.shown].fault if entry else self.fault


def board_of(field: Field) -> tuple[Board, list[Comparison]]:
    eval_set, tests = field.eval_set, Comparisons(field.scores, field.settings)
    others = [track for track in field.sample.table["track"].unique() if track != BLIND]
    tracks = {track: _standings(field, track) for track in (BLIND, *others)}
    board = Board(
        name=eval_set.name,
        task=eval_set.task,
        dataset=eval_set.shown,
        single=eval_set.single,
        is_real=eval_set.dataset.is_real and not eval_set.is_simulated,
        in_protocol=bool(field.test),
        metrics=field.metrics,
        is_ranked=field.is_ranked,
        fault=field.fault,
        subjects=max(s.score(field.metrics[0]).subjects for s in tracks[BLIND]),
        tracks=tracks,
    )
    if field.is_ranked:
        _run_tests(field, board, tests)
    if field.run is not None:
        board.tables = details_of(board, field.run, field.eval_set, field.settings)
    return board, tests.rows


def _standings(field: Field, track: str) -> list[Standing]:
    sample, metric, settings = field.sample, field.metrics[0], field.settings
    draws = (settings.of(Statistics).bootstrap_samples, settings.seed)
    draws = (protocol().bootstrap_samples, protocol().seed) if field.test else draws
    rows = sample.table[(sample.table["track"] == track) & (sample.table["metric"] == metric)]
    by_method = dict(iter(rows.groupby("method")))
    timings = field.scores.timings.groupby(["track", "method", "metric"])["value"].median()
    standings = []
    for method, declared in field.methods.items():
        own = by_method.get(method, rows[:0])
        if track != BLIND and own.empty:
            continue
        records, values, notes = (own[column].tolist() for column in ("record", "value", "note"))
        scores = {m: sample.score(m, method, track, *draws) for m in field.metrics}
        standings.append(
            Standing(
                declared=declared,
                owner=field.owners.get(method, ""),
                note=_why_unranked(field, declared, scores[metric].subjects, notes),
                fault=field.fault_of(method),
                scores={name: score for name, score in scores.items() if score.subjects},
                by_record=dict(zip(records, values, strict=True)),
                records=own["origin"].nunique(),
                failures={
                    r: one_line(note) for r, note in zip(records, notes, strict=True) if note
                },
                seconds=timings.get((track, method, SECONDS), math.nan),
                seconds_per_minute=timings.get((track, method, PACE), math.nan),
            )
        )
    sign = METRICS[metric].sign if metric in METRICS else 1
    merits = {one.method: rounded(sign * one.score(metric).value) for one in standings}
    ranked = [one for one in standings if not one.note]
    for one in ranked:
        one.rank = 1 + sum(merits[other.method] > merits[one.method] for other in ranked)
    if len(ranked) == 1:
        ranked[0].rank, ranked[0].note = 0, "no other method can be ranked here"
    return sorted(
        standings,
        key=lambda one: (
            one.declared.control,
            not one.scores,
            -merits[one.method] if one.scores else 0,
        ),
    )


def _why_unranked(field: Field, declared: Declared, subjects: int, failures: list[str]) -> str:
    method, sample = declared.method, field.sample
    seen = sorted(seen_subjects(declared, field.eval_set, sample.subjects))
    reasons = (
        sample.lacking.get(method),
        "control" * declared.control,
        UNTRAINED * any(failure.startswith(UNTRAINED) for failure in failures),
        seen and f"{DEVELOPED_ON} {len(seen)} of these {len(sample.subjects)} subjects",
        field.fault or field.fault_of(method),
        _FOR_NOTHING * (not field.is_ranked),
        f"under {FEWEST_SUBJECTS} subjects" * (subjects < FEWEST_SUBJECTS),
    )
    return next((str(reason) for reason in reasons if reason), "")


def _run_tests(field: Field, board: Board, tests: Comparisons) -> None:
    """Each method against the leader, and each of the user's against all others."""
    metric, sample = board.metric.name, field.sample

    def compare(analysis: str, a: str, b: str, track: str, by: str = metric) -> Comparison | None:
        first, second = ((method, sample.for_test(by, method, track)) for method in (a, b))
        return tests.compare_samples(analysis, by, first, second, test=SIGNED_RANK, track=track)

    def comparable(standings: Sequence[Standing]) -> list[Standing]:
        """Beside a run with a fault, an entry may be of other signals, whatever it says."""
        alike = (one for one in standings if one.scores and one.fault == field.fault)
        return [one for one in alike if one.is_run or not field.fault]

    for track, standings in board.tracks.items():
        rivals = comparable(standings)
        first = (
            one for one in rivals if one.rank == 1 or not (board.ranked or one.declared.control)
        )
        if leader := next(first, None):
            others = [one for one in rivals if one is not leader]
            rows = [compare("ranking", one.method, leader.method, track) for one in others]
            for is_ranked in (True, False):  # so that controls take no power from the others
                pairs = zip(others, rows, strict=True)
                correct(row for one, row in pairs if bool(one.rank) == is_ranked)
            for one, row in zip(others, rows, strict=True):
                if row:
                    one.p_adjusted, one.behind_leader = row.p_adjusted, -row.difference
    rivals = comparable(board.standings)
    for one in (one for one in rivals if one.owner):
        others = [other for other in rivals if other is not one and not other.declared.control]
        correct(compare("yours", one.method, other.method, BLIND) for other in others)
    if board.task in DENOISING:
        _against_papers_best(
            field, [s.method for s in rivals if s.owner or s.method == "auto"], tests
        )
    else:
        compare("rate", "auto", "F1", BLIND, "fhr_abs_error")


def _against_papers_best(field: Field, methods: Sequence[str], tests: Comparisons) -> None:
    (best, track), table = papers_best(field.eval_set.task), field.sample.table
    table = table[table["metric"] == "true_snr"]
    samples = {"": field.sample}
    samples |= {g: Sample(table[table["group"] == g]) for g in field.scores.groups()}
    for method in methods:
        correct(
            tests.compare_samples(
                "papers_best",
                "true_snr",
                (method, sample.for_test("true_snr", method)),
                (f"{best} ({track})", sample.for_test("true_snr", best, track)),
                test=SIGNED_RANK,
                track=BLIND,
                group=group,
            )
            for group, sample in samples.items()
        )
