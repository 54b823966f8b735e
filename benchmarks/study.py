"""Each rule's cost and the share that is start-up, where jobs start alone, as on a cluster."""

import os
import re
import resource
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

LARGEST_START_UP_SHARE = 1 / 3
LARGEST_JOB_MB = 1000


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _bare_python_seconds() -> float:
    before = _children_seconds()
    subprocess.run([sys.executable, "-c", "pass"], check=True)
    return _children_seconds() - before


def _run(folder: Path, *flags: str) -> tuple[float, float]:
    """Wall and processor seconds. Each job's log gets the time of every import, however late."""
    command = [sys.executable, "-m", "fetalbench", "run", "--cores", "2", "--workdir", folder]
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1", "FETALBENCH_JOB_SERVER": ""}
    started, before = time.perf_counter(), _children_seconds()
    subprocess.run([*command, *flags], env=environment, capture_output=True, check=True)
    return time.perf_counter() - started, _children_seconds() - before


def _jobs(folder: Path) -> dict[str, list[tuple[float, float, float]]]:
    """Processor seconds, seconds of imports and megabytes of each job, by study and stage."""
    jobs = defaultdict(list)
    for log in sorted((folder / "results/logs").rglob("*.log")):
        text, parts = (
            log.read_text(),
            log.relative_to(folder / "results/logs").with_suffix("").parts,
        )
        seconds, megabytes = re.findall(r"Used ([\d.]+) s of processor time and (\d+) MB", text)[-1]
        imports = sum(map(int, re.findall(r"import time: +(\d+)", text))) / 1e6
        name = f"{parts[0]} scoring" if "builtin" in parts else " ".join(parts[:2])
        jobs[name].append((float(seconds), imports, float(megabytes)))
    return jobs


def main() -> int:
    with TemporaryDirectory() as scratch:
        quick, full = Path(scratch, "quick"), Path(scratch, "full")
        first_s, _ = _run(Path(scratch, "first"), "--quick")  # this one may have to compile
        quick_s, _ = _run(quick, "--quick")
        wall_s, total_s = _run(full)
        jobs = _jobs(full)
    print("| stage | jobs | processor time | largest job |\n|---|---|---|---|")
    for name, costs in jobs.items():
        seconds, _, megabytes = zip(*costs, strict=True)
        print(f"| {name} | {len(costs)} | {sum(seconds):.0f} s | {max(megabytes):.0f} MB |")
    seconds, imports, megabytes = zip(
        *(job for costs in jobs.values() for job in costs), strict=True
    )
    snakemake_s = total_s - sum(seconds)
    starting_s = sum(imports) + len(imports) * _bare_python_seconds()
    share = (snakemake_s + starting_s) / total_s
    print(f"\n--quick: {quick_s:.0f} s ({first_s:.0f} s the first time)")
    print(f"default: {wall_s:.0f} s, using {total_s:.0f} s of processor time")
    print(f"Snakemake {snakemake_s:.0f} s, Python and imports {starting_s:.0f} s: {share:.0%}")
    return int(share >= LARGEST_START_UP_SHARE or max(megabytes) > LARGEST_JOB_MB)
