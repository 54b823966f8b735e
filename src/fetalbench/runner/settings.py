"""The settings of a run: the defaults, then the user's files, then the command line."""

import re
import warnings
from pathlib import Path
from typing import Any

import yaml

from fetalbench.errors import InputError, InputWarning
from fetalbench.home import HOME
from fetalbench.io.text.decoding import existing_file, read_text
from fetalbench.runner.schema import validated
from fetalbench.studies.catalog import Settings


class _Loader(yaml.SafeLoader):
    """YAML without its silent surprises: a repeated key, 010 as eight, 1:30 as ninety."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"{key.value} is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)

    def whole_number(self, node: yaml.ScalarNode) -> int | str:
        return int(node.value) if re.fullmatch(r"[+-]?\d[\d_]*", node.value) else node.value


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.whole_number)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def _yaml_text(path: Path) -> str:
    """The code page does not matter as long as only comments use it."""
    content = existing_file(path).read_bytes()
    bare = re.sub(rb"(?m)(^|[ \t])#[^\r\n]*", b"", content)
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        if bare.isascii() and b"\0" not in bare:
            return content.decode("ascii", errors="ignore")
    return read_text(path)


def read_yaml(path: Path) -> dict[str, Any]:
    """The keys in a YAML file; none if it is empty."""
    # Text pasted from a page or a word processor carries no-break spaces and curly quotes.
    text = _yaml_text(path).translate(str.maketrans("\u00a0“”", ' ""', "\u200b\ufeff"))
    try:
        content = yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else str(path)
        problem = getattr(error, "problem", None) or error
        remedy = "Write each setting once, as `key: value`, and indent with spaces."
        raise InputError(f"{place}: {problem}. {remedy}") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path} holds no settings. Write lines such as `seed: 1`.")
    if not content:
        warnings.warn(f"{path} is empty, so it changes no setting.", InputWarning, stacklevel=2)
    return content or {}


def load_settings(
    workdir: Path, overrides: dict[str, Any] | None = None, file: Path | None = None
) -> Settings:
    """Later layers win: defaults, `workdir`/config.yaml, `file`, `overrides`.

    A path in a file is relative to that file; one in `overrides`, to `workdir`.
    """
    shipped, local = HOME / "config.yaml", workdir / "config.yaml"
    settings = validated(read_yaml(shipped), str(shipped))
    for path in (local if local.is_file() and not local.samefile(shipped) else None, file):
        if path is not None:
            merged = validated(_merged(settings, read_yaml(path)), str(path))
            settings = _anchored(merged, settings, path.resolve().parent, workdir.resolve())
    if overrides:
        settings = validated(_merged(settings, overrides), "the command line")
    return (
        _capped(settings, read_yaml(HOME / "workflow/quick.yaml"))
        if settings["quick"]
        else settings
    )


def _merged(base: dict[str, Any], layer: dict[str, Any]) -> dict[str, Any]:
    """Blocks merge key by key; a list replaces the whole list; an emptied block changes nothing."""
    merged = dict(base)
    for key, value in layer.items():
        spelt = re.sub(r"[\s-]+", "_", str(key).strip().lower())
        name = spelt if spelt in base and spelt not in layer else key
        if isinstance(base.get(name), dict) and isinstance(value, dict | None):
            value = _merged(base[name], value or {})
        merged[name] = value
    return merged


def _anchored(settings: Settings, before: Settings, folder: Path, workdir: Path) -> Settings:
    """`settings`, with the paths that a file in `folder` has changed made to hold from anywhere."""

    def anchor(path: str) -> str:
        whole = Path(path).expanduser()
        return str(whole if folder == workdir else folder / whole)

    if settings["data"] != before["data"]:
        settings["data"] = anchor(settings["data"])
    if settings["own_data"] != before["own_data"]:
        settings["own_data"] = [s | {"sheet": anchor(s["sheet"])} for s in settings["own_data"]]
    return settings


def _capped(settings: Any, limits: Any) -> Any:
    if isinstance(limits, dict):
        return settings | {key: _capped(settings[key], limit) for key, limit in limits.items()}
    return limits if settings is None else min(settings, limits)
