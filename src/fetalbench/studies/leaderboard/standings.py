"""Who is ranked on which subjects, and by what. A subject counts once, however many records."""

from functools import lru_cache

import numpy as np
import pandas as pd

from fetalbench.datasets.record import TWINS
from fetalbench.datasets.women import was_seen
from fetalbench.evaluate.columns import DEVELOPED_ON, NOT_APPLICABLE
from fetalbench.evaluate.scores import Scores
from fetalbench.stats.describe import median

CLEAN = "clean"  # the row of the clean signal itself
SHOWN = ("true_snr", "f1", "qrs_error", "tqrs_error", "fhr_abs_error", "snr", "unusual_pearson")

ENOUGH_SUBJECTS = 6
# The first of these that a data set has ranks the methods. A failure scores the worst value.
HEADLINES = {"true_snr": -np.inf, "f1": 0.0, "lead_f1": 0.0, "rate_error": np.inf}
# These are averaged. The others can be infinite or far out, so their medians are taken.
AVERAGED = {
    *("f1", "tpr", "precision", "lead_f1", "within_5_bpm", "challenge_hr", "challenge_rr"),
    *("coverage", "fetus_reported", "answered", "qt_measured"),
}


def papers_best(scores: Scores) -> tuple[str, str]:
    """The method to beat, and its track. Only sounds are scored by their rate."""
    return ("F1", "blind") if "fhr_abs_error" in scores.metrics() else ("swt-l7-han", "annotated")


def tracks(scores: Scores) -> list[str]:
    return list(scores.table["track"].unique())


def ranked(scores: Scores, track: str) -> list[str]:
    """By median true SNR, best first, of held-out scores. A failure counts as the worst score."""
    unranked = why_unranked(scores)
    competitors = [method for method in scores.methods(track) if method not in unranked]
    return sorted(competitors, key=lambda method: -typical_snr(scores, method, track))


def typical_snr(scores: Scores, method: str, track: str, group: str = "") -> float:
    """The median true SNR, which a method cannot raise by failing on the hard records."""
    return median(scores.values("true_snr", method, track, group).fillna(-np.inf))


def is_denoising(scores: Scores) -> bool:
    """Only the denoisers have the papers' own SNR."""
    return "snr" in scores.metrics()


def headline(scores: Scores) -> str:
    """Empty where a trivial method would win, as with coverage alone."""
    return next((metric for metric in HEADLINES if metric in scores.metrics()), "")


def seen_subjects(scores: Scores, method: str) -> set[str]:
    """Those that the method was developed on, in this data set or in another."""
    if not (declared := scores.facts(method, "developed_on")):
        return set()
    return {
        str(subject)
        for subject, records in scores.table.groupby("subject")["record"].unique().items()
        if was_seen(declared, scores.source, str(subject), {r.split(":")[0] for r in records})
    }


def held_out(scores: Scores) -> Scores:
    """The records that decide the ranks: those of subjects that no ranked method has seen.

    All are ranked on the same subjects. A method that would leave too few of them is not ranked.
    Twins count only for the denoisers, since the other tasks ask for one fetus.
    """
    if set(scores.groups()) > {TWINS} and not is_denoising(scores):
        scores = scores.without([TWINS])
    left = set(scores.table["subject"])
    enough = min(ENOUGH_SUBJECTS, max(1, len(left) // 2))
    seen = {method: seen_subjects(scores, method) for method in scores.methods()}
    for method in sorted(seen, key=lambda method: (method in scores.added, len(seen[method]))):
        if len(left - seen[method]) >= enough:
            left -= seen[method]
    return scores.only(scores.table.loc[scores.table["subject"].isin(left), "record"].unique())


def why_unranked(held: Scores) -> dict[str, str]:
    """By method, of the scores that `held_out` gives."""
    lacking = set(held.table.loc[held.table["note"].str.startswith(NOT_APPLICABLE), "method"])
    reasons = {method: DEVELOPED_ON for method in held.methods() if seen_subjects(held, method)}
    return (
        reasons | dict.fromkeys(held.controls, "control") | dict.fromkeys(lacking, NOT_APPLICABLE)
    )


def by_record(scores: Scores, metric: str, method: str, group: str = "") -> pd.Series:
    values = scores.values(metric, method, "blind", group)
    return values.fillna(HEADLINES[metric]) if metric in HEADLINES and values.hasnans else values


@lru_cache(maxsize=4096)  # the ranks, the tests and the tables all ask
def by_subject(scores: Scores, metric: str, method: str, group: str = "") -> pd.Series:
    """Indexed as tests need it: by the subject, twice."""
    each = by_record(scores, metric, method, group).droplevel(1)
    if each.index.is_unique:
        each = each.sort_index()
    else:
        subjects, values = each.groupby(level=0), each.to_numpy()
        medians = {name: median(values[at]) for name, at in sorted(subjects.indices.items())}
        each = subjects.mean() if metric in AVERAGED else pd.Series(medians, name=each.name)
    return each.set_axis(pd.MultiIndex.from_arrays([each.index, each.index], names=[0, 1]))


def typical(values: pd.Series, metric: str) -> float:
    return float(values.mean()) if metric in AVERAGED else median(values)


def ranks(held: Scores) -> dict[str, int]:
    """Best first. Equal scores share a rank."""
    if not (metric := headline(held)):
        return {}
    sign, unranked = held.metric(metric).sign, why_unranked(held)
    merit = {
        method: sign * typical(by_subject(held, metric, method), metric)
        for method in held.methods("blind")
        if method not in unranked
    }
    order = sorted(merit, key=lambda method: -merit[method])
    return {m: 1 + sum(other > merit[m] for other in merit.values()) for m in order}
