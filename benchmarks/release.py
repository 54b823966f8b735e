"""What users wait for, beside the first release, which is installed for the purpose."""

import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import print_header, print_row
from benchmarks.processes import Cost, cost_of, write_leads

RELEASE = "cabe593"
ROOT = Path(__file__).parents[1]
THEIRS = ROOT / ".first-release"
PINNED = "--compile-bytecode -r envs/requirements.txt -e ."
PAPERS = ("fecg", "fpcg", "extraction", "compression")
METHOD = 'STUDY = "fecg"\n\n\ndef denoise(x, fs, beats=None):\n    return {} * x\n'

HELP, EDIT = "`--help`", "from an edit of a trivial method to its rank"
MOST_S = {HELP: 0.3, EDIT: 15.0}  # these targets are times, and the others are ratios

Row = tuple[str, float, float, str, float]  # what, ours, theirs, their unit, the target


def first_release() -> Path:
    """Its Python, with the versions that it pinned."""
    python, uv = THEIRS / ".venv/bin/python", [sys.executable, "-m", "uv", "--quiet"]
    if not (THEIRS / ".venv/ready").exists():
        shutil.rmtree(THEIRS, ignore_errors=True)
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, THEIRS], check=True)
        for command in (
            ["git", "checkout", "--quiet", RELEASE],
            [*uv, "venv", "--python", sys.executable],
            [*uv, "pip", "install", "--python", python, *PINNED.split()],
            [python, "-m", "compileall", "-q", "src"],
        ):
            subprocess.run(command, cwd=THEIRS, check=True)
        (THEIRS / ".venv/ready").touch()
    return python


def _rows(both: Callable[..., list[Cost]], folder: Path) -> Iterator[Row]:
    def least(*arguments: object) -> list[float]:
        """Of three turns each. The first may have to compile."""
        turns = zip(*(both(*arguments) for _ in range(3)), strict=True)
        return [min(cost.wall_s for cost in costs) for costs in turns]

    def run(name: str, *arguments: object) -> list[Cost]:
        return both("run", *arguments, "--workdir", name, "--cores", 2)

    def spent() -> list[tuple[float, float]]:
        """For each side, the processor time in the logs of the papers' jobs, and their disk."""
        return [_spent(folder / side / "papers/results") for side in ("ours", "theirs")]

    yield HELP, *least("--help"), "s", MOST_S[HELP]
    yield "`ecg` on a minute", *least("ecg", write_leads(folder / "1.csv", 1), "--out", "o"), "s", 1
    both("ecg", write_leads(folder / "5.csv", 5), "--out", "o")  # long files have their own kernels
    ours, theirs = both("ecg", write_leads(folder / "60.csv", 60), "--out", "o")
    yield "`ecg` on an hour", ours.wall_s, theirs.wall_s, "s", 0.2
    yield "its memory", ours.megabytes, theirs.megabytes, "MB", 1
    run("compiling", "--quick")
    yield "`--quick`", *(cost.wall_s for cost in run("quick", "--quick")), "s", 0.5
    yield "the default run", *(cost.wall_s for cost in run("full")), "s", 1
    for gain in (0.5, 0.6):
        for side in ("ours", "theirs"):
            (methods := folder / side / "full/workflow/methods").mkdir(parents=True, exist_ok=True)
            (methods / "mine.py").write_text(METHOD.format(gain))
        edited = run("full")
    yield EDIT, *(cost.wall_s for cost in edited), "s", MOST_S[EDIT]
    papers = (cost.processor_s for cost in run("papers", *PAPERS))
    yield "the four papers' studies, processor time", *papers, "s", 0.5
    before = spent()
    run("papers", *PAPERS, "--replicates", 2)
    more = [(b[0] - a[0], b[1] - a[1]) for a, b in zip(before, spent(), strict=True)]
    yield "a further replicate, processor time", more[0][0], more[1][0], "s", 0.5
    yield "its disk", more[0][1], more[1][1], "MB", 0.5


def _spent(results: Path) -> tuple[float, float]:
    """Seconds and megabytes. Drawing is left out, since it is done once however many replicates."""
    logs = (log.read_text() for log in results.glob("logs/*/*/**/*.log"))
    seconds = sum(float(s) for text in logs for s in re.findall(r"Used ([\d.]+) s", text))
    return seconds, sum(path.stat().st_size for path in results.rglob("*")) / 1e6


def main() -> int:
    pythons, missed = {"ours": sys.executable, "theirs": first_release()}, 0
    print_header("work", "ours", "first release", "ratio", "target")
    with TemporaryDirectory() as name:
        folder = Path(name)
        for side in pythons:
            (folder / side).mkdir()

        def both(*arguments: object) -> list[Cost]:
            return [cost_of(*arguments, python=p, cwd=folder / side) for side, p in pythons.items()]

        for what, ours, theirs, unit, target in _rows(both, folder):
            most, goal = (
                (target, f"{target:g} s") if what in MOST_S else (target * theirs, f"{target:g}")
            )
            times = (f"{value:.3g} {unit}" for value in (ours, theirs))
            print_row(what, *times, f"{ours / theirs:.2f}", goal + ", missed" * (ours > most))
            missed |= ours > most
    return missed
