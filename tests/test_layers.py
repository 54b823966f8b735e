"""Imports point one way, down the map in CONTRIBUTING.md."""

import re
from graphlib import TopologicalSorter

from fetalbench.support.fingerprint import code_behind, imports_of, module_file
from fetalbench.support.home import HOME, PACKAGE
from fetalbench.support.moved import MOVED


def layers():
    """Each part's row in the map, counted from the top."""
    text = (HOME / "CONTRIBUTING.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (`.*?) \|", text.split("## The map")[1].split("\n## ")[0])
    return {name: number for number, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}


# The package's own two files stand above the map.
FILES = [p for p in PACKAGE.rglob("*.py") if p.parent != PACKAGE or not p.name.startswith("__")]
IMPORTS = {path: set(filter(module_file, imports_of(path))) for path in FILES}
# So do the learned baselines, which use it as any author would.
LEARNED = [PACKAGE / "methods/builtin/learned" / name for name in ("tcn.py", "unet.py")]
assert [IMPORTS.pop(path) for path in LEARNED] == [{"fetalbench"}] * 2


def part(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def test_the_map_names_every_part():
    assert set(layers()) == {part(path) for path in FILES}


def test_no_import_points_up_or_sideways():
    row, base = layers(), max(layers().values())
    pairs = {(part(a), part(module_file(b))) for a, names in IMPORTS.items() for b in names}
    assert len(pairs) > 80
    wrong = {(a, b) for a, b in pairs if a != b and row[a] >= row[b] and row[a] + row[b] < 2 * base}
    assert wrong == set()


def test_no_files_form_a_cycle():
    graph = {path: set(map(module_file, names)) for path, names in IMPORTS.items()}
    assert len(list(TopologicalSorter(graph).static_order())) >= len(FILES) - len(LEARNED)


def test_the_library_uses_no_old_path():
    assert not set(MOVED) & set().union(*IMPORTS.values())


def test_only_the_analyses_reach_pingouin():
    """It is under the GPL, and slow to import."""
    users = {path for path in FILES if "import pingouin" in path.read_text(encoding="utf-8")}
    assert users
    roots = [PACKAGE / "__init__.py", *PACKAGE.glob("cli/*.py"), PACKAGE / "runner/jobs/score.py"]
    roots += [path for path in FILES if "\nSCORING" in path.read_text(encoding="utf-8")]
    assert not users & code_behind(roots)


def test_nothing_reaches_pytorch_but_the_learned_baselines():
    users = {path for path in FILES if "torch" in {n.split(".")[0] for n in imports_of(path)}}
    assert users == set(LEARNED)
    assert not users & code_behind(set(FILES) - users)
