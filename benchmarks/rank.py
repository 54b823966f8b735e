"""From an edit of a trivial detector to its rank on cinc2013, beside a run of all detectors."""

import csv
import os
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.processes import cost_of

TARGET_S, EDITS = 10, 3
DETECTOR = """TASK = "detect"


def detect(abdominal, fs, thoracic=None):
    return list(range(100, len(abdominal), round({interval_s} * fs)))
"""


def main() -> int:
    data = Path(os.environ.get("FETALBENCH_DATA") or "data").resolve()
    dataset = "cinc2013" if (data / "cinc2013").is_dir() else "hard"
    if dataset == "hard":
        print("FETALBENCH_DATA names no folder with cinc2013, so the simulated set stands in.\n")
    with TemporaryDirectory() as scratch:
        (method := Path(scratch, "workflow/methods/mine.py")).parent.mkdir(parents=True)
        run = ["run", "leaderboard", "--task", "detect", "--dataset", dataset, "--cores", 2]
        run += ["--workdir", scratch, *(["--data", data] if dataset != "hard" else [])]

        def edited(number: int) -> float:
            method.write_text(DETECTOR.format(interval_s=0.4 + number / 100))
            return cost_of(*run, "--method", "mine").wall_s

        first_s, edit_s = edited(0), min(edited(number + 1) for number in range(EDITS))
        with Path(scratch, "results/leaderboard/protocol.csv").open() as file:
            rows = [row for row in csv.DictReader(file) if row["dataset"] == dataset]
        [rank] = [row["rank"] for row in rows if (row["method"], row["metric"]) == ("mine", "f1")]
        were_run = {row["method"] for row in rows if row["source"] == "run"}
        all_s = cost_of(*run).wall_s
    print(f"| on `{dataset}` | time | ratio | target |\n|---|---|---|---|")
    print(f"| all detectors | {all_s:.3g} s | 1 | |")
    print(f"| a trivial detector, the first time | {first_s:.3g} s | {first_s / all_s:.2f} | |")
    print(f"| from its edit to its rank | {edit_s:.3g} s | {edit_s / all_s:.2f} | {TARGET_S} s |")
    print(f"\nIts rank is {rank or 'missing'}, and these were run: {', '.join(were_run)}.")
    return int(edit_s > TARGET_S or not rank or were_run != {"mine"})
