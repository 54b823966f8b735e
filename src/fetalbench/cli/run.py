"""`fetalbench run`."""

import os
import shutil
import sys
import time
from contextlib import ExitStack, chdir
from pathlib import Path
from typing import Annotated, Any

import typer

from fetalbench.cli.terminal import Progress, printable
from fetalbench.errors import InputError
from fetalbench.studies.registry import study_names
from fetalbench.support.atomic import require_room
from fetalbench.support.cores import available_cores
from fetalbench.support.home import HOME, METHODS, RESULTS, STATE, usable_caches

LEAST_BYTES = 5e6  # that the smallest run writes

Workdir = Annotated[Path, typer.Option(help="Where results/ is written.")]
Cores = Annotated[int | None, typer.Option(min=1, help="[default: all]")]
Slurm = Annotated[bool, typer.Option("--slurm", help="Submit the jobs to SLURM.")]
Verbose = Annotated[
    bool, typer.Option("--verbose", help="Show Snakemake's log in place of the progress bar.")
]


def command(
    studies: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[STUDY]... [-- SNAKEMAKE ARGS]",
            help=f"Any of {', '.join(study_names())}; all by default.",
            show_default=False,
        ),
    ] = None,
    task: Annotated[
        list[str] | None, typer.Option(help="Score only this task of the leaderboard; repeatable.")
    ] = None,
    dataset: Annotated[
        list[str] | None, typer.Option(help="Score only on this data set; repeatable.")
    ] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(help="Score only this method, beside the published scores; repeatable."),
    ] = None,
    no_single_leads: Annotated[
        bool, typer.Option("--no-single-leads", help="Do not score each lead alone too.")
    ] = False,
    quick: Annotated[bool, typer.Option("--quick", help="Every study in miniature.")] = False,
    workdir: Workdir = Path(),
    data: Annotated[
        Path | None, typer.Option(help="One folder per real data set [default: WORKDIR/data].")
    ] = None,
    config: Annotated[Path | None, typer.Option(help="Settings that replace the defaults.")] = None,
    cores: Cores = None,
    replicates: Annotated[
        int | None, typer.Option(min=1, help="Repeat the synthetic studies with new seeds.")
    ] = None,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Also rerun each study under other assumptions.")
    ] = False,
    slurm: Slurm = False,
    verbose: Verbose = False,
) -> None:
    """Run the studies and write results/index.html."""
    prepare(workdir, slurm)
    words = studies or []
    overrides = _overrides(words[: len(words) - len(after_dashes())], quick, data, replicates)
    overrides |= {"sensitivity": True} if sensitivity else {}
    chosen = {"tasks": task, "datasets": dataset, "methods": method}
    selection: dict[str, Any] = {key: names for key, names in chosen.items() if names}
    if selection and "leaderboard" not in overrides.setdefault("studies", ["leaderboard"]):
        raise InputError(
            "--task, --dataset and --method select within the study leaderboard. Name it."
        )
    selection |= {"single_leads": False} if no_single_leads else {}
    overrides |= {"leaderboard": selection} if selection else {}
    raise typer.Exit(execute(workdir, overrides, config, cores, slurm, verbose)[0])


def after_dashes() -> list[str]:
    return sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []


def prepare(workdir: Path, slurm: bool) -> None:
    """Whether a run can work here."""
    if sys.platform == "win32":
        raise InputError(
            "`fetalbench run` needs Linux, macOS or WSL. The commands for your own recordings "
            "work on Windows as they are."
        )
    from fetalbench.runner.warm import start_server

    for folder in (RESULTS, STATE):
        require_room(workdir / folder, LEAST_BYTES, "--workdir")
    os.environ.update(usable_caches(workdir / STATE))
    if slurm and not shutil.which("sbatch"):
        raise InputError("--slurm needs sbatch on the PATH. Run it on a cluster's login node.")
    if not slurm:
        start_server()  # it gets ready while Snakemake does


def execute(
    workdir: Path,
    overrides: dict[str, Any],
    config: Path | None,
    cores: int | None,
    slurm: bool,
    verbose: bool,
) -> tuple[int, list[str]]:
    """The run's status, and its studies if it has ended with a report."""
    from fetalbench.runner.launch import REPORT_FILES, headlines
    from fetalbench.runner.settings import load_settings
    from fetalbench.runner.spec import content_file

    settings = load_settings(workdir, overrides, config)
    workdir.mkdir(parents=True, exist_ok=True)
    with chdir(workdir):
        started = time.time()
        arguments = _arguments(content_file(settings.values), cores, slurm)
        status, ran = _snakemake(arguments, after_dashes(), verbose)
        if status or not ran:
            return status, []
        print(ending := headlines())
        if all(path.is_file() and path.stat().st_mtime < started for path in REPORT_FILES):
            print("The report was up to date, so nothing was rerun.")
    return 0, settings.values["studies"] if ending else []


def check_data(data: Path | None) -> None:
    if data and not data.is_dir():
        raise InputError(f"--data {data} is not a folder. Give the one that holds the data sets.")


def _overrides(
    studies: list[str], quick: bool, data: Path | None, replicates: int | None
) -> dict[str, Any]:
    for study in studies:
        if study.lower() not in study_names():
            raise InputError(
                f"There is no study {study!r}. Choose from {', '.join(study_names())}."
            )
    check_data(data)
    flags = {
        "studies": list(dict.fromkeys(study.lower() for study in studies)),
        "quick": quick,
        "data": data and str(data.resolve()),
        "replicates": replicates,
    }
    return {key: value for key, value in flags.items() if value}


def _arguments(settings_file: str, cores: int | None, slurm: bool) -> list[str]:
    arguments = ["--configfile", settings_file, "--quiet", "reason", "host"]
    arguments += ["--snakefile", str(HOME / "Snakefile")]
    if slurm:
        arguments += ["--profile", str(HOME / "workflow/profiles/slurm")]
    if cores or not slurm:
        arguments += ["--cores", str(available_cores(cores))]
    # A flag comes last, so that a target after `--` is not read as one more value of a list.
    return [*arguments, "--rerun-incomplete"]


def _snakemake(arguments: list[str], passed_on: list[str], verbose: bool) -> tuple[int, bool]:
    """Its status, and whether it ran the workflow."""
    from fetalbench.methods.added.files import rule_files
    from fetalbench.methods.added.rule import needs_conda
    from fetalbench.runner import engine, launch
    from fetalbench.runner.watch import Watch

    snakemake, watch = engine.Command([*arguments, *passed_on]), Watch()
    if conda := needs_conda(rule_files(METHODS)) and not snakemake.has_conda:
        os.environ[launch.CONDA_FOR_ADDED] = "1"
    if not snakemake.is_dry:
        launch.claim_folder(unlock=snakemake.unlocks)
    verbose = verbose or snakemake.is_verbose
    os.environ[launch.COMMAND] = "run"
    launch.stop_jobs_on_signals()
    with ExitStack() as stack:

        def show_progress() -> None:
            stack.enter_context(watch.diverted())
            progress = stack.enter_context(Progress(most_lines=10))
            watch.on_progress = progress.update
            watch.say = lambda line: progress.say(printable(line))

        if not verbose and passed_on:
            watch.on_start = show_progress  # no job may ever start, as with --list-rules
        elif not verbose:
            show_progress()
        status = snakemake.run(watch, conda)
    for line in watch.failure() if status else ():
        print(printable(line.expandtabs()), file=sys.stderr)
    return 130 if launch.STOPPED.is_set() else status, watch.ran and not snakemake.is_dry
