"""Methods that a user adds in workflow/methods/: found by their files, without running them."""

import ast
import re
from collections.abc import Iterable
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


def declared(name: str, task: str, file: Path, format: str = "") -> AddedMethod:
    """A method as its file declares it, checked."""
    try:
        check_name(name)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    if task not in ADDABLE:
        raise InputError(f"{file}: the study is {task!r}. Use one of {', '.join(ADDABLE)}.")
    if file.suffix == ".smk" and format not in FORMATS:
        raise InputError(f"{file}: the format is {format!r}. Use one of {', '.join(FORMATS)}.")
    return AddedMethod(name, task, file, format)


def rule_files(folder: Path) -> list[Path]:
    """A leading underscore switches a method off."""
    return sorted(path for path in folder.glob("*.smk") if not path.name.startswith(("_", ".")))


def rule_methods(folder: Path, named: str | None = None) -> list[AddedMethod]:
    """The rules whose `method(...)` shows its arguments without being run."""
    found = []
    for path in rule_files(folder):
        for call in re.findall(r"(?m)^[^#\n]*?\b(method\([^)]*\))", read_text(path)):
            if (given := _plain_arguments(call)) and named in (None, given["name"].lower()):
                found.append(declared(given["name"], given["study"], path, given["format"]))
    return found


def _plain_arguments(call: str) -> dict[str, str]:
    try:
        node: Any = ast.parse(call, mode="eval").body
        given = dict(zip(("name", "study", "format"), node.args, strict=False))
        given |= {keyword.arg: keyword.value for keyword in node.keywords}
        values = {key: str(ast.literal_eval(value)) for key, value in given.items()}
    except (SyntaxError, ValueError):
        return {}
    return {"study": "fecg", "format": "npz"} | values if "name" in values else {}


def function_methods(folder: Path, named: str | None = None) -> list[AddedMethod]:
    """The Python files that define `denoise` and are not the script of a rule."""
    rules = " ".join(f"{path.stem}.py {read_text(path)}" for path in rule_files(folder))
    files = [
        path
        for path in sorted(folder.glob("*.py"))
        if not path.name.startswith(("_", "."))
        and named in (None, path.stem.lower())
        and not re.search(rf"(?<![\w-]){re.escape(path.name)}", rules)
    ]
    return [declared(path.stem, _declared_task(path), path) for path in files]


def added_methods(folder: Path, named: str | None = None) -> list[AddedMethod]:
    """All of them, or the one `named` in lower case, whatever faults the others have."""
    return function_methods(folder, named) + rule_methods(folder, named)


def check_parameters(method: AddedMethod, names: Iterable[str]) -> None:
    """Refuse settings that a plain `def denoise` does not take. Others fail when they load."""
    for node in [] if method.is_rule else ast.parse(read_text(method.file)).body:
        if isinstance(node, ast.FunctionDef) and node.name == "denoise":
            taken = {argument.arg for argument in (*node.args.args, *node.args.kwonlyargs)}
            unknown = sorted(set(names) - taken)
            if unknown and not node.args.kwarg and not node.decorator_list:
                raise InputError(
                    f"methods.{method.name} sets {unknown[0]}, which denoise in {method.file} "
                    "does not take. Add the argument, or correct the setting."
                )


def _declared_task(path: Path) -> str:
    try:
        statements = ast.parse(read_text(path), str(path)).body
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}. Mend that line.") from None
    task, names = "fecg", set()
    for node in statements:
        if isinstance(node, ast.FunctionDef):
            names.add(node.name)
        elif isinstance(node, ast.ImportFrom):
            names.update(alias.asname or alias.name for alias in node.names)
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            target = ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)
            names.add(target)
            if target == "STUDY":
                task = ast.unparse(node.value).strip("'")
    if "denoise" not in names:
        raise InputError(
            f"{path} defines no function `denoise(x, fs, beats)`. Add one, or, if the file only "
            f"serves other methods, rename it _{path.name}."
        )
    return task
