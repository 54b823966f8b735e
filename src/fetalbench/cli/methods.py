"""`fetalbench methods`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fetalbench.errors import InputError
from fetalbench.home import METHODS

if TYPE_CHECKING:
    from fetalbench.methods.method import Method


def command(
    workdir: Annotated[Path, typer.Option(help="Its workflow/methods/ is listed too.")] = Path(),
    check: Annotated[
        bool, typer.Option("--check", help="Run the common tests on added Python functions.")
    ] = False,
) -> None:
    """List the methods."""
    from fetalbench.methods.added.files import added_methods, rule_files
    from fetalbench.methods.registry import listed_methods

    if check:
        raise typer.Exit(0 if _all_pass(workdir) else 1)
    rows = [(method.name, method.task.listed_as, _described(method)) for method in listed_methods()]
    added = added_methods(workdir / METHODS)
    rows += [(method.name, method.task, f"added in {method.file}") for method in added]
    unread = set(rule_files(workdir / METHODS)) - {method.file for method in added}
    rows += [(path.stem, "rule", f"added in {path}") for path in sorted(unread)]
    width = max(len(name) for name, _, _ in rows)
    for name, task, description in rows:
        print(f"{name:<{width}}  {task:<10}  {description}")


def _described(method: "Method") -> str:
    cited = f" ({method.citation})" if method.citation else ""
    shaped = f"; developed on {' and '.join(method.developed_on)}" if method.developed_on else ""
    return method.about + cited + shaped


def _all_pass(workdir: Path) -> bool:
    from fetalbench.methods.added.files import function_methods, rule_files
    from fetalbench.methods.added.function import load_function
    from fetalbench.methods.checks import check_method
    from fetalbench.runner.settings import load_settings
    from fetalbench.settings.shared import Run

    functions = function_methods(workdir / METHODS)
    if not functions:
        print(f"{workdir / METHODS} has no Python function to check.")
    parameters, passed = load_settings(workdir).of(Run).methods, True
    for method in functions:
        try:
            function = load_function(method.file, parameters.get(method.name))
        except InputError as error:
            problems = [str(error)]
        else:
            problems = check_method(function, method.task)
        print(f"{method.name}: " + ("\n  ".join(["fails", *problems]) if problems else "passes"))
        passed &= not problems
    for path in rule_files(workdir / METHODS):
        print(f"{path.stem}: not checked; a rule's output is checked when a study runs it")
    return passed
