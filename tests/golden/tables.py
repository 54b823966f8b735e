"""The golden tables of a run. To renew them: python tests/golden/tables.py RESULTS

RESULTS must come from `fetalbench run --quick --data DIR`. Renew them only together with a change
that is meant to alter a score, and say in its commit why the score changes.
"""

import sys
from pathlib import Path

import pandas as pd

FOLDER = Path(__file__).parent
SCORE_KEY = ["dataset", "record", "track", "method"]
TEST_KEY = ["analysis", "dataset", "track", "metric", "group", "a", "b"]


def _read(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def scores(results, study):
    """A row per record and method, and a column per score. An undefined score is `nan`."""
    long = _read(next((results / study).glob("metrics.csv*")))
    if study == "leaderboard":  # the only one that uses a data set for several tasks
        is_new = long["task"].isin(["extract", "detect", "detect-sounds"])
        long.loc[is_new, "dataset"] += " " + long["task"]
    long["value"] = [f"{float(value or 'nan'):.7g}" for value in long["value"]]
    wide = long.set_index([*SCORE_KEY, "metric"])["value"].unstack(sort=False).fillna("")
    return wide.reindex(pd.MultiIndex.from_frame(long[SCORE_KEY].drop_duplicates())).reset_index()


def comparisons(results, study):
    """The tests on simulated data; those on real data depend on which records are at hand."""
    tests = _read(results / study / "tests.csv").query("dataset == 'synthetic'")
    p = [f"{float(value or 'nan'):.4g}" for value in tests["p_adjusted"]]
    return tests[[*TEST_KEY, "n", "test"]].assign(p_adjusted=p)


def verdicts(results):
    claims = _read(results / "claims.csv").query("dataset == 'synthetic'")
    return claims[["id", "dataset", "verdict", "verdict_subjects"]]


def golden(name):
    return _read(FOLDER / f"{name}.csv")


if __name__ == "__main__":
    results = Path(sys.argv[1])
    verdicts(results).to_csv(FOLDER / "verdicts.csv", index=False)
    for study in sorted(path.parent.name for path in results.glob("*/metrics.csv")):
        scores(results, study).to_csv(FOLDER / f"{study}_scores.csv", index=False)
        comparisons(results, study).to_csv(FOLDER / f"{study}_tests.csv", index=False)
