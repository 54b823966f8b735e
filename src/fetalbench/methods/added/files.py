"""Methods that a user adds in workflow/methods/: found by their files, without running them."""

import ast
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.io.text.decoding import read_text
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.tasks import ADDABLE

FORMATS = ("npz", "mat")
# The names that the first release refused. The list must not grow, or a user's stored method would
# stop working: a later built-in method gives way to a user's method of its name.
_RESERVED = re.compile(
    r"raw|auto|sr|mr|template|bandpass|f([1-9]|1[0-8])|clean|lowpass|gate|mean-beat|knock"
    r"|reference|all|sw(t|pt)-l([1-9]|10)-(universal|minimax)|swt-l([1-9]|10)-han"
    r"|swpt-l([1-9]|10)-han-(li|ci|sa)"
)
_DECLARATIONS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "developed_on": (
        lambda v: (
            isinstance(v, list | tuple) and all(isinstance(t, str) and t.strip(", ") for t in v)
        ),
        'a plain list such as ["cinc2013 a01-a25", "adfecgdb"]',
    ),
    "needs_thoracic": (lambda value: isinstance(value, bool), "True or False"),
    "fewest_leads": (lambda value: type(value) is int and value > 0, "a number from 1"),
    "trained": (lambda value: isinstance(value, bool), "True or False"),
}


def is_reserved(name: str) -> bool:
    return bool(_RESERVED.fullmatch(name.lower()))


def check_name(name: str) -> None:
    """Refuse a name that could not stand in a path or a command, or that is taken."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", name):
        raise InputError(
            f"{name!r} cannot name a method. Use up to 40 letters, digits, - and _, "
            "starting with a letter."
        )
    if is_reserved(name):
        raise InputError(f"The name {name!r} belongs to a built-in method. Choose another.")


def declared(
    file: Path, name: str, study: str = "fecg", format: str = "", task: str = "", **more: Any
) -> AddedMethod:
    """A method as its file declares it, checked. `study` is another word for `task`."""
    try:
        check_name(name)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    if (task := task or study) not in ADDABLE:
        raise InputError(f"{file}: the task is {task!r}. Use one of {', '.join(ADDABLE)}.")
    if file.suffix == ".smk" and (format := format or "npz") not in FORMATS:
        raise InputError(f"{file}: the format is {format!r}. Use one of {', '.join(FORMATS)}.")
    if isinstance(more.get("developed_on"), str):
        more["developed_on"] = [more["developed_on"]]
    for key, value in more.items():
        if key not in _DECLARATIONS:
            raise InputError(
                f"{file}: {key} is unknown. Use task, format, {', '.join(_DECLARATIONS)}."
            )
        if not _DECLARATIONS[key][0](value):
            raise InputError(f"{file}: {key} is {value!r}. Give {_DECLARATIONS[key][1]}.")
    more["developed_on"] = tuple(more.get("developed_on", ()))
    return AddedMethod(name, task, file, format, is_trained=more.pop("trained", False), **more)


def rule_files(folder: Path) -> list[Path]:
    """A leading underscore switches a method off."""
    return sorted(path for path in folder.glob("*.smk") if not path.name.startswith(("_", ".")))


def rule_methods(folder: Path, named: str | None = None) -> list[AddedMethod]:
    """The rules whose `method(...)` shows its arguments without being run."""
    found = []
    for path in rule_files(folder):
        for call in re.findall(
            r"(?m)^[^#\n]*?\b(method\((?:[^()]|\([^()]*\))*\))", read_text(path)
        ):
            if (given := _plain_arguments(call)) and named in (None, given["name"].lower()):
                found.append(declared(path, **given))
    return found


def _plain_arguments(call: str) -> dict[str, Any]:
    try:
        node: Any = ast.parse(call, mode="eval").body
        given = dict(zip(("name", "study", "format"), node.args, strict=False))
        given |= {keyword.arg: keyword.value for keyword in node.keywords}
        values = {key: ast.literal_eval(value) for key, value in given.items()}
    except (SyntaxError, ValueError):
        return {}
    return values if isinstance(values.get("name"), str) else {}


def function_methods(folder: Path, named: str | None = None) -> list[AddedMethod]:
    """The Python files that are not the script of a rule, even of one that is switched off."""
    rules = " ".join(f"{path.stem}.py {read_text(path)}" for path in rule_files(folder))
    off = " ".join(map(read_text, folder.glob("_*.smk")))
    files = [
        path
        for path in sorted(folder.glob("*.py"))
        if not path.name.startswith(("_", "."))
        and named in (None, path.stem.lower())
        and not re.search(rf"(?<![\w-]){re.escape(path.name)}", f"{rules} {off}")
    ]
    return [function_method(path) for path in files]


def function_method(path: Path) -> AddedMethod:
    return declared(path, path.stem, **_declarations(path))


def added_methods(folder: Path, named: str | None = None) -> list[AddedMethod]:
    """All of them, or the one `named` in lower case, whatever faults the others have."""
    return function_methods(folder, named) + rule_methods(folder, named)


def _declarations(path: Path) -> dict[str, Any]:
    """What the file sets in capitals, such as TASK, read without running it."""
    try:
        statements = ast.parse(read_text(path), str(path)).body
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}. Mend that line.") from None
    names, given, takes = set(), {}, {}
    for node in statements:
        if isinstance(node, ast.FunctionDef):
            names.add(node.name)
            takes[node.name] = [one.arg for one in (*node.args.args, *node.args.kwonlyargs)]
        elif isinstance(node, ast.ImportFrom):
            names.update(alias.asname or alias.name for alias in node.names)
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            target = ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)
            names.add(target)
            if target.isupper() and target.lower() in ("study", "task", *_DECLARATIONS):
                given[target.lower()] = _literal(node.value)
    if "denoise" in names and str(given.get("task")) not in ADDABLE:
        given.pop("task", None)  # a file of the first release may use that name for its own ends
    task = str(given.get("task") or given.get("study") or "fecg")
    if task in ADDABLE and ADDABLE[task].function not in names:
        raise InputError(
            f"{path} defines no function `{ADDABLE[task].signature}`. Add one, or set TASK to "
            f"another of {', '.join(ADDABLE)}. If the file only serves other methods, rename it "
            f"_{path.name}."
        )
    # A file of an earlier release may have a helper named fit, and a parameter named weights.
    is_trained = takes.get("fit", [])[:2] == ["examples", "weights"]
    if "fit" in names - takes.keys() and task in ADDABLE:
        is_trained = "weights" in takes.get(ADDABLE[task].function, ())
    return given | {"task": task, "trained": is_trained}


def _literal(node: ast.expr) -> Any:
    """An expression that would have to be run is a value that no declaration accepts."""
    try:
        return ast.literal_eval(node)
    except ValueError:
        return {"computed": ast.unparse(node)}
