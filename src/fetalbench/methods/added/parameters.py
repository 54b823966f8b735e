"""The parameters that the settings give an added method. Several values make several methods."""

import ast
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from fetalbench.errors import InputError
from fetalbench.io.text.decoding import read_text
from fetalbench.methods.added.declared import AddedMethod
from fetalbench.methods.tasks import ADDABLE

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


def _defaults(method: AddedMethod, names: Mapping[str, Any]) -> dict[str, Any]:
    """Those that its Python function states plainly. It refuses `names` that the function lacks."""
    function, defaults = ADDABLE[method.task].function, {}
    scripts = (path for path in sorted(method.files()) if path.suffix == ".py")
    for file in (scripts if method.is_rule else [method.file]) if names else ():
        constants = {}
        with suppress(SyntaxError):  # a rule's script may be for another Python
            for node in ast.parse(read_text(file)).body:
                if isinstance(node, ast.Assign):
                    constants[ast.unparse(node.targets[0])] = node.value
                elif isinstance(node, ast.FunctionDef) and node.name == function:
                    _check(method, node, names)
                    given = node.args
                    pairs = [*zip(given.kwonlyargs, given.kw_defaults, strict=True)]
                    pairs += zip(given.args[::-1], given.defaults[::-1], strict=False)
                    for argument, value in pairs:
                        with suppress(ValueError):
                            stated = value and constants.get(ast.unparse(value), value)
                            defaults[argument.arg] = stated and ast.literal_eval(stated)
    return defaults


def _check(method: AddedMethod, node: ast.FunctionDef, names: Mapping[str, Any]) -> None:
    """Only a plain `def` can be judged here. Others fail when they load."""
    taken = {argument.arg for argument in (*node.args.args, *node.args.kwonlyargs)}
    unknown = sorted(set(names) - taken)
    if unknown and not (method.is_rule or node.args.kwarg or node.decorator_list):
        raise InputError(
            f"methods.{method.name} sets {unknown[0]}, which {node.name} in {method.file} "
            "does not take. Add the argument, or correct the setting."
        )
