"""`fetalbench methods`."""

import subprocess
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fetalbench.errors import InputError, InputWarning
from fetalbench.support.home import METHODS

if TYPE_CHECKING:
    from fetalbench.methods.added.declared import AddedMethod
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


def _in_miniature(method: "AddedMethod", parameters: dict[str, Any], workdir: Path) -> bool:
    """Whether it has only the weights of a quick training, which is made now if need be."""
    from fetalbench.methods.added.weights import trainings, why_unusable

    if not any(not one.error for one in trainings(method, parameters, workdir).values()):
        print(f"{method.label}: training on a few records", flush=True)
        command = [sys.executable, "-P", "-m", "fetalbench", "run", "--quick", "--method"]
        command += [method.name, "--workdir", str(workdir), "--", "train"]
        if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
            raise InputError(done.stderr.strip())
    found = trainings(method, parameters, workdir)
    if all(one.error for one in found.values()):
        raise InputError(why_unusable(next(reversed(found), "")))
    return all(one.quick or one.error for one in found.values())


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
            is_small = method.is_trained and _in_miniature(method, parameters, workdir)
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                runner = runner_of(method, parameters, workdir)
            problems = check_runs(runner, method.method(lambda _: None), may_find_none=is_small)
        except InputError as error:
            problems = [str(error)]
        print(f"{method.label}: " + ("\n  ".join(["fails", *problems]) if problems else "passes"))
        passed &= not problems
    for path in sorted(set(rule_files(workdir / METHODS)) - {method.file for method in added}):
        print(f"{path.stem}: not checked, since the arguments of its method(...) are computed")
    return passed
