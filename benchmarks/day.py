"""`ecg` on 24 hours of four leads, beside one hour. It needs 15 GB of disk for a while."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import print_header, print_row
from benchmarks.processes import cost_of, write_leads

MOST_MB, MOST_GROWTH = 2000, 1.1


def main() -> int:
    print_header("hours", "time", "processor time per hour", "memory")
    costs = {}
    for hours in (1, 24):
        with TemporaryDirectory() as name:
            file = write_leads(Path(name, "leads.csv"), 60 * hours)
            costs[hours] = cost = cost_of("ecg", file, "--out", Path(name, "out"))
        print_row(
            hours,
            f"{cost.wall_s:.0f} s",
            f"{cost.processor_s / hours:.0f} s",
            f"{cost.megabytes:.0f} MB",
        )
    return int(
        costs[24].megabytes > MOST_MB or costs[24].wall_s > MOST_GROWTH * 24 * costs[1].wall_s
    )
