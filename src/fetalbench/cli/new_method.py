"""`fetalbench new-method`."""

import shutil
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fetalbench.atomic import whole_file
from fetalbench.errors import InputError
from fetalbench.home import HOME, METHODS


class Study(StrEnum):
    FECG = "fecg"
    FPCG = "fpcg"


class Language(StrEnum):
    PYTHON = "python"
    OCTAVE = "octave"


def command(
    name: Annotated[str, typer.Argument(help="Letters, digits, - and _.", show_default=False)],
    study: Annotated[Study, typer.Option(case_sensitive=False)] = Study.FECG,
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

    check_name(name)
    if any(taken == name.lower() for _, taken in builtin_methods()):
        raise InputError(f"The name {name!r} belongs to a built-in method. Choose another.")
    folder = workdir / METHODS
    for other in folder.glob("*"):
        if other.stem.lower() == name.lower():
            raise InputError(f"{other} already exists. Edit it, or choose another name.")
    # Octave finds functions by file name, so a prefix keeps the user's from hiding one of its own.
    identifier = f"method_{name.replace('-', '_')}"
    if lang == Language.OCTAVE:
        files = {f"{identifier}.m": "octave.m", f"{name}.smk": "octave.smk"}
    elif rule:
        files = {f"{identifier}.py": "script.py", f"{name}.smk": "script.smk"}
    else:
        files = {f"{name}.py": "function.py"}
    if taken := [folder / file for file in files if (folder / file).exists()]:
        raise InputError(f"{taken[0]} already exists. Edit it, or choose another name.")
    for file, template in files.items():
        text = (HOME / "workflow/templates" / template).read_text(encoding="utf-8")
        # One pass, so that nothing in the user's name is replaced in its turn.
        parts = [part.replace('"fecg"', f'"{study}"') for part in text.split("EXAMPLE")]
        text = identifier.join(part.replace("NAME", name) for part in parts)
        with whole_file(folder / file) as scratch:
            scratch.write_text(text, encoding="utf-8")
        print(f"Wrote {folder / file}")
    if lang == Language.OCTAVE and not shutil.which("octave"):
        print("Octave is not on the PATH. Install it, or call MATLAB in the rule.")
    place = "" if workdir == Path() else f" --workdir {workdir}"
    print(f"Edit {next(iter(files))}, then: fetalbench run {study} leaderboard{place}")
