"""The job's side of an order file (see `plan`)."""

import json
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from fetalbench.datasets.sources import Source
from fetalbench.evaluate.trial import Item

Order = dict[str, Any]


def read_order(path: str | Path) -> Order:
    order: Order = json.loads(Path(path).read_text(encoding="utf-8"))
    return order


def study_part(order: Order, part: str) -> ModuleType:
    """The study's module `scoring`, `analysis` or `section`."""
    return import_module(f".{order['study']}.{part}", "fetalbench.studies")


def items_of(dataset: str, arm: Order, replicate: int = 0) -> list[Item]:
    sources = [Source(**source) for source in arm["sources"]]
    return [
        Item(dataset, replicate, i, sources[i] if sources else None) for i in range(arm["size"])
    ]


def shard_items(order: Order, part: str) -> list[Item]:
    """The items of the shard `part`, which is "REPLICATE.SHARD"."""
    replicate, shard = map(int, part.split("."))
    size = order["per_shard"]
    return items_of(order["dataset"], order, replicate)[shard * size : (shard + 1) * size]
