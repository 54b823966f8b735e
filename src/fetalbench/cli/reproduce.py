"""`fetalbench reproduce`."""

import json
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fetalbench.cli import download, run
from fetalbench.errors import InputError
from fetalbench.support.home import (
    HOME,
    PINNED_RECORDS,
    PUBLISHED_FINDINGS,
    PUBLISHED_RESULTS,
    RESULTS,
)

if TYPE_CHECKING:
    from fetalbench.runner.reproduce import Agreement, File

# On two cores, on the faster and the slower processor of docs/reference/speed.md.
_SHORT_MIN, _FURTHER_MIN, _TRAINING_MIN = (7, 13), (35, 55), (10, 25)
_DIFFERENCES_SHOWN = 40


def command(
    passed_on: Annotated[
        list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE ARGS]", show_default=False)
    ] = None,
    data: download.Data = Path("data"),
    mirror: download.Mirror = None,
    short: Annotated[
        bool, typer.Option("--short", help="Leave out the replicates and the other assumptions.")
    ] = False,
    workdir: run.Workdir = Path("reproduction"),
    cores: run.Cores = None,
    slurm: run.Slurm = False,
    verbose: run.Verbose = False,
) -> None:
    """Fetch the records of our published run, run it again, and compare the results."""
    from fetalbench.datasets.download import check_mirror
    from fetalbench.datasets.registry import downloads
    from fetalbench.runner import reproduce

    check_mirror(mirror)
    if passed_on and passed_on != run.after_dashes():
        raise InputError(f"reproduce takes no {passed_on[0]!r}. It runs every study.")
    if not PUBLISHED_FINDINGS.is_file():
        raise InputError(f"{PUBLISHED_FINDINGS} is missing. Restore it, or install again.")
    run.prepare(workdir, slurm)
    stored, can_train = json.loads(PUBLISHED_FINDINGS.read_bytes()), bool(find_spec("torch"))
    files = reproduce.published_files(PUBLISHED_RESULTS)
    held = reproduce.present(files, data)
    wanted = {
        name: its
        for name in dict.fromkeys(file.dataset for file in files)
        if (its := [file for file in files if file.dataset == name and file not in held])
    }
    _announce(wanted, len(held), data, short, can_train, workdir)
    origins = {
        name: replace(origin, names=tuple(file.name for file in its))
        for name, its in wanted.items()
        if (origin := downloads()[name].origin)
    }
    download.fetch(origins, data, mirror)
    reproduce.link_records(files, data, records := workdir / PINNED_RECORDS)
    overrides: dict[str, Any] = {"data": str(records.absolute())}
    overrides |= {"replicates": 1, "sensitivity": False} if short else {}
    overrides |= {} if can_train else {"training": {"baselines": []}}
    config = HOME / "configs/publish.yaml"
    status, studies = run.execute(workdir, overrides, config, cores, slurm, verbose)
    if status or not studies:
        raise typer.Exit(status)

    lacking = [] if can_train else sorted(reproduce.trained())
    results, unchecked = workdir / RESULTS, [*stored["unchecked"], *lacking]
    verdicts = reproduce.compare_verdicts(PUBLISHED_RESULTS, results, is_whole=not short)
    scores = reproduce.compare_scores(PUBLISHED_RESULTS, results, studies, unchecked)
    reasons = {
        "since our copies of their recordings cannot be downloaded": stored["unchecked"],
        "since training needs the extra `learn`": lacking,
        "since --short leaves them out": ["the replicates and the other assumptions"] * short,
    }
    _conclude({"verdicts": verdicts, "scores": scores}, reasons, stored["version"], results)
    raise typer.Exit(int(bool(verdicts.differences or scores.differences)))


def _announce(
    wanted: dict[str, list["File"]], held: int, data: Path, short: bool, train: bool, workdir: Path
) -> None:
    sizes = {name: sum(file.size for file in its) / 1e6 for name, its in wanted.items()}
    print(f"{held} files of the published run are in {data} already, and are unchanged.")
    print(f"To download: {sum(sizes.values()):.0f} MB." if wanted else "Nothing is downloaded.")
    for name, its in wanted.items():
        print(f"  {name}: {len(its)} file(s), {sizes[name]:.1f} MB")
    parts = [_SHORT_MIN, *[_FURTHER_MIN] * (not short), *[_TRAINING_MIN] * train]
    least, most = map(sum, zip(*parts, strict=True))
    saved = "" if short else " --short saves {} to {} of them.".format(*_FURTHER_MIN)
    print(f"The run takes about {least} to {most} minutes on two cores.{saved}")
    if not train:
        print("PyTorch is not installed, so the trained baselines are left out.")
    print(f"It works in {workdir}. If it is stopped, the same command goes on.", flush=True)


def _conclude(
    found: dict[str, "Agreement"], reasons: dict[str, list[str]], version: str, results: Path
) -> None:
    from fetalbench.io.tables import write_csv

    differences = [row for one in found.values() for row in one.differences]
    write_csv(table := results / "differences.csv", ["what", "published", "this_run"], differences)
    print(f"\nAgainst results/published, which fetalbench {version} made")
    for what, theirs, ours in differences[:_DIFFERENCES_SHOWN]:
        print(f"  Differs: {what} is {ours}, and was published as {theirs}.")
    if differences:
        print(f"  All {len(differences):,} differences are in {table}.")
    for why, names in reasons.items():
        if names:
            print(f"  Not checked, {why}: {', '.join(names)}.")
    for kind, one in found.items():
        rest = f" {one.unchecked:,} more were not checked." * bool(one.unchecked)
        print(f"  {one.agreeing:,} of {one.agreeing + len(one.differences):,} {kind} agree.{rest}")
