"""Methods that a user adds in workflow/methods/: found by their files, without running them."""

import ast
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from fetalbench.errors import InputError
from fetalbench.io.text.decoding import read_text
from fetalbench.methods.names import builtin_methods, wavelet_method

KINDS = ("fecg", "fpcg")
FORMATS = ("npz", "mat")
CONTROLS = ("clean", "lowpass", "gate", "mean-beat", "knock")
_RESERVED = (*CONTROLS, "reference", "all")


@dataclass(frozen=True)
class AddedMethod:
    name: str
    kind: str  # fecg or fpcg
    file: Path  # NAME.py with a function, or NAME.smk with a rule
    format: str = ""  # of the files that a rule reads and writes

    @property
    def is_rule(self) -> bool:
        return self.file.suffix == ".smk"

    def files(self) -> set[Path]:
        """Its own file, and whatever beside it that file names, and so on."""
        beside = [path for path in self.file.parent.iterdir() if not _is_litter(path)]
        found, waiting = set(), [self.file]
        while waiting:
            path = waiting.pop()
            if path in found:
                continue
            found.add(path)
            if path.is_dir():
                waiting.extend(inner for inner in path.iterdir() if not _is_litter(inner))
            else:
                text = path.read_bytes().decode(errors="replace")
                waiting.extend(other for other in beside if _is_named(other, text, self.name))
        return {path for path in found if path.is_file()}


def _is_litter(path: Path) -> bool:
    return path.name.startswith((".", "__pycache__")) or path.name.endswith("~")


def _is_named(path: Path, text: str, method: str) -> bool:
    """Python imports a file, and MATLAB calls one, by its stem."""
    if path.stem == method or path.name in text:
        return True
    if path.suffix == ".py":
        return bool(re.search(rf"(import|from)\s[^\n]*\b{re.escape(path.stem)}\b", text))
    by_stem = path.suffix == ".m" or path.is_dir()
    return by_stem and bool(re.search(rf"\b{re.escape(path.stem)}\b", text))


def check_name(name: str) -> None:
    """Refuse a name that could not stand in a path or a command, or that is taken."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", name):
        raise InputError(
            f"{name!r} cannot name a method. Use up to 40 letters, digits, - and _, "
            "starting with a letter."
        )
    taken = {other.lower() for other, _, _ in builtin_methods()}.union(_RESERVED)
    if name.lower() in taken or wavelet_method(name.lower()):
        raise InputError(f"The name {name!r} belongs to a built-in method. Choose another.")


def declared(name: str, kind: str, file: Path, format: str = "") -> AddedMethod:
    """A method as its file declares it, checked."""
    try:
        check_name(name)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    if kind not in KINDS:
        raise InputError(f"{file}: the study is {kind!r}. Use one of {', '.join(KINDS)}.")
    if file.suffix == ".smk" and format not in FORMATS:
        raise InputError(f"{file}: the format is {format!r}. Use one of {', '.join(FORMATS)}.")
    return AddedMethod(name, kind, file, format)


def rule_files(folder: Path) -> list[Path]:
    """A leading underscore switches a method off."""
    return sorted(path for path in folder.glob("*.smk") if not path.name.startswith(("_", ".")))


def rule_kind(path: Path) -> str:
    """The study that a rule's file names, as far as it shows without being run."""
    named = re.search(r"""\bmethod\([^)]*["'](fecg|fpcg)["']""", read_text(path))
    return named[1] if named else "rule"


def function_methods(folder: Path) -> list[AddedMethod]:
    """The Python files that define `denoise` and are not the script of a rule."""
    rules = " ".join(f"{path.stem}.py {read_text(path)}" for path in rule_files(folder))
    files = [
        path
        for path in sorted(folder.glob("*.py"))
        if not path.name.startswith(("_", "."))
        and not re.search(rf"(?<![\w-]){re.escape(path.name)}", rules)
    ]
    return [declared(path.stem, _declared_kind(path), path) for path in files]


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


def _declared_kind(path: Path) -> str:
    try:
        statements = ast.parse(read_text(path), str(path)).body
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}. Mend that line.") from None
    kind, names = "fecg", set()
    for node in statements:
        if isinstance(node, ast.FunctionDef):
            names.add(node.name)
        elif isinstance(node, ast.ImportFrom):
            names.update(alias.asname or alias.name for alias in node.names)
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            target = ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)
            names.add(target)
            if target == "STUDY":
                kind = ast.unparse(node.value).strip("'")
    if "denoise" not in names:
        raise InputError(
            f"{path} defines no function `denoise(x, fs, beats)`. Add one, or, if the file only "
            f"serves other methods, rename it _{path.name}."
        )
    return kind
