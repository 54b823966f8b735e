"""Digests of the code and the data behind a job or a compiled kernel.

Neither Snakemake nor numba follows imports, so this does.
"""

import ast
import hashlib
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from pathlib import Path

from fetalbench.support.home import PACKAGE, members
from fetalbench.support.moved import MOVED

_LIBRARIES = (
    *("numpy", "scipy", "PyWavelets", "numba", "pandas", "statsmodels", "pingouin"),
    *("matplotlib", "seaborn", "wfdb", "h5py", "soundfile", "snakemake"),
)


def module_file(module: str) -> Path | None:
    """None unless the module is one of the library's."""
    first, *rest = MOVED.get(module, module).split(".")
    base = PACKAGE.joinpath(*rest)
    candidates = (base / "__init__.py", base.with_suffix(".py")) if first == PACKAGE.name else ()
    return next((path for path in candidates if path.is_file()), None)


def imports_of(path: Path) -> Iterator[str]:
    """The modules that a file imports, wherever in it, by a statement or by a name in quotes."""
    text = path.read_bytes()
    # Only calls need the expressions, which are most of the tree.
    has_calls = b"import_module(" in text or b"discover(" in text
    waiting: list[ast.AST] = [ast.parse(text)]
    for node in waiting:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = _absolute(node, path)
            inner = (f"{module}.{alias.name}" for alias in node.names)
            yield from (name if module_file(name) else module for name in inner)
        elif isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
            function, name = ast.unparse(node.func).rpartition(".")[2], str(node.args[0].value)
            if function == "import_module":
                yield name
            elif function == "discover":
                yield from (f"{name}.{member}" for member in members(name))
        children = ast.iter_child_nodes(node)
        waiting.extend(child for child in children if has_calls or not isinstance(child, ast.expr))


def _absolute(node: ast.ImportFrom, path: Path) -> str:
    if not node.level or not path.is_relative_to(PACKAGE):
        return node.module or ""
    package = path.relative_to(PACKAGE.parent).parts[: -node.level]
    return ".".join(filter(None, [*package, node.module]))


@cache
def _used_by(path: Path) -> frozenset[Path]:
    """The library's files that `path` imports, and the data files beside it that it names."""
    try:
        used = set(map(module_file, imports_of(path)))
    except (SyntaxError, ValueError):  # a user's file for another Python, which may use anything
        used = {module_file(PACKAGE.name)}
    if path.is_relative_to(PACKAGE):
        text = path.read_text(encoding="utf-8")
        beside = (other for other in path.parent.iterdir() if other.suffix != ".py")
        used.update(other for other in beside if other.is_file() and other.name in text)
    return frozenset(file for file in used if file is not None)


def code_behind(files: Iterable[Path | None]) -> set[Path]:
    """`files`, and every file of the library that they reach."""
    found: set[Path] = set()
    waiting = [file for file in files if file is not None]
    while waiting:
        path = waiting.pop()
        if path not in found:
            found.add(path)
            waiting.extend(_used_by(path) if path.suffix == ".py" else ())
    return found


def digest_sources(files: Iterable[Path | None], users: Collection[Path] = ()) -> str:
    """Changes when any code behind `files` does, but not when the checkout is moved.

    Of the files of `users`, only the library's code that they reach counts.
    """
    reached = code_behind([*files, *users]) - set(users)
    parts = sorted(f"{path.name}:{_digest_file(path)}" for path in reached)
    return digest(" ".join(parts))


@cache
def _digest_file(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def library_versions() -> dict[str, str]:
    from importlib.metadata import version  # it is slow to import, and kernels do not need it

    return {name: version(name) for name in _LIBRARIES}


def digest_code(files: Iterable[Path | None], users: Collection[Path] = ()) -> str:
    """Of the code behind `files`, and of the versions of the libraries that it uses."""
    return digest(" ".join([digest_sources(files, users), *library_versions().values()]))


def digest_data(files: Iterable[Path]) -> str:
    """By size and time of change, since recordings are too large to read at every planning."""
    stats = sorted((str(path), path.stat()) for path in set(files) if path.is_file())
    return digest(repr([(name, stat.st_size, stat.st_mtime_ns) for name, stat in stats]))
