"""The study's part of the report."""

import math

import pandas as pd

from fetalbench.evaluate.judges import too_small
from fetalbench.evaluate.loop import outputs_of
from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.scoring import BLIND
from fetalbench.methods.builtin.sound_filters.grid import PAPER_FILTERS
from fetalbench.report.conditions import Condition, raw_median, sample_size, write_conditions
from fetalbench.report.gist import Gist
from fetalbench.report.results import (
    Results,
    Writer,
    added_findings,
    comparison_table,
    score_boxes,
    score_table,
)
from fetalbench.report.section import Section
from fetalbench.report.sketch import before_and_after
from fetalbench.settings.shared import Statistics
from fetalbench.stats.describe import median
from fetalbench.stats.wording import counted, number
from fetalbench.studies.fpcg import figures, tables
from fetalbench.studies.fpcg.analysis import SIZES, SYNTHETIC, select
from fetalbench.studies.fpcg.design import BEST, NOISE, OURS, REFERENCE, TRACKER
from fetalbench.studies.fpcg.published import EXPERIMENTAL, published_table
from fetalbench.studies.fpcg.scoring import SoundTrial, delineate, filters
from fetalbench.studies.fpcg.settings import Fpcg
from fetalbench.studies.fpcg.study import RECORDED

_ANALYSES = {
    "rule": "The soft rule against the hard one",
    "bandpass": "Each filter against the band-pass alone",
    "reference": "The tests behind the stars of Table 2",
}
_CONDITIONS = [
    Condition(f"{kind}{figure}", published, dataset, ours)
    for dataset, kind, size in (
        ("synthetic", "Simulated", "37"),
        ("simfpcgdb", "Simulated", "37"),
        ("sufhsdb", "Real", "119 (109)"),
    )
    for figure, published, ours in (
        (": records (subjects)", size, sample_size),
        (": SNR (dB)", published_table(dataset)[REFERENCE][1], raw_median("snr")),
        (": FHR (bpm)", published_table(dataset)[REFERENCE][0], raw_median("fhr", "", REFERENCE)),
    )
]
GISTS = {
    "tomassini2019": Gist(
        "of 18 wavelet filters for heart sounds, the one named F1 is best: it removes noise "
        "and keeps the heart rate",
        {
            "the gain in SNR": ("fpcg-raises-snr",),
            "the unchanged heart rate": ("fpcg-keeps-fhr",),
            "that filter's first place": ("fpcg-optimal",),
        },
        "We had to rebuild the paper's delineator, which may be the cause.",
    )
}


def write(section: Section, results: Results) -> None:
    section.gists = GISTS
    write_conditions(section, results, _CONDITIONS)
    section.text(
        "Tomassini and colleagues band-pass the sounds, threshold their wavelet details in 18 "
        "ways, and find the first heart sounds (S1) with PCG-Delineator, which we rebuilt from its "
        "abstract. Ours does worse than the original, and every rate below depends on it. Their "
        "SNR is a crest factor, which also rises when beats are erased. We add rows for no "
        "processing (raw), the band-pass alone, our own cleaning (auto) and a control (white "
        "noise); these never compete for the optimal filter."
    )
    grid = [
        {"Filter": c.name, "Wavelet": c.wavelet, "Threshold": c.threshold, "Rule": c.rule}
        for c in results.settings.of(Fpcg).grid.cells()
    ]
    section.table("filters", pd.DataFrame(grid), "The filters.", folded=True)
    for dataset, scores in results.scores.items():
        methods = [method for method in scores.methods() if method != REFERENCE]
        section.heading(f"On {dataset}: {counted(len(scores.records()), 'record')}")
        section.text(results.about(dataset))
        section.text(_counts(scores, methods))
        _reproduction(section, results, scores, methods)
        if scores.values("fhr", REFERENCE).notna().any():
            _optimal_filter(section, results, scores)
            _agreement(section, results, scores, methods)
        _details(section, results, scores, methods)
        section.yours += added_findings(results, scores, BEST)


def _counts(scores: Scores, methods: list[str]) -> str:
    unknown = scores.values("fhr", REFERENCE).isna().sum()
    silent = {method: scores.values("fhr", method).isna().sum() for method in methods}
    listed = ", ".join(f"{method} {count}" for method, count in silent.items() if count)
    return (
        f"Records without a reference rate: {unknown}. Records in which fewer than two S1 were "
        f"found: {listed or 'none, with any method'}. Both kinds keep their rows."
    )


def _reproduction(section: Section, results: Results, scores: Scores, methods: list[str]) -> None:
    dataset, settings = scores.dataset, results.settings
    section.table(
        f"{dataset}_table_2",
        tables.table_2(results, scores, methods),
        f"The paper's Table 2 on {dataset}: median [25th; 75th percentile]. * p < 0.05 and "
        "** p < 0.01 in a rank-sum test against the reference, whose SNR is the raw one.",
    )
    rate = "fhr_error" if scores.values("fhr", REFERENCE).notna().any() else "fhr"
    section.figure(
        f"{dataset}_scores",
        score_boxes(scores, methods, ("snr", rate, "true_snr")),
        f"Every method on {dataset}. Boxes show the median and quartiles.",
        key=bool(published_table(dataset)),
    )
    shown = _shown_filter(results)
    trial = results.example(dataset, SoundTrial)
    filtered = outputs_of([m for m in filters(settings) if m.name == shown], trial, BLIND)[shown]
    if dataset == "synthetic":
        signals = (trial.noisy, filtered, trial.clean)
        section.picture = before_and_after(*signals, trial.fs, "simulated heart sounds", shown)
    section.figure(
        f"{dataset}_example",
        figures.example(trial, shown, filtered, delineate(filtered, trial.fs, settings)),
        f"The middle of {trial.record} before and after {shown}, and the rate from each S1 "
        "interval.",
    )


def _shown_filter(results: Results) -> str:
    names = [cell.name for cell in results.settings.of(Fpcg).grid.cells()]
    return BEST if BEST in names else names[0]


def _optimal_filter(section: Section, results: Results, scores: Scores) -> None:
    p = tables.p_values(results, scores.dataset, "reference", "fhr")
    is_simulated = results.eval_sets[scores.dataset].is_simulated
    candidates = {name: p[name] for name in PAPER_FILTERS if name in p}
    chosen = select(scores, candidates, results.settings.of(Statistics).alpha)
    if chosen is None:
        return
    small = too_small(chosen.records, SIZES[SYNTHETIC if is_simulated else RECORDED])
    steps = {
        "FHR does not differ significantly from the reference": chosen.keep_fhr,
        "Of those, the highest median SNR, to 0.1 dB": chosen.highest_snr,
        "Of those, the smallest median FHR error": chosen.optimal,
    }
    left = [", ".join(names) or "none" for names in steps.values()]
    section.table(
        f"{scores.dataset}_optimal",
        pd.DataFrame({"Step": list(steps), "Filters left": left}),
        f"By the paper's rule, on {scores.dataset} {chosen.outcome}."
        + (f" The sample is {small}." if small and chosen.keep_fhr else ""),
    )


def _agreement(section: Section, results: Results, scores: Scores, methods: list[str]) -> None:
    dataset, margin = scores.dataset, results.settings.of(Fpcg).equivalence_bpm
    errors, shown = tables.rate_errors(scores, methods), _shown_filter(results)
    snr = {m: number(median(scores.values("snr", m))) for m in ("raw", "bandpass", shown)}
    section.finding(
        f"On {dataset}, {shown} takes the paper's SNR from {snr['raw']} to {snr[shown]} dB "
        f"(the band-pass alone: {snr['bandpass']}). Median absolute FHR error: "
        f"{_miss(errors[shown])} with {shown} and our rebuilt delineator, "
        f"{_miss(errors[TRACKER])} with "
        "our tracker."
    )
    section.table(
        f"{dataset}_agreement",
        tables.agreement(results, scores, methods),
        f"Agreement with the reference rate, record by record, on {dataset}. No rate found counts "
        f"as a miss. A small p shows that the mean error is within ±{margin:g} bpm.",
    )
    tests = {row.a: row for row in results.tests_of(dataset, "agreement").itertuples()}
    noise, ours = (number(median(scores.values("fhr", method))) for method in (NOISE, shown))
    section.finding(
        f"On {dataset}, that delineator finds {ours} bpm after {shown}, and {noise} bpm in "
        f"band-passed white noise. Record by record, {shown}'s rates correlate with the reference "
        f"at {number(tests[shown].effect)}."
    )
    drawn = ["bandpass", shown, NOISE, OURS, TRACKER, *(m for m in results.added if m in methods)]
    section.figure(
        f"{dataset}_bland_altman",
        figures.bland_altman(scores, {m: errors[m] for m in drawn}, margin),
        f"Bland–Altman plots on {dataset}: the bias (solid), the 95 % limits of agreement "
        f"(dotted) and ±{margin:g} bpm (grey).",
        key=published_table(dataset) is EXPERIMENTAL,
    )


def _miss(errors: pd.Series) -> str:
    """No answer counts as the worst error."""
    middle = median(errors.abs().fillna(math.inf))
    return f"{number(middle)} bpm" if math.isfinite(middle) else "mostly no rate"


def _details(section: Section, results: Results, scores: Scores, methods: list[str]) -> None:
    dataset = scores.dataset
    if "true_snr" in scores.metrics():
        section.table(
            f"{dataset}_truth",
            score_table(
                scores, methods, ("true_snr", "tpr", "precision", "s2_tpr", "s2_precision")
            ),
            "Against the simulated truth. On PhysioNet's simulated records, the delineator's "
            "authors report 0.88 and 0.91 for S1, and 0.77 and 0.99 for S2.",
        )
    section.table(
        f"{dataset}_records",
        tables.per_record(scores, methods),
        f"Each record of {dataset}: its rates and, where it has a reference, the absolute FHR "
        "error of every method in bpm.",
        folded=True,
    )
    if len(added := results.tests_of(dataset, "added")):
        caption = f"Our own and added methods against raw and F1, on {dataset}."
        section.table(f"{dataset}_added", comparison_table(added), caption)
    for analysis, title in _ANALYSES.items():
        if len(tests := results.tests_of(dataset, analysis)):
            name = f"{dataset}_tests_{analysis}"
            section.table(name, comparison_table(tests), f"{title}, on {dataset}.", folded=True)


SECTION: Writer = write
