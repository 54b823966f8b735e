"""`fetalbench new-method`."""

import re
import shutil
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fetalbench.errors import InputError, require_choice
from fetalbench.methods.tasks import ADDABLE, Task
from fetalbench.support.atomic import whole_file
from fetalbench.support.home import HOME, METHODS

_TEMPLATES = HOME / "workflow/templates"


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
    trained: Annotated[
        bool, typer.Option("--trained", help="With a `fit`, which the benchmark runs first.")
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
    files = _templates(name, identifier, ADDABLE[task], lang, rule, trained)
    if taken := [folder / file for file in files if (folder / file).exists()]:
        raise InputError(f"{taken[0]} already exists. Edit it, or choose another name.")
    third, signal = ADDABLE[task].third, "abdominal" if ADDABLE[task].takes_leads else "x"
    words = {"TASK_NAME": task, "NAME": name, "EXAMPLE": identifier, "SIGNAL": signal}
    words |= {"STEM": name.replace("-", "_"), "THIRD": f"{third}, " * bool(third)}
    words |= {"developed_on=": "trained=True, developed_on="} if trained else {}
    for file, templates in files.items():
        text = "\n\n".join((_TEMPLATES / one).read_text(encoding="utf-8") for one in templates)
        if rule:  # the rule declares these
            text = re.sub(r"\nTASK = .*\nDEVELOPED_ON = .*\n", "", text)
        with whole_file(folder / file) as scratch:
            scratch.write_text(re.sub("|".join(words), lambda m: words[m[0]], text), "utf-8")
        print(f"Wrote {folder / file}")
    if lang == Language.OCTAVE and not shutil.which("octave"):
        print("Octave is not on the PATH. Install it, or call MATLAB in the rule.")
    place = "" if workdir == Path() else f" --workdir {workdir}"
    print(f"Edit {next(iter(files))}, then: fetalbench run leaderboard --method {name}{place}")


def _templates(
    name: str, identifier: str, task: Task, lang: Language, is_rule: bool, is_trained: bool
) -> dict[str, list[str]]:
    """Each file to write, and the templates that it is made of."""
    example = "denoise" if task.function == "denoise" else task.name
    program = "octave" if lang == Language.OCTAVE else "script"
    rule = {f"{name}.smk": [f"{program}.smk", *[f"fit-{program}.smk"] * is_trained]}
    if lang == Language.PYTHON:
        code = [f"{'trained-' * is_trained}{example}.py"]
        return {f"{identifier}.py": code} | rule if is_rule else {f"{name}.py": code}
    if not is_trained:
        return {f"{identifier}.m": [f"{example}.m"]} | rule
    kind = "beats" if task.gives_beats else "signal"
    return {
        f"{identifier}.m": [f"trained-{kind}.m"],
        f"{identifier}_fit.m": [f"fit-{kind}.m"],
    } | rule
