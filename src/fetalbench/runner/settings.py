"""The settings of a run: the defaults, then the user's files, then the command line."""

from collections.abc import Mapping
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from fetalbench.datasets.registry import datasets
from fetalbench.settings.block import Block, Settings
from fetalbench.settings.shared import Run, Statistics, Training
from fetalbench.settings.validation import capped, spelling, validated, value_at, whole_config
from fetalbench.settings.yaml_file import read_yaml
from fetalbench.studies.leaderboard.settings import Selection
from fetalbench.studies.registry import studies
from fetalbench.support.home import HOME

Values = dict[str, Any]


def _blocks() -> list[type[Block]]:
    reads = [study.reads + study.judged_by for study in studies().values()]
    reads += [dataset.reads for _, dataset in datasets().values()]
    return list(chain([Run, Training, Statistics], *reads, [Selection]))


@cache
def config_block() -> type[Block]:
    """All of config.yaml: the shared keys, and the blocks of every study and data set."""
    return whole_config(_blocks())


def load_settings(
    workdir: Path, overrides: Values | None = None, file: Path | None = None
) -> Settings:
    """Later layers win: defaults, `workdir`/config.yaml, `file`, `overrides`.

    A path in a file is relative to that file; one in `overrides`, to `workdir`.
    """
    shipped, local = HOME / "config.yaml", workdir / "config.yaml"
    values = _checked({"studies": list(studies())} | read_yaml(shipped), str(shipped))
    for path in (local if local.is_file() and not local.samefile(shipped) else None, file):
        if path is not None:
            merged = _layered(values, read_yaml(path), str(path))
            values = _anchored(merged, values, path.resolve().parent, workdir.resolve())
    if overrides:
        values = _layered(values, overrides, "the command line")
    return _settings(values)


def default_settings(**changes: Any) -> Settings:
    """The protocol's, whatever any config.yaml says."""
    return _settings(_checked({"studies": list(studies())} | changes, "the defaults"))


def _settings(values: Values) -> Settings:
    if values["quick"]:
        values = capped(config_block()(**values)).model_dump(mode="json")
    return Settings(values)


def changed(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """With other values at keys such as "fpcg.scale"."""
    values = dict(settings.values)
    for key, value in changes.items():
        values = _merged(values, _nested(key, value))
    return Settings(_checked(values, "an assumption"))


def _nested(key: str, value: Any) -> Values:
    first, _, rest = key.partition(".")
    return {first: _nested(rest, value) if rest else value}


def _layered(values: Values, layer: Values, source: str) -> Values:
    values = _checked(_merged(values, layer), source)
    for block in _blocks():
        for name, leader in block.FOLLOWS.items():
            if (
                value_at(layer, leader) is not None
                and value_at(layer, f"{block.KEY}.{name}") is None
            ):
                values = _merged(values, _nested(f"{block.KEY}.{name}", value_at(values, leader)))
    return values


def _checked(values: Values, source: str) -> Values:
    return validated(config_block(), values, source, list(studies())).model_dump(mode="json")


def _merged(base: Values, layer: Values) -> Values:
    """Blocks merge key by key; a list replaces the whole list; an emptied block changes nothing."""
    merged = dict(base)
    for key, value in layer.items():
        name = spelling(key) if spelling(key) in base and spelling(key) not in layer else key
        if isinstance(base.get(name), dict) and isinstance(value, dict | None):
            value = _merged(base[name], value or {})
        merged[name] = value
    return merged


def _anchored(values: Values, before: Values, folder: Path, workdir: Path) -> Values:
    """`values`, with the paths that a file in `folder` has changed made to hold from anywhere."""

    def anchor(path: str) -> str:
        whole = Path(path).expanduser()
        return str(whole if folder == workdir else folder / whole)

    if values["data"] != before["data"]:
        values["data"] = anchor(values["data"])
    if values["own_data"] != before["own_data"]:
        values["own_data"] = [s | {"sheet": anchor(s["sheet"])} for s in values["own_data"]]
    return values
