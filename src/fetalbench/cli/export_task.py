"""`fetalbench export-task`."""

from pathlib import Path
from typing import Annotated

import typer

from fetalbench.cli.run import check_data
from fetalbench.errors import require_choice
from fetalbench.methods.tasks import ADDABLE

TaskName = Annotated[
    str, typer.Argument(metavar="TASK", help=f"One of {', '.join(ADDABLE)}.", show_default=False)
]
Data = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="One folder per real data set [default: as for `run`]."),
]


def data_folder(data: Path | None, workdir: Path) -> Path:
    from fetalbench.runner.settings import load_settings

    check_data(data)
    return data or workdir / load_settings(workdir).values["data"]


def command(
    task: TaskName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="It gets test/, train/ and a README.")],
    dataset: Annotated[
        list[str] | None, typer.Option(help="Only this data set; repeatable.")
    ] = None,
    data: Data = None,
    no_single_leads: Annotated[
        bool, typer.Option("--no-single-leads", help="Do not write each lead alone too.")
    ] = False,
) -> None:
    """Write the protocol's signals as .mat files, for a method that runs elsewhere."""
    require_choice("The task", task := task.lower(), ADDABLE)
    from fetalbench.runner.outside import export_task
    from fetalbench.runner.settings import load_settings

    names = [name.lower() for name in dataset or ()]
    folder, simulated = (
        data_folder(data, Path()),
        load_settings(Path()).values["training"]["simulated"],
    )
    for line in export_task(task, out, folder, names, not no_single_leads, simulated):
        print(line, flush=True)
    print(f"{out / 'README.txt'} says what the files hold, and how to write your answers.")
