"""The study's part of the report."""

from dataclasses import replace

import pandas as pd

from fetalbench.evaluate.loop import outputs_of
from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.scoring import ANNOTATED
from fetalbench.methods.builtin.stationary import wavelet_methods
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
from fetalbench.stats.wording import counted
from fetalbench.studies.ecg import EcgTrial
from fetalbench.studies.fecg import design, figures, precursor
from fetalbench.studies.fecg.analysis import ANALYSIS, clear_leads
from fetalbench.studies.fecg.design import SCORES, SHAPE
from fetalbench.studies.fecg.findings import POINTS, QUESTIONS
from fetalbench.studies.fecg.settings import Fecg

_BOXES = "Boxes show the median and quartiles."
_CONDITIONS = [
    Condition("Simulated: signals (fetuses)", "40", "synthetic", sample_size),
    Condition("Simulated: SNR (dB)", "in a data article", "synthetic", raw_median("snr")),
    Condition("Simulated: Acc", "only in a figure", "synthetic", raw_median("acc")),
    *(
        Condition(figure, published, dataset, ours)
        for dataset in ("baldazzi", "cinc2013", "ninfea")
        for figure, published, ours in (
            ("Real: signals (women)", "42 (17) in 2020; 20 (10) in 2019", sample_size),
            ("Real: SNR (dB)", "only in a figure", raw_median("snr")),
            ("Real: Acc by the 2019 protocol", str(precursor.RAW_ACC), raw_median("acc_2019")),
        )
    ),
]


def write(section: Section, results: Results) -> None:
    judged = {name: ANALYSIS.select(s, results.settings) for name, s in results.scores.items()}
    write_findings(section, replace(results, scores=judged), QUESTIONS, POINTS)
    write_conditions(section, results, _CONDITIONS)
    section.text(
        "Baldazzi and colleagues compare the stationary wavelet transform (SWT) with its packet "
        "form (SWPT), at two depths and with three thresholds. They estimate the noise away from "
        "the fetal beats, so we give each method the true ones."
    )
    example = results.example("synthetic", EcgTrial)
    section.figure(
        "transforms",
        figures.two_levels(example),
        "One second of a simulated signal in two levels of each transform. The SWT splits only "
        "the lowest band again; the SWPT splits every band.",
    )
    depth = max(results.settings.of(Fecg).grid.depths)
    section.figure(
        "han_factors",
        figures.han_factors(len(example.noisy), depth),
        f"Three ways to spread Han's threshold over the leaves of the SWPT, at depth {depth}.",
    )
    for dataset, scores in results.scores.items():
        section.heading(f"On {dataset}: {counted(len(scores.records()), 'signal')}")
        section.text(results.about(dataset))
        section.yours += added_findings(results, scores, design.BEST)
        _figures(section, results, scores)
        _tables(section, results, scores)
        _readings(section, scores)


def _figures(section: Section, results: Results, scores: Scores) -> None:
    dataset, methods = scores.dataset, scores.methods()
    grid = results.settings.of(Fecg).grid
    depths = sorted(grid.depths)
    section.figure(
        f"{dataset}_scores",
        score_boxes(scores, methods, ("snr", "acc", "tpr")),
        f"Every method on {dataset}: SWT in blue, SWPT in orange. {_BOXES}",
        key=True,
    )
    if "pearson" in scores.metrics():
        section.figure(
            f"{dataset}_shape",
            score_boxes(scores, methods, SHAPE),
            f"How well each method keeps the shape of the clean beat. {_BOXES}",
            key=True,
        )
    section.figure(
        f"{dataset}_adaptations",
        score_boxes(
            scores,
            ["raw", *(m for depth in depths for m in design.adaptations(depth) if m in methods)],
            ("snr", "acc", "tpr", "pearson"),
        ),
        f"Analysis 0 on {dataset}: the three adaptations of Han's threshold.",
        key=dataset == "cinc2013",
    )
    shown = [metric for metric in ("snr", "acc", "tpr", "spearman") if metric in scores.metrics()]
    section.figure(
        f"{dataset}_depths",
        figures.depth_boxes(scores, depths, shown),
        f"Analysis 3 on {dataset}: each transform at each depth, with the thresholds pooled.",
        key=dataset == "cinc2013",
    )
    section.figure(
        f"{dataset}_2019",
        score_boxes(
            scores, ["raw", *(m for m in design.PRECURSOR if m in methods)], design.SCORES_2019
        ),
        f"The 2019 protocol on {dataset}: 10 s, with noise estimated between fetal beats.",
        key=dataset == "cinc2013",
    )
    trial = results.example(dataset, EcgTrial, median_record(scores, "snr"))
    drawn = wavelet_methods(c for c in grid.cells() if c.adaptation in (None, grid.adaptations[0]))
    outputs = outputs_of(drawn, trial, ANNOTATED)
    section.figure(
        f"{dataset}_traces",
        figures.traces(scores, trial, outputs),
        f"One second of {trial.record}, the signal with the median raw SNR, after each method. "
        f"Grey: the {'raw' if trial.clean is None else 'clean'} signal.",
        key=dataset == "synthetic",
    )


def _readings(section: Section, scores: Scores) -> None:
    table = pd.DataFrame(precursor.SNRS_DB.items(), columns=["Method", "Paper (dB)"])
    for leads, part in (("all", scores), ("clear", clear_leads(scores))):
        for reading in ("gains", "levels"):
            heading = f"{reading.capitalize()}, {leads} {len(part.records())} leads (dB)"
            table[heading] = [precursor.median_snr(part, m, reading) for m in table["Method"]]
    section.table(
        f"{scores.dataset}_2019_readings",
        table,
        f"The 2019 paper's median SNRs beside ours on {scores.dataset}. Its text can be read as "
        "giving gains over raw or levels, and its figure is not at hand, so both are shown. A "
        "clear lead has a raw SNR above 0 dB, as the authors' signals may have had.",
    )


def _tables(section: Section, results: Results, scores: Scores) -> None:
    dataset = scores.dataset
    section.table(
        f"{dataset}_scores",
        score_table(scores, scores.methods(), (*SCORES, "true_snr")),
        f"Scores on {dataset}: median [25th; 75th percentile].",
    )
    if len(added := results.tests_of(dataset, "added")):
        caption = f"Added methods against raw and the papers' best method, on {dataset}."
        section.table(f"{dataset}_added", comparison_table(added), caption)
    analyses = {
        "0": "Analysis 0: the adaptations of Han's threshold",
        "1": "Analysis 1: each method against raw",
        "2": "Analysis 2: SWT against SWPT",
        "3": "Analysis 3: depth against depth",
        "4": "Analysis 4: the six methods of a depth, Bonferroni-corrected",
        "2019": "The tests of the 2019 paper",
    }
    for analysis, title in analyses.items():
        if len(tests := results.tests_of(dataset, analysis)):
            name = f"{dataset}_analysis_{analysis}"
            section.table(name, comparison_table(tests), f"{title}, on {dataset}.", folded=True)


SECTION: Writer = write
