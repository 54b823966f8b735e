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
PAPERS = ("fecg", "fpcg", "extraction", "compression")
METHOD = 'STUDY = "fecg"\n\n\ndef denoise(x, fs, beats=None):\n    return {} * x\n'

Row = tuple[str, float, float, str, float]  # what, ours, theirs, their unit, the highest ratio


def first_release() -> Path:
    """Its Python, with the versions that it pinned."""
    python, uv = THEIRS / ".venv/bin/python", [sys.executable, "-m", "uv", "--quiet"]
    if not (THEIRS / ".venv/ready").exists():
        shutil.rmtree(THEIRS, ignore_errors=True)
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, THEIRS], check=True)
        for command in (
            ["git", "checkout", "--quiet", RELEASE],
            [*uv, "venv", "--python", sys.executable],
            [
                *uv,
                "pip",
                "install",
                "--python",
                python,
                "--compile-bytecode",
                "-r",
                "envs/requirements.txt",
                "-e",
                ".",
            ],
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

    def each(measure: Callable[[Path], float]) -> list[float]:
        return [measure(folder / side / "full/results") for side in ("ours", "theirs")]

    def papers_s(results: Path) -> float:
        logs = (log.read_text() for s in PAPERS for log in (results / "logs" / s).rglob("*.log"))
        return sum(float(s) for text in logs for s in re.findall(r"Used ([\d.]+) s", text))

    def disk_mb(results: Path) -> float:
        return sum(path.stat().st_size for path in results.rglob("*")) / 1e6

    yield "`--help`", *least("--help"), "s", float("inf")
    yield "`ecg` on a minute", *least("ecg", write_leads(folder / "1.csv", 1), "--out", "o"), "s", 1
    ours, theirs = both("ecg", write_leads(folder / "60.csv", 60), "--out", "o")
    yield "`ecg` on an hour", ours.wall_s, theirs.wall_s, "s", 0.2
    yield "its memory", ours.megabytes, theirs.megabytes, "MB", 1
    run("compiling", "--quick")
    yield "`--quick`", *(cost.wall_s for cost in run("quick", "--quick")), "s", 0.5
    yield "the default run", *(cost.wall_s for cost in run("full")), "s", 1
    yield "the four papers' jobs in it, processor time", *each(papers_s), "s", 0.5
    time_s, sizes = each(papers_s), each(disk_mb)
    run("full", "--replicates", 2)
    more_s = [after - before for after, before in zip(each(papers_s), time_s, strict=True)]
    yield "a further replicate, processor time", *more_s, "s", 0.5
    yield "its disk", *(a - b for a, b in zip(each(disk_mb), sizes, strict=True)), "MB", 0.5
    for gain in (0.5, 0.6):
        for side in ("ours", "theirs"):
            (methods := folder / side / "full/workflow/methods").mkdir(parents=True, exist_ok=True)
            (methods / "mine.py").write_text(METHOD.format(gain))
        edited = run("full", "--replicates", 2)
    yield (
        "from an edit of a trivial method to its rank",
        *(c.wall_s for c in edited),
        "s",
        float("inf"),
    )


def main() -> int:
    pythons, missed = {"ours": sys.executable, "theirs": first_release()}, 0
    print_header("work", "ours", "first release", "ratio", "target")
    with TemporaryDirectory() as name:
        folder = Path(name)
        for side in pythons:
            (folder / side).mkdir()

        def both(*arguments: object) -> list[Cost]:
            return [cost_of(*arguments, python=p, cwd=folder / side) for side, p in pythons.items()]

        for what, ours, theirs, unit, highest in _rows(both, folder):
            most = {"`--help`": 0.3, "from an edit": 15.0}.get(what[:12], highest * theirs)
            goal = f"{highest:g}" if highest < float("inf") else f"{most:g} s"
            times = (f"{value:.3g} {unit}" for value in (ours, theirs))
            print_row(what, *times, f"{ours / theirs:.2f}", goal + ", missed" * (ours > most))
            missed |= ours > most
    return missed
