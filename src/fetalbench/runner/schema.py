"""Checks settings against the schema, and says what is wrong in a user's words."""

import difflib
import math
import re
from typing import Any

import jsonschema
import yaml

from fetalbench.errors import InputError
from fetalbench.home import HOME

_FORMATS = jsonschema.FormatChecker(formats=())
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_TYPES = {
    "integer": "a whole number",
    "number": "a number, with a point for decimals",
    "string": "text (in quotes, if it looks like a number)",
    "boolean": "true or false",
    "array": "a list, such as [a, b]",
    "object": "a block of indented keys",
    "null": "null",
}
_BOUNDS = {
    "minimum": "a value of at least {}",
    "maximum": "a value of at most {}",
    "exclusiveMinimum": "a value above {}",
    "exclusiveMaximum": "a value below {}",
    "minItems": "at least {} item(s)",
    "maxItems": "at most {} item(s)",
    "uniqueItems": "each item only once",
    "minLength": "text that is not empty",
}
_FORMAT_REMEDIES = {
    "orthogonal-wavelet": "an orthogonal wavelet of PyWavelets, such as haar, db4, sym8 or coif4",
    "ascending": "the lower value first",
}


@_FORMATS.checks("orthogonal-wavelet")
def _is_orthogonal_wavelet(name: object) -> bool:
    import pywt

    return name in pywt.wavelist(kind="discrete") and bool(pywt.Wavelet(name).orthogonal)


@_FORMATS.checks("ascending", raises=TypeError)
def _is_ascending(values: Any) -> bool:
    return bool(values == sorted(values))


def load_schema() -> dict[str, Any]:
    """The shared schema with each study's own under its name."""
    parts = {
        path.name.split(".")[0]: yaml.safe_load(path.read_text(encoding="utf-8"))
        for path in sorted((HOME / "workflow/schemas").glob("*.schema.yaml"))
    }
    schema = parts.pop("config")
    schema["properties"].update(parts)
    return _closed(schema, schema.pop("$defs"))


def _closed(node: dict[str, Any], definitions: dict[str, Any]) -> dict[str, Any]:
    """`node` with references filled in, and its objects closed to unknown keys."""
    if "$ref" in node:
        node = definitions[node.pop("$ref").split("/")[-1]] | node
    if "properties" in node:
        children = {key: _closed(dict(n), definitions) for key, n in node["properties"].items()}
        defaults: dict[str, Any] = {
            "type": "object",
            "additionalProperties": False,
            "required": list(children),
        }
        node = defaults | node | {"properties": children}
    if "items" in node:
        node = node | {"items": _closed(dict(node["items"]), definitions)}
    return node


def validated(settings: dict[str, Any], source: str) -> dict[str, Any]:
    """`settings` with plain types, or an error that lists every fault in them."""
    schema = load_schema()
    settings = _plain(settings, schema)
    validator = jsonschema.Draft202012Validator(schema, format_checker=_FORMATS)
    faults = sorted({_explain(error) for error in validator.iter_errors(settings)})
    if faults:
        raise InputError(f"{source}: " + "\n  ".join(faults))
    return settings


def _plain(value: Any, schema: dict[str, Any]) -> Any:
    """Undo what editors and YAML do to a value whose meaning is clear: "40", 40.0, 1e-3, SWT."""
    kinds = schema.get("type", ())
    if isinstance(value, dict):
        known = schema.get("properties", {})
        names = {key: re.sub(r"[\s-]+", "_", str(key).strip().lower()) for key in value}
        names = {k: n if n in known and n not in value else str(k) for k, n in names.items()}
        return {name: _plain(value[key], known.get(name, {})) for key, name in names.items()}
    if isinstance(value, list):
        return [_plain(item, schema.get("items", {})) for item in value]
    if isinstance(value, str):
        word = value.strip().lower()
        if word in schema.get("enum", ()):
            return word
        if "boolean" in kinds and word in ("true", "false"):
            return word == "true"
        if ("number" in kinds or "integer" in kinds) and _NUMBER.fullmatch(word):
            value = float(word)
    if isinstance(value, float) and kinds:
        if not math.isfinite(value):
            return str(value)  # NaN passes every bound, so fail it on its type
        return int(value) if value.is_integer() else value
    return value


def _explain(error: Any) -> str:
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in error.path]
    place = "".join(parts).lstrip(".")
    prefix = f"{place}." if place else ""
    rule, expected = error.validator, error.validator_value
    if rule == "additionalProperties":
        known = list(error.schema["properties"])
        return " ".join(_unknown(prefix, key, known) for key in error.instance if key not in known)
    if rule == "required":
        missing = ", ".join(prefix + key for key in expected if key not in error.instance)
        return f"{missing} is missing. Add it."
    if rule == "type":
        kinds = [expected] if isinstance(expected, str) else expected
        remedy = " or ".join(_TYPES[kind] for kind in kinds)
    elif rule == "enum":
        remedy = "one of " + ", ".join(map(str, expected))
    elif rule == "format":
        remedy = _FORMAT_REMEDIES[expected]
    elif rule in _BOUNDS:
        remedy = _BOUNDS[rule].format(expected)
    else:
        remedy = error.schema.get("description", f"another value ({error.message})")
    shown = "empty" if error.instance is None else repr(error.instance)
    return f"{place} is {shown}. Give {remedy}."


def _unknown(prefix: str, key: str, known: list[str]) -> str:
    close = difflib.get_close_matches(key, known, n=1)
    remedy = f"Did you mean {close[0]}?" if close else f"The keys here are {', '.join(known)}."
    return f"{prefix}{key} is not a setting. {remedy}"
