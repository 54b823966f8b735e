"""Every built-in method, found by its file in builtin/."""

from functools import cache

from fetalbench.methods.method import Method
from fetalbench.support.home import discover

_ORDER = ["extraction", "fecg", "fpcg", "extract", "detect", "detect-sounds"]


@cache
def families() -> dict[str, list[Method]]:
    """The `METHODS` of each file or folder, by its name."""
    found = discover("fetalbench.methods.builtin")
    return {family: module.METHODS for family, module in found.items()}


@cache
def builtin_methods() -> dict[tuple[str, str], Method]:
    """By task and name, the name in lower case."""
    methods: dict[tuple[str, str], Method] = {}
    for family, members in families().items():
        for method in members:
            if methods.setdefault((method.task.name, method.name.lower()), method) is not method:
                raise ValueError(f"methods/builtin/{family}: the name {method.name} is taken.")
    return methods


def listed_methods() -> list[Method]:
    """Those that users are offered, task by task."""
    usable = (m for m in builtin_methods().values() if m.task.listed_as and not m.control)
    return sorted(
        (method for method in usable if method.listed), key=lambda m: _ORDER.index(m.task.listed_as)
    )
