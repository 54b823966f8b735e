"""Extractors and detectors, added as a user would."""

import json
import re

import pandas as pd
import pytest

SMALL = """
leaderboard: {stress: {duration_s: 4}, curve: {records: 1, snr_db: [0]}, sounds: {records: 1}}
own_data: [{name: matonia, sheet: lab/samples.csv, studies: [leaderboard], beats_unit: s}]
"""


@pytest.mark.parametrize("flags", [["--rule"], ["--lang", "octave"], []], ids=str)
def test_every_example_passes_its_check(empty, enabled, flags):
    if "octave" in flags:
        enabled("OCTAVE", "Octave")
    tasks = ["extract"] if "--rule" in flags else ["extract", "detect", "detect-sounds"]
    for task in tasks:
        empty.cli("new-method", f"my-{task}", "--task", task, *flags)
    assert empty.cli("methods", "--check").stdout.count(": passes") == len(tasks)


def test_added_methods_are_ranked_and_rerun_nothing_else(slow, empty):
    empty.cli("new-method", "trained", "--task", "detect", "--trained")
    # A user's data set may have the name of one that came later.
    empty.cli("simulate", "ecg", "--out", "lab/a.csv", "--duration", "10")
    (empty.path / "lab/samples.csv").write_text(
        "record,file,subject,beats,truth\na,a.csv,w,a_beats.csv,a_truth.csv\n"
    )
    empty.configure(SMALL)
    empty.cli("new-method", "ts-pca", "--task", "fecg")
    run = ("leaderboard", "--quick")
    output = empty.cli("run", *run).stdout
    assert re.search(r"Your trained has no rank on hard \(F1 0\.[6-9]", output)

    results = empty.results / "leaderboard"
    metrics = pd.read_csv(results / "metrics.csv", dtype={"group": str, "note": str})
    own = metrics[metrics["dataset"].str.startswith("matonia")]
    assert set(zip(own["dataset"], own["task"], strict=True)) == {
        (name, task) for name in ("matonia", "matonia-single") for task in ("extract", "detect")
    }
    assert own.query("metric == 'true_snr' and method == 'ts-pca'")["value"].notna().sum() == 8
    tasks = pd.read_csv(results / "tables/tasks.csv").set_index(["task", "dataset", "method"])
    assert tasks.loc[("detect", "hard-single", "esn"), "rank"] == "not applicable"
    f1 = metrics.query("dataset == 'hard' and metric == 'f1' and method == 'trained'")["value"]
    assert tasks.loc[("detect", "hard", "trained"), "score"] == pytest.approx(f1.mean(), abs=1e-5)
    assert "Cerutti" in (results / "tables/paper_trained.bib").read_text()
    assert pd.read_csv(results / "protocol.csv")["rank"].isna().all()
    assert "a quick run" in (results / "tables/paper_trained_protocol.txt").read_text()
    assert (results / "figures/paper_ts-pca.pdf").is_file()
    examples = json.loads((results.parent / "work/leaderboard/section.json").read_text())[
        "examples"
    ]
    first = [example["outputs"][0]["method"] for example in examples]
    assert (first.count("trained"), first.count("ts-pca"), len(first)) == (1, 2, 6)

    empty.cli("new-method", "second", "--task", "detect-sounds")
    summaries = {"test_leaderboard": 1, "plot_leaderboard": 1, "write_report": 1}
    assert empty.planned(*run) == {"score_added": 1} | summaries
