"""The study's part of the report."""

import math

import pandas as pd

from fetalbench.evaluate.judges import too_small
from fetalbench.evaluate.loop import outputs_of
from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.scoring import BLIND
from fetalbench.methods.builtin.sound_filters.grid import PAPER_FILTERS
from fetalbench.metrics.sounds import crest_snr, highest_crest_snr
from fetalbench.recording import Floats
from fetalbench.report.conditions import Condition, raw_median, sample_size, write_conditions
from fetalbench.report.findings import write_findings
from fetalbench.report.results import (
    Results,
    Writer,
    added_findings,
    comparison_table,
    median_record,
    score_boxes,
    score_table,
)
from fetalbench.report.section import Section
from fetalbench.settings.shared import Statistics
from fetalbench.stats.describe import median
from fetalbench.stats.wording import counted, number
from fetalbench.studies.fpcg import figures, tables
from fetalbench.studies.fpcg.analysis import SIZES, SYNTHETIC
from fetalbench.studies.fpcg.design import (
    BEST,
    FILTERED_NOISE,
    GENTLE,
    NOISE,
    OURS,
    REFERENCE,
    TRACKER,
    reading_name,
)
from fetalbench.studies.fpcg.findings import POINTS, QUESTIONS
from fetalbench.studies.fpcg.published import EXAMPLES, EXPERIMENTAL, published_table
from fetalbench.studies.fpcg.rates import select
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


def write(section: Section, results: Results) -> None:
    write_findings(section, results, QUESTIONS, POINTS)
    write_conditions(section, results, _CONDITIONS)
    section.text(
        "Tomassini and colleagues band-pass the sounds, threshold their wavelet details in 18 "
        "ways, and find the first heart sounds (S1) with PCG-Delineator, which we rebuilt from its "
        "abstract. Their SNR is a crest factor, which also rises when beats are erased. We add "
        "rows for no processing (raw), the band-pass alone, our own cleaning (auto) and white "
        "noise as a control; these never compete for the optimal filter."
    )
    section.text(
        "On simulated sounds, their Table 2 gives F1 a rate of 138.7 bpm and an SNR of 25.9 dB. A "
        "signal between 20 and 120 Hz with so many peaks above 30 % of its maximum scores at most "
        f"about {highest_crest_snr(138.7, 0.3, 100):.0f} dB. So their delineator may lower or "
        "adapt that threshold, or their rate may skip gaps. The paper mentions neither."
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
        _example(section, results, scores)
        if scores.values("fhr", REFERENCE).notna().any():
            _readings(section, results, scores, methods)
            _optimal_filter(section, results, scores)
            _agreement(section, results, scores, methods)
        if dataset == "synthetic":
            _erased(section, results, scores)
        _details(section, results, scores, methods)
        section.yours += added_findings(results, scores, BEST)


def _counts(scores: Scores, methods: list[str]) -> str:
    unknown = scores.values("fhr", REFERENCE).isna().sum()
    silent = {method: scores.values("fhr", method).isna().sum() for method in methods}
    each = ", ".join(f"{method} {count}" for method, count in silent.items() if count)
    return (
        f"Records without a reference rate: {unknown}. Records in which fewer than two S1 were "
        f"found: {each or 'none, with any method'}. Both kinds keep their rows."
    )


def _reproduction(section: Section, results: Results, scores: Scores, methods: list[str]) -> None:
    dataset = scores.dataset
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


def _example(section: Section, results: Results, scores: Scores) -> None:
    """The paper's own example if this run has it, and else the first record."""
    dataset, shown = scores.dataset, _shown_filter(results)
    record = theirs = ""
    if dataset in EXAMPLES:
        place, named, before_db, after_db = EXAMPLES[dataset]
        raw = scores.values("snr", "raw").droplevel("subject")
        if (wanted := named or raw.idxmax()) in raw:
            record = wanted
            theirs = f" In the paper's Fig. {place}, F1 takes it from {before_db} to {after_db} dB."
    trial = results.example(dataset, SoundTrial, record)
    filtered = _filtered(results, trial, [shown])[shown]
    before, after = (number(crest_snr(x)) for x in (trial.noisy, filtered))
    section.figure(
        f"{dataset}_example",
        figures.example(trial, shown, filtered, delineate(filtered, trial.fs, results.settings)),
        f"The middle of {trial.record} before and after {shown}, and the rate from each S1 "
        f"interval. The record's SNR goes from {before} to {after} dB.{theirs}",
        key=bool(theirs),
    )


def _filtered(results: Results, trial: SoundTrial, names: list[str]) -> dict[str, Floats]:
    outputs = outputs_of([m for m in filters(results.settings) if m.name in names], trial, BLIND)
    return {name: outputs[name] for name in names if name in outputs}


def _shown_filter(results: Results) -> str:
    names = [cell.name for cell in results.settings.of(Fpcg).grid.cells()]
    return BEST if BEST in names else names[0]


def _erased(section: Section, results: Results, scores: Scores) -> None:
    shown, options = _shown_filter(results), results.settings.of(Fpcg).delineator
    trial = results.example(
        scores.dataset, SoundTrial, median_record(scores, "beats_surviving", shown)
    )
    outputs = _filtered(results, trial, ["bandpass", GENTLE, shown])
    section.figure(
        f"{scores.dataset}_erased",
        figures.erased(scores, trial, outputs, options.tolerance_s),
        f"The beats that survive each filter: in {trial.record}, the median record for {shown}, "
        "and in every record. Amplitudes are in per cent of the raw peak. A beat survives if it "
        "keeps 1 % of the output's largest magnitude.",
        key=True,
    )


def _readings(section: Section, results: Results, scores: Scores, methods: list[str]) -> None:
    dataset, shown = scores.dataset, _shown_filter(results)
    is_whole = published_table(dataset) and set(PAPER_FILTERS) <= set(methods)
    for reading, longest_s in results.settings.of(Fpcg).delineator.readings().items():
        ours, true, noise = (
            number(median(scores.values(f"fhr{reading}", name)))
            for name in (shown, REFERENCE, FILTERED_NOISE if shown == BEST else NOISE)
        )
        text = (
            f"On {dataset}, with {reading_name(longest_s)}, the median rate is {ours} bpm after "
            f"{shown}, against a reference of {true}; filtered white noise gives {noise}."
        )
        if is_whole:
            distance = number(tables.distance_bpm(scores, reading))
            text += f" The quartiles of the 18 filters are {distance} bpm (RMS) from the paper's."
        section.finding(text)
    section.table(
        f"{dataset}_readings",
        tables.readings(results, scores, methods),
        f"The rate on {dataset} under each reading of the paper: median [25th; 75th percentile], "
        "with stars as in Table 2.",
    )


def _optimal_filter(section: Section, results: Results, scores: Scores) -> None:
    size = SIZES[SYNTHETIC if results.eval_sets[scores.dataset].is_simulated else RECORDED]
    steps = (
        "FHR does not differ significantly from the reference",
        "Of those, the highest median SNR, to 0.1 dB",
        "Of those, the smallest median FHR error",
    )
    table, caption = pd.DataFrame({"Step": steps}), f"The paper's rule on {scores.dataset}."
    for reading, longest_s in results.settings.of(Fpcg).delineator.readings().items():
        p = tables.p_values(results, scores.dataset, "reference", f"fhr{reading}")
        candidates = {name: p[name] for name in PAPER_FILTERS if name in p}
        chosen = select(scores, candidates, results.settings.of(Statistics).alpha, reading)
        if chosen is None:
            return
        left, name = (chosen.keep_fhr, chosen.highest_snr, chosen.optimal), reading_name(longest_s)
        table["Filters left" + f", {name}" * bool(reading)] = [", ".join(n) or "none" for n in left]
        small = chosen.keep_fhr and too_small(chosen.records, size)
        caption += f" With {name}, {chosen.outcome}" + (
            f"; the sample is {small}." if small else "."
        )
    section.table(f"{scores.dataset}_optimal", table, caption)


def _agreement(section: Section, results: Results, scores: Scores, methods: list[str]) -> None:
    dataset, margin = scores.dataset, results.settings.of(Fpcg).equivalence_bpm
    errors, shown = tables.rate_errors(scores, methods), _shown_filter(results)
    snr = {m: number(median(scores.values("snr", m))) for m in ("raw", "bandpass", shown)}
    section.finding(
        f"On {dataset}, {shown} takes the paper's SNR from {snr['raw']} to {snr[shown]} dB "
        f"(the band-pass alone: {snr['bandpass']}). Median absolute FHR error: "
        f"{_miss(errors[shown])} with {shown} and the delineator, {_miss(errors[TRACKER])} with "
        "our tracker."
    )
    section.table(
        f"{dataset}_agreement",
        tables.agreement(results, scores, methods),
        f"Agreement with the reference rate, record by record, on {dataset}. No rate found counts "
        f"as a miss. A small p shows that the mean error is within ±{margin:g} bpm.",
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
            "Against the simulated truth. On outputs of 12.9 to 17.9 dB, like F3's, the "
            "delineator's authors report 0.88 and 0.91 for S1, and 0.77 and 0.99 for S2.",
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
