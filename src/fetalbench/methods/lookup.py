"""From the name that a user types to the method, built in or added."""

import difflib
from importlib.util import find_spec
from pathlib import Path

from fetalbench.errors import InputError
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.added.files import added_methods, function_method, is_reserved
from fetalbench.methods.method import Method
from fetalbench.methods.registry import builtin_methods, listed_methods
from fetalbench.methods.tasks import ADDABLE, Task
from fetalbench.support.home import METHODS


def find_method(name: str, *tasks: Task, workdir: str | Path = "") -> Method:
    """The method of this name, in any letter case, for the first of `tasks` that has one."""
    wanted, folder = str(name).strip().lower(), Path(workdir) / METHODS
    added = [] if is_reserved(wanted) else added_methods(folder, named=wanted)
    if added and ADDABLE[added[0].task] in tasks:
        return _loaded(added[0], Path(workdir))
    for task in tasks:
        if (method := builtin_methods().get((task.name, wanted))) and not method.control:
            return _loaded(learned(method), Path(workdir)) if method.file else method
    names = {m.name.lower(): m.name for m in listed_methods()}
    if added or any(key[1] == wanted and not m.control for key, m in builtin_methods().items()):
        task = next(task for task in tasks if task.listed_as)
        raise InputError(
            f"{name} is no {task.noun}. Give one that `fetalbench methods` lists "
            f"under {task.listed_as}."
        )
    names |= {path.stem.lower(): path.stem for path in folder.glob("[!_.]*")}
    nearest = [names[match] for match in difflib.get_close_matches(wanted, names, cutoff=0.5)]
    hint = f" Did you mean {' or '.join(nearest)}?" if nearest else ""
    raise InputError(
        f"Unknown method {name!r}.{hint} `fetalbench methods` lists the built-in ones, and those "
        f"added in {folder}."
    )


def learned(baseline: Method) -> AddedMethod:
    assert baseline.file is not None
    if not find_spec("torch"):
        raise InputError(
            f"{baseline.name} needs PyTorch. Install fetalbench's extra `learn`, as "
            "docs/benchmark/trained-methods.md describes. Its published scores show without it."
        )
    return function_method(baseline.file)


def _loaded(added: AddedMethod, workdir: Path) -> Method:
    from fetalbench.methods.added.standalone import standalone

    return standalone(added, workdir)
