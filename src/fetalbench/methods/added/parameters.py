"""The parameters that the settings give an added method. Several values make several methods."""

import ast
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from fetalbench.errors import InputError
from fetalbench.io.text.decoding import read_text
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.tasks import ADDABLE
from fetalbench.support.fingerprint import digest_data
from fetalbench.support.home import METHODS

_LONGEST_VALUE, _LONGEST_VARIANT = 24, 72  # characters in a method's name


def variants(method: AddedMethod, given: Mapping[str, Any]) -> dict[AddedMethod, dict[str, Any]]:
    """The method with each combination of values.

    `{each: [...]}` always varies a parameter. A plain list does so only where the function's
    default is one number, word or flag, since any other parameter may take a list, such as a band.
    """
    defaults, varied = _defaults(method, given), {}
    for name, value in given.items():
        if isinstance(value, dict) and list(value) == ["each"]:
            varied[name] = value["each"]
        elif isinstance(value, list) and isinstance(defaults.get(name), int | float | str):
            varied[name] = value
        if name in varied and not (isinstance(varied[name], list) and varied[name]):
            raise InputError(f"methods.{method.name}.{name} has no values. Give a list of them.")
    if varied and method.is_rule and re.search(r"\bthis\.params\b", read_text(method.file)):
        raise InputError(
            f"methods.{method.name} varies {next(iter(varied))}, but this.params in {method.file} "
            "can hold only one value. Read `params` from the rule's input file."
        )
    found = {}
    for number, values in enumerate(product(*varied.values()), start=1):
        chosen = dict(zip(varied, values, strict=True))
        words = (f"{name}={_word(value, varied[name])}" for name, value in chosen.items())
        variant = ",".join(words)
        variant = variant if len(variant) <= _LONGEST_VARIANT else f"#{number}"
        found[replace(method, variant=variant)] = {**given, **chosen}
    return found


def _word(value: Any, values: list[Any]) -> str:
    """A value that is too long or odd for a name goes by its place in the list."""
    text = json.dumps(value, separators=(",", ":"), ensure_ascii=False)
    text = value if isinstance(value, str) and all(isinstance(v, str) for v in values) else text
    is_fit = len(text) <= _LONGEST_VALUE and text.isprintable() and "  " not in text
    return text if is_fit else f"#{values.index(value) + 1}"


def fit_parameters(method: AddedMethod, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those on which its weights depend: all, unless its `fit` plainly takes only some."""
    fits = [node for node, _ in _functions(method) if node.name == "fit"]
    taken = _taken(fits[0]) if len(fits) == 1 else None
    return {name: value for name, value in given.items() if taken is None or name in taken}


def _functions(method: AddedMethod) -> Iterator[tuple[ast.FunctionDef, dict[str, ast.expr]]]:
    """Its Python function, and its `fit` if it is trained, each with the constants before it."""
    wanted = [ADDABLE[method.task].function, *["fit"] * method.is_trained]
    scripts = (path for path in sorted(method.files()) if path.suffix == ".py")
    for file in scripts if method.is_rule else [method.file]:
        constants = {}
        with suppress(SyntaxError):  # a rule's script may be for another Python
            for node in ast.parse(read_text(file)).body:
                if isinstance(node, ast.Assign):
                    constants[ast.unparse(node.targets[0])] = node.value
                elif isinstance(node, ast.FunctionDef) and node.name in wanted:
                    yield node, dict(constants)


def _taken(node: ast.FunctionDef) -> set[str] | None:
    """Only a plain `def` can be judged here. Others fail when they load."""
    names = {argument.arg for argument in (*node.args.args, *node.args.kwonlyargs)}
    return None if node.args.kwarg or node.decorator_list else names


def _defaults(method: AddedMethod, names: Mapping[str, Any]) -> dict[str, Any]:
    """Those that its Python functions state plainly. It refuses `names` that they lack."""
    functions, defaults = list(_functions(method)) if names else [], {}
    taken = [_taken(node) for node, _ in functions]
    if not method.is_rule and len(taken) > method.is_trained and None not in taken:
        for name in sorted(set(names).difference(*filter(None, taken))):
            raise InputError(
                f"methods.{method.name} sets {name}, which "
                f"{' or '.join(node.name for node, _ in functions)} in {method.file} "
                "does not take. Add the argument, or correct the setting."
            )
    for node, constants in functions:
        given = node.args
        pairs = [*zip(given.kwonlyargs, given.kw_defaults, strict=True)]
        pairs += zip(given.args[::-1], given.defaults[::-1], strict=False)
        for argument, value in pairs:
            with suppress(ValueError):
                stated = value and constants.get(ast.unparse(value), value)
                defaults[argument.arg] = stated and ast.literal_eval(stated)
    return defaults


def digest_named(parameters: dict[str, Any], workdir: Path) -> str:
    """Of the files that parameters name, such as weights. Empty if there are none."""
    names = (value for value in parameters.values() if isinstance(value, str))
    paths = [folder / name for name in names for folder in (workdir, workdir / METHODS)]
    files = [path.resolve() for path in paths if os.path.isfile(path)]  # noqa: PTH113
    return digest_data(files) if files else ""
