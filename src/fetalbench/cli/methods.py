"""`fetalbench methods`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fetalbench.errors import InputError
from fetalbench.support.home import METHODS

if TYPE_CHECKING:
    from fetalbench.methods.method import Method


def command(
    workdir: Annotated[Path, typer.Option(help="Its workflow/methods/ is listed too.")] = Path(),
    check: Annotated[
        bool, typer.Option("--check", help="Run the common tests on the added methods.")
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
        print(f"{name:<{width}}  {task:<13}  {description}")


def _described(method: "Method") -> str:
    cited = f" ({method.citation})" if method.citation else ""
    shaped = f"; developed on {' and '.join(method.developed_on)}" if method.developed_on else ""
    return method.about + cited + shaped


def _all_pass(workdir: Path) -> bool:
    from fetalbench.methods.added.files import added_methods, rule_files
    from fetalbench.methods.added.standalone import runner_of, variants_in
    from fetalbench.methods.checks import check_runs

    added, passed = added_methods(workdir / METHODS), True
    if not added:
        print(f"{workdir / METHODS} has no method to check.")
    varied = (pair for method in added for pair in variants_in(method, workdir).items())
    for method, parameters in varied:
        try:
            runner = runner_of(method, parameters, workdir)
            problems = check_runs(runner, method.method(lambda _: None))
        except InputError as error:
            problems = [str(error)]
        print(f"{method.label}: " + ("\n  ".join(["fails", *problems]) if problems else "passes"))
        passed &= not problems
    for path in sorted(set(rule_files(workdir / METHODS)) - {method.file for method in added}):
        print(f"{path.stem}: not checked, since the arguments of its method(...) are computed")
    return passed
