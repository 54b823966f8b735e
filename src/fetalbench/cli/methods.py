"""`fetalbench methods`."""

from pathlib import Path
from typing import Annotated

import typer

from fetalbench.errors import InputError
from fetalbench.home import METHODS
from fetalbench.methods.added.files import AddedMethod, function_methods, rule_files, rule_kind
from fetalbench.methods.names import builtin_methods


def command(
    workdir: Annotated[Path, typer.Option(help="Its workflow/methods/ is listed too.")] = Path(),
    check: Annotated[
        bool, typer.Option("--check", help="Run the common tests on added Python functions.")
    ] = False,
) -> None:
    """List the methods."""
    functions = function_methods(workdir / METHODS)
    if check:
        raise typer.Exit(0 if _all_pass(functions, workdir) else 1)
    rows = builtin_methods()
    rows += [(method.name, method.kind, f"added in {method.file}") for method in functions]
    rows += [
        (path.stem, rule_kind(path), f"added in {path}") for path in rule_files(workdir / METHODS)
    ]
    width = max(len(name) for name, _, _ in rows)
    for name, kind, description in rows:
        print(f"{name:<{width}}  {kind:<10}  {description}")


def _all_pass(functions: list[AddedMethod], workdir: Path) -> bool:
    from fetalbench.methods.added.function import load_function
    from fetalbench.methods.checks import check_method
    from fetalbench.runner.settings import load_settings

    if not functions:
        print(f"{workdir / METHODS} has no Python function to check.")
    parameters, passed = load_settings(workdir)["methods"], True
    for method in functions:
        try:
            function = load_function(method.file, parameters.get(method.name))
        except InputError as error:
            problems = [str(error)]
        else:
            problems = check_method(function, method.kind)
        print(f"{method.name}: " + ("\n  ".join(["fails", *problems]) if problems else "passes"))
        passed &= not problems
    for path in rule_files(workdir / METHODS):
        print(f"{path.stem}: not checked; a rule's output is checked when a study runs it")
    return passed
