"""The study's part of the report."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from fetalbench.datasets.dataset import Item
from fetalbench.datasets.simulated.pregnancies import Pregnancies, mixture
from fetalbench.evaluate.loop import outputs_of
from fetalbench.evaluate.scores import Scores
from fetalbench.evaluate.scoring import BLIND
from fetalbench.report.conditions import Condition, raw_median, sample_size, write_conditions
from fetalbench.report.findings import write_findings
from fetalbench.report.results import Results, Writer, comparison_table, median_record, score_table
from fetalbench.report.section import Section
from fetalbench.stats.describe import median
from fetalbench.stats.wording import counted, interval, median_iqr, number, p_value
from fetalbench.studies.extraction import figures, published
from fetalbench.studies.extraction.design import (
    AMPLITUDES,
    CANCELLERS,
    DIRECTIONS,
    LEADS,
    METHODS,
    TESTED,
    chains,
)
from fetalbench.studies.extraction.findings import POINTS, QUESTIONS
from fetalbench.studies.extraction.scoring import LeadTrial, compared

_REAL_SIR = "−13.1 to −8.5, by kind of lead"
_BY_ANGLE = (
    " The directions of these leads are unknown. So the angle between the mother's QRS in a "
    "bipolar lead and in the first chest lead stands for them: under 30° is horizontal, and over "
    "60° vertical. That favours sr on the horizontal rows, so they decide no claim."
)
_CONDITIONS = [
    Condition("Simulated: leads (fetuses)", "400 (20)", "synthetic", sample_size),
    *(
        Condition(
            f"Simulated: SIR, {lead} (dB)",
            published.TABLE_1["synthetic", lead, "raw"]["sir"],
            "synthetic",
            raw_median("sir", lead),
        )
        for lead in LEADS
    ),
    *(
        Condition(figure, printed, dataset, ours)
        for dataset in ("baldazzi", "ninfea", "nifecgdb", "daisy")
        for figure, printed, ours in (
            ("Real: leads (women)", "112 (20)", sample_size),
            ("Real: SIR (dB)", _REAL_SIR, raw_median("sir")),
        )
    ),
    Condition("Real: fetal QRS (µV)", "20 to 38", "ninfea", raw_median("fetal_amplitude")),
    Condition("Real: maternal QRS (µV)", "77 to 142", "ninfea", raw_median("maternal_amplitude")),
]


def write(section: Section, results: Results) -> None:
    write_findings(section, results, QUESTIONS, POINTS)
    write_conditions(section, results, _CONDITIONS)
    section.text(
        "Sulas and colleagues cancel the mother's ECG with a QRD-RLS filter that has one thoracic "
        "reference (sr) or three (mr). We add template subtraction, which needs none. Their "
        "printed attenuations do not follow from their amplitudes by their formula, but fit a "
        "natural logarithm. Ours follow the formula, so compare the amplitudes. Their simulated "
        "amplitudes have an arbitrary scale."
    )
    simulated = results.settings.of(Pregnancies)
    section.text(
        "The authors warn that their simulated results contradict their real ones in places, and "
        "should be taken with caution. So should ours. Our electrodes are fitted to their raw "
        "amplitudes, and are not 45° apart. The noise is offset from their stated ratios by "
        f"{number(simulated.noise_offset_db)} dB, since FECGSYN delivers three sources 9.5 dB "
        "under the ratio asked for. The paper found its chest leads uncorrelated with the fetus. "
        f"Ours get {100 * simulated.chest_leak:g} % of the fetal signal that the torso conducts."
    )
    section.figure(
        "geometry",
        figures.geometry(results.settings.of(Pregnancies).electrodes()),
        "The simulated torso from above, and unrolled.",
        key=True,
    )
    section.figure(
        "components",
        figures.components(mixture(Item("synthetic", 0, 0), results.settings)),
        "The parts of the first simulated mixture, on its four abdominal leads.",
    )
    for dataset, scores in results.scores.items():
        section.heading(f"On {dataset}: {counted(len(scores.records()), 'lead')}")
        if not results.eval_sets[dataset].is_simulated:
            section.text(results.about(dataset))
        section.finding(sir_finding(scores))
        _figures(section, results, scores)
        _tables(section, results, scores)
    _single_reference(section, results)
    _chains(section, results, results.scores["synthetic"])


def sir_finding(scores: Scores) -> str:
    """Medians over the same leads, since only some recordings may have thoracic ones."""
    table = pd.DataFrame({method: scores.values("sir", method) for method in METHODS})
    scored = table.dropna(axis="columns", how="all")
    common = scored.dropna()
    sir = ", ".join(f"{m} {number(median(common[m]))}" for m in common) or "undefined"
    scope = ""
    if len(common) < len(table):
        scope = f" over the {counted(len(common), 'lead')} that all these methods could take"
    return f"On {scores.dataset}, the median SIR in dB{scope} is: {sir}."


def _figures(section: Section, results: Results, scores: Scores) -> None:
    dataset = scores.dataset
    section.figure(
        f"{dataset}_scores",
        figures.by_lead(scores, [*TESTED, "true_snr"]),
        f"Scores by lead and method on {dataset}. Boxes show the median and quartiles.",
        key=True,
    )
    section.figure(
        f"{dataset}_amplitudes",
        figures.by_lead(scores, [*AMPLITUDES, "fetal_kept"]),
        f"QRS amplitudes by lead and method on {dataset}.",
    )
    record = median_record(scores, "sir")
    whole = results.example(dataset, LeadTrial, record)
    trial = next(lead for lead in whole.leads if lead.record == record)
    outputs = outputs_of(compared(results.settings), whole, BLIND)
    is_real = trial.clean is None
    section.figure(
        f"{dataset}_traces",
        figures.traces(scores, whole, outputs, _spread(len(whole.leads))),
        f"As the paper's {'Figs. 2 and 12' if is_real else 'Fig. 11'}: leads of the recording that "
        f"holds {record}, which has the median raw SIR. Each panel has its own scale. Grey bars "
        "mark "
        + ("fetal beats." if is_real else "fetal beats, and black is the true fetal signal."),
        key=True,
    )
    if is_real and "mr" in outputs and len(trial.beats):
        sir = scores.values("sir", "mr").droplevel("subject")
        clearest = int(
            np.argmax(sir.reindex([lead.record for lead in whole.leads]).fillna(-np.inf))
        )
        section.figure(
            f"{dataset}_beats",
            figures.marked_beats(whole.leads[clearest], outputs["mr"][:, clearest]),
            "As the paper's Fig. 3, but without its Doppler trace: "
            f"{whole.leads[clearest].record}, that recording's clearest lead after mr, with the "
            "reference beats in grey.",
        )


def _kind(results: Results, dataset: str) -> str:
    """The half of the paper's tables that a data set stands beside."""
    return "synthetic" if results.eval_sets[dataset].is_simulated else "real"


def _spread(count: int) -> list[int]:
    """Four of so many leads, from the first to the last, and so of every kind."""
    return sorted({round(place) for place in np.linspace(0, count - 1, len(LEADS))})


def _single_reference(section: Section, results: Results) -> None:
    """Why the paper's advantage of three references may be larger than ours."""

    def printed(dataset: str, method: str) -> list[float]:
        height = partial(published.median_of, _kind(results, dataset), metric="maternal_amplitude")
        return [100 * height(lead, method) / height(lead, "raw") for lead in LEADS]

    def ours(scores: Scores, method: str) -> list[float]:
        groups = scores.groups() or [""]
        lost_db = (median(scores.values("attenuation", method, group=group)) for group in groups)
        return [100 * 10 ** (-db / 20) for db in lost_db]

    def span(shares: list[float]) -> str:
        return " to ".join(dict.fromkeys(f"{end:.0f}" for end in (min(shares), max(shares)))) + " %"

    section.heading("How much of the mother does one reference leave?")
    shown = {name: s for name, s in results.scores.items() if "chest_angle" in s.metrics()}
    for dataset, scores in shown.items():
        each = ", by kind of lead," if scores.groups() else ""
        section.finding(
            f"On {dataset}, one reference leaves a median {span(ours(scores, 'sr'))} of the "
            f"mother's QRS{each} and three leave {span(ours(scores, 'mr'))}. In the paper they "
            f"leave {span(printed(dataset, 'sr'))} and {span(printed(dataset, 'mr'))}."
        )
    section.figure(
        "single_reference",
        figures.left_by_angle(shown, {dataset: printed(dataset, "sr") for dataset in shown}),
        "The share of the mother's QRS that one reference leaves in each lead. The angle is 0 "
        "where her raw QRS has the shape that it has in the reference, and 90 where the two do not "
        "correlate. The grey band spans the paper's medians for its four leads.",
        key=True,
    )


def _tables(section: Section, results: Results, scores: Scores) -> None:
    dataset = scores.dataset
    kind = _kind(results, dataset)
    section.table(
        f"{dataset}_table_1",
        _table_1(scores, kind),
        f"The paper's Table 1 beside ours on {dataset}: median [25th; 75th percentile]."
        + _BY_ANGLE * bool(_by_angle(scores)),
    )
    number_in_paper = 3 if kind == "synthetic" else 2
    section.table(
        f"{dataset}_table_{number_in_paper}",
        _p_table(results.tests_of(dataset, "references"), kind),
        f"The paper's Table {number_in_paper} beside ours on {dataset}: p of sr against mr.",
    )
    section.table(
        f"{dataset}_tests",
        comparison_table(results.tests_of(dataset, "references", "template", "raw", "leads")),
        f"Every test on {dataset}, with effect sizes and intervals.",
        folded=True,
    )


def _by_angle(scores: Scores) -> dict[str, pd.Index]:
    """The bipolar leads of unknown direction, under the direction that their angle suggests."""
    groups = scores.groups()
    if set(DIRECTIONS) & set(groups) or groups == ["unipolar"]:
        return {}
    angles = scores.values("chest_angle", "raw", group="bipolar" if groups else "")
    thirds = np.minimum(angles // 30, 2)
    order = enumerate(("horizontal", "oblique", "vertical"))
    return {lead: angles.index[thirds == third] for third, lead in order if any(thirds == third)}


def _table_1(scores: Scores, kind: str) -> pd.DataFrame:
    rows, by_angle = [], _by_angle(scores)
    groups = scores.groups() or [""]
    for group, method in product(dict.fromkeys([*groups, *LEADS]), METHODS):
        start = {"Lead": group or "all", "Method": method}
        if group in groups:
            ours = {m: median_iqr(scores.values(m, method, group=group)) for m in published.METRICS}
            rows.append(start | {"Source": "ours"} | ours)
        elif (leads := by_angle.get(group)) is not None:
            ours = {
                m: median_iqr(scores.values(m, method).reindex(leads)) for m in published.METRICS
            }
            rows.append(start | {"Source": f"ours, {len(leads)} by angle"} | ours)
        if printed := published.TABLE_1.get((kind, group, method)):
            rows.append(start | {"Source": "paper"} | printed)
    return pd.DataFrame(rows).fillna("").rename(columns=scores.label)


def _p_table(tests: pd.DataFrame, kind: str) -> pd.DataFrame:
    ours = {(row.group, row.metric): p_value(row.p) for row in tests.itertuples()}
    rows = []
    for group in dict.fromkeys([*tests["group"], *published.P_VALUES[kind]]):
        row = {"Lead": group or "all"}
        for metric, printed in zip(
            TESTED, published.P_VALUES[kind].get(group, [""] * 3), strict=True
        ):
            row |= {f"{metric}, paper": printed, f"{metric}, ours": ours.get((group, metric), "")}
        rows.append(row)
    return pd.DataFrame(rows)


def _chains(section: Section, results: Results, scores: Scores) -> None:
    def middle(method: str, metric: str = "true_snr") -> float:
        return median(scores.values(metric, method))

    section.heading("Which whole chain is best?")
    section.text(
        "The paper calls for this experiment and does not run it. Each canceller is followed by "
        "each wavelet method, blind, and scored against the true fetal signal."
    )
    ranked = sorted(chains(scores.methods()), key=middle, reverse=True)
    alone = ", ".join(f"{method} {number(middle(method))}" for method in CANCELLERS)
    kept = ", ".join(f"{method} {middle(method, 'fetal_kept'):.0%}" for method in CANCELLERS)
    section.finding(
        f"The best whole chain is {ranked[0]}, with a median true SNR of "
        f"{number(middle(ranked[0]))} dB (cancellers alone: {alone}). "
        f"The share of the fetal signal that each keeps: {kept}."
    )
    section.figure(
        "chains",
        figures.whole_chains(scores),
        "True SNR of each canceller followed by each wavelet method, on the simulated leads.",
        key=True,
    )
    tests = {row.a: row for row in results.tests_of("synthetic", "chains").itertuples()}
    table = score_table(scores, ranked, ("true_snr", "fetal_kept"))
    table["Against the best (dB) [95 % interval]"] = [
        interval(t.difference, t.ci_low, t.ci_high) if (t := tests.get(m)) else "" for m in ranked
    ]
    table["p, corrected"] = [p_value(tests[m].p_adjusted) if m in tests else "" for m in ranked]
    section.table("chains", table, "Whole chains by median true SNR, with Bonferroni's correction.")


SECTION: Writer = write
