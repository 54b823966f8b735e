"""A block of config.yaml as a class, and the settings of a run as the blocks' values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar, cast

from pydantic import BaseModel, ConfigDict


class Block(BaseModel):
    """Each field is a key, with its type, its limits and its default."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, defer_build=True
    )

    # Its place in config.yaml, such as "fecg.synthetic". A block within a block needs none.
    KEY: ClassVar[str] = ""
    # Its keys that take the value of another key, where a user's file sets only that other one.
    FOLLOWS: ClassVar[Mapping[str, str]] = {}


@dataclass(frozen=True)
class Quick:
    """Marks a size that `--quick` caps, as in `records: Annotated[Count, Quick(8)] = 40`."""

    limit: int


SomeBlock = TypeVar("SomeBlock", bound=Block)


class Settings:
    """Values that have been validated, nested as in config.yaml."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.values = values
        self.seed: int = values["seed"]
        self._blocks: dict[type[Block], Block] = {}

    def of(self, block: type[SomeBlock]) -> SomeBlock:
        if block not in self._blocks:
            node = self.values
            try:
                for key in path_of(block):
                    node = node[key]
                self._blocks[block] = block(**{name: node[name] for name in block.model_fields})
            except KeyError:
                raise LookupError(
                    f"Add {block.__name__} to the `reads` of the study or data set that uses it."
                ) from None
        return cast(SomeBlock, self._blocks[block])

    def only(self, blocks: Iterable[type[Block]]) -> dict[str, Any]:
        """The values that one job may read. A change to any other does not rerun it."""
        picked: dict[str, Any] = {"seed": self.seed}
        for block in blocks:
            node = picked
            for key in path_of(block):
                node = node.setdefault(key, {})
            node.update(self.of(block).model_dump(mode="json"))
        return picked


def path_of(block: type[Block]) -> list[str]:
    return block.KEY.split(".") if block.KEY else []
