"""A config file as people save it."""

import re
from pathlib import Path
from typing import Any

import yaml

from fetalbench.errors import InputError, warn
from fetalbench.io.text.decoding import existing_file, read_text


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
        warn(f"{path} is empty, so it changes no setting.")
    return content or {}
