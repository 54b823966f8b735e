"""Checks a config against all blocks at once, and says what is wrong in a user's words."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, get_args

from pydantic import ValidationError, create_model

from fetalbench.errors import InputError
from fetalbench.settings.block import Block, Quick, SomeBlock, path_of

_REMEDIES = {
    "int_type": "a whole number",
    "float_type": "a number, with a point for decimals",
    "finite_number": "a finite number",
    "string_type": "text (in quotes, if it looks like a number)",
    "string_too_short": "text that is not empty",
    "bool_type": "true or false",
    "tuple_type": "a list, such as [a, b]",
    "model_type": "a block of indented keys",
    "dict_type": "a block of indented keys",
    "literal_error": "one of {expected}",
    "greater_than_equal": "a value of at least {ge:g}",
    "less_than_equal": "a value of at most {le:g}",
    "greater_than": "a value above {gt:g}",
    "less_than": "a value below {lt:g}",
    "too_short": "at least {min_length} item(s)",
    "too_long": "at most {max_length} item(s)",
    "value_error": "{error}",
}


def whole_config(blocks: Iterable[type[Block]], depth: int = 0) -> type[Block]:
    """One block that holds all of `blocks`, each at its `KEY`."""
    here: list[type[Block]] = []
    deeper: dict[str, list[type[Block]]] = {}
    for block in dict.fromkeys(blocks):
        path = path_of(block)
        (deeper.setdefault(path[depth], []) if len(path) > depth else here).append(block)
    children = {key: whole_config(inside, depth + 1) for key, inside in deeper.items()}
    fields: dict[str, Any] = {key: (child, child()) for key, child in children.items()}
    return create_model("Config", __base__=tuple(reversed(here)) or Block, **fields)


def validated(
    config: type[SomeBlock], values: Any, source: str, studies: Sequence[str] = ()
) -> SomeBlock:
    """`values` as a `config`, or an error that lists every fault in them."""
    try:
        return config.model_validate(_respelt(values, config), context={"studies": studies})
    except ValidationError as error:
        # A list whose items are at fault is reported as too short too, which would mislead.
        places = {fault["loc"][:-1] for fault in error.errors()}
        faults = {_explained(f, config) for f in error.errors() if f["loc"] not in places}
        raise InputError(f"{source}: " + "\n  ".join(sorted(faults))) from None


def capped(block: Block) -> Block:
    """`block` with every size at or under its `Quick` limit."""
    changes: dict[str, Any] = {}
    for name, field in type(block).model_fields.items():
        value = getattr(block, name)
        if isinstance(value, Block):
            changes[name] = capped(value)
        for mark in field.metadata:
            if isinstance(mark, Quick):
                changes[name] = mark.limit if value is None else min(value, mark.limit)
    return block.model_copy(update=changes)


def spelling(key: object) -> str:
    """Takes Guard_S, guard-s and "guard s" for guard_s."""
    return re.sub(r"[\s-]+", "_", str(key).strip().lower())


def value_at(values: Any, key: str) -> Any:
    """At a key such as "fpcg.scale", in any spelling; None if there is none."""
    for part in key.split("."):
        values = {spelling(k): v for k, v in values.items()}.get(part) if values else None
    return values


def _inner(block: type[Block] | None, key: object) -> type[Block] | None:
    """The block, or the kind of block in the list, that stands under `key`."""
    field = block.model_fields.get(str(key)) if block else None
    kinds = (field.annotation, *get_args(field.annotation)) if field else ()
    return next((k for k in kinds if isinstance(k, type) and Block in k.__mro__), None)


def _respelt(value: Any, block: type[Block] | None) -> Any:
    if isinstance(value, list):
        return [_respelt(item, block) for item in value]
    if not isinstance(value, dict):
        return value
    known = block.model_fields if block else {}
    names = {key: spelling(key) for key in value}
    names = {key: n if n in known and n not in value else str(key) for key, n in names.items()}
    return {name: _respelt(value[key], _inner(block, name)) for key, name in names.items()}


def _explained(fault: Mapping[str, Any], config: type[Block]) -> str:
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"]]
    place = "".join(parts).lstrip(".")
    if fault["type"] == "missing":
        return f"{place} is missing. Add it."
    if fault["type"] == "extra_forbidden":
        return f"{place} is not a setting. {_nearest(fault['loc'], config)}"
    remedy = _REMEDIES.get(fault["type"], "another value").format(**fault.get("ctx", {}))
    shown = "empty" if fault["input"] is None else repr(fault["input"])
    return f"{place} is {shown}. Give {remedy.replace(chr(39), '')}."


def _nearest(place: Sequence[str | int], block: type[Block]) -> str:
    for key in place[:-1]:
        block = _inner(block, key) or block
    known = list(block.model_fields)
    close = difflib.get_close_matches(str(place[-1]), known, n=1)
    return f"Did you mean {close[0]}?" if close else f"The keys here are {', '.join(known)}."
