"""`fetalbench new-method`."""

import re
import shutil
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fetalbench.errors import InputError, require_choice
from fetalbench.methods.tasks import ADDABLE
from fetalbench.support.atomic import whole_file
from fetalbench.support.home import HOME, METHODS


class Language(StrEnum):
    PYTHON = "python"
    OCTAVE = "octave"


def command(
    name: Annotated[str, typer.Argument(help="Letters, digits, - and _.", show_default=False)],
    task: Annotated[
        str, typer.Option("--task", "--study", help=f"One of {', '.join(ADDABLE)}.")
    ] = "fecg",
    lang: Annotated[Language, typer.Option(case_sensitive=False)] = Language.PYTHON,
    rule: Annotated[
        bool,
        typer.Option("--rule", help="Python as a rule, for its own environment or threads."),
    ] = False,
    workdir: Annotated[Path, typer.Option(help="Where workflow/methods/ is.")] = Path(),
) -> None:
    """Write a short working method, which the next run picks up."""
    from fetalbench.methods.added.files import check_name
    from fetalbench.methods.registry import builtin_methods

    require_choice("--task", task := task.lower(), ADDABLE)
    check_name(name)
    if (task, name.lower()) in builtin_methods():
        raise InputError(f"The name {name!r} belongs to a built-in method. Choose another.")
    folder = workdir / METHODS
    for other in folder.glob("*"):
        if other.stem.lower() == name.lower():
            raise InputError(f"{other} already exists. Edit it, or choose another name.")
    # Octave finds functions by file name, so a prefix keeps the user's from hiding one of its own.
    identifier = f"method_{name.replace('-', '_')}"
    denoises = ADDABLE[task].function == "denoise"
    example = "denoise" if denoises else task
    if lang == Language.OCTAVE:
        files = {f"{identifier}.m": f"{example}.m", f"{name}.smk": "octave.smk"}
    elif rule:
        files = {f"{identifier}.py": f"{example}.py", f"{name}.smk": "script.smk"}
    else:
        files = {f"{name}.py": f"{example}.py"}
    if taken := [folder / file for file in files if (folder / file).exists()]:
        raise InputError(f"{taken[0]} already exists. Edit it, or choose another name.")
    words = {"TASK_NAME": task, "NAME": name, "EXAMPLE": identifier}
    for file, template in files.items():
        text = (HOME / "workflow/templates" / template).read_text(encoding="utf-8")
        if rule:  # the rule declares these
            text = re.sub(r"\nTASK = .*\nDEVELOPED_ON = .*\n", "", text)
        with whole_file(folder / file) as scratch:
            scratch.write_text(re.sub("|".join(words), lambda m: words[m[0]], text), "utf-8")
        print(f"Wrote {folder / file}")
    if lang == Language.OCTAVE and not shutil.which("octave"):
        print("Octave is not on the PATH. Install it, or call MATLAB in the rule.")
    place = "" if workdir == Path() else f" --workdir {workdir}"
    print(f"Edit {next(iter(files))}, then: fetalbench run leaderboard --method {name}{place}")
