"""The method, the data set and the study of CONTRIBUTING.md, added to a copy of the checkout."""

import re

import numpy as np
import pandas as pd
import wfdb

from fetalbench.simulate.pregnancy import simulate_pregnancy
from fetalbench.support.home import HOME

SMALL = """
fecg: {grid: {depths: [7], transforms: [swt]}, synthetic: {records: 6, duration_s: 3}}
fpcg: {grid: {wavelets: [coif4], thresholds: [universal]}}
leaderboard: {stress: {duration_s: 4}, curve: {snr_db: [0]}, sounds: {records: 1}}
"""


def test_each_example_joins_the_run_and_an_edit_reruns_only_its_jobs(slow, empty, clone):
    page = (HOME / "CONTRIBUTING.md").read_text(encoding="utf-8")
    (clone / "src/fetalbench/studies/pilot").mkdir(exist_ok=True)
    (clone / "src/fetalbench/studies/pilot/__init__.py").touch()
    for path, code in re.findall(r"(?s)```python\n# (\S+)\n(.*?)```", page):
        (clone / path).write_text(code)
    woman = simulate_pregnancy(np.random.default_rng(0), 500, 10)
    (data := empty.path / "data/clinic").mkdir(parents=True)
    names = [f"abd{n}" for n in range(4)]
    wfdb.wrsamp("w", 500, ["uV"] * 4, names, woman.abdominal(), fmt=["16"] * 4, write_dir=data)
    wfdb.wrann("w", "fqrs", woman.fetal_beats, ["N"] * len(woman.fetal_beats), write_dir=data)
    (empty.path / "config.yaml").write_text(SMALL)

    run = ("pilot", "leaderboard", "--quick")
    assert "Pilot.\n  The verdicts are: 1 reproduced." in empty.cli("run", *run).stdout
    assert "\ndetect,clinic,auto," in (empty.results / "leaderboard/tables/tasks.csv").read_text()
    claims = pd.read_csv(empty.results / "claims.csv").set_index("id")
    assert claims.loc["pilot-gain", "verdict"] == "reproduced"
    board = pd.read_csv(empty.results / "leaderboard/tables/leaderboard.csv")
    assert set(board.query("method == 'median'")["dataset"]) == {
        "synthetic",
        "stress",
        "curve",
        "pulses",
    }

    with (clone / "src/fetalbench/methods/builtin/median.py").open("a") as file:
        file.write("# edited\n")
    summaries = {"test_leaderboard": 1, "plot_leaderboard": 1, "write_report": 1}
    assert empty.planned(*run) == {"score_leaderboard": 4} | summaries
