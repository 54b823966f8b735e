"""`fetalbench score`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fetalbench.cli import run
from fetalbench.cli.export_task import Data, TaskName, data_folder
from fetalbench.errors import InputError, require_choice
from fetalbench.methods.tasks import ADDABLE
from fetalbench.support.home import ENTRIES, METHODS


def command(
    task: TaskName,
    answers: Annotated[
        Path, typer.Argument(help="A folder with DATASET/RECORD.csv.", show_default=False)
    ],
    name: Annotated[str, typer.Option(help="Your method's: letters, digits, - and _.")],
    data: Data = None,
    workdir: Annotated[
        Path, typer.Option(help="Where workflow/entries/ and results/ are written.")
    ] = Path(),
    developed_on: Annotated[
        list[str] | None,
        typer.Option(help='Data that shaped the method, such as "cinc2013 a01-a25"; repeatable.'),
    ] = None,
) -> None:
    """Score answers that were computed elsewhere, keep them as an entry, and rank it."""
    require_choice("The task", task := task.lower(), ADDABLE)
    from fetalbench.datasets.registry import datasets
    from fetalbench.datasets.women import check_declaration
    from fetalbench.methods.added.files import added_methods, check_name
    from fetalbench.methods.registry import builtin_methods
    from fetalbench.runner.outside import score_answers
    from fetalbench.studies.leaderboard.entries import Declared, as_lines, shipped_entries

    check_name(name)
    ours = (entry.is_of(task, name) for entry in shipped_entries(task))
    if (task, name.lower()) in builtin_methods() or any(ours):
        raise InputError(f"The name {name!r} belongs to a built-in method. Choose another.")
    for method in added_methods(workdir / METHODS, named=name.lower()):
        raise InputError(f"{method.file} adds a method of that name. Choose another --name.")
    texts = as_lines(developed_on or ())
    for text in texts:
        check_declaration(
            text, [dataset.name for _, dataset in datasets().values()], "--developed-on"
        )
    declared = Declared(method=name, source="submitted", developed_on=texts)
    entry = score_answers(task, answers, declared, data_folder(data, workdir), workdir / ENTRIES)
    print(f"Wrote the entry {entry}", flush=True)
    if sys.platform == "win32":
        print("To rank it, copy it to workflow/entries/ on Linux, macOS or WSL, and run the study.")
    else:
        run.command(task=[task], method=[name], workdir=workdir, data=data)
