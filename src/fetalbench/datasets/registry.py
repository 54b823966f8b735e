"""Every data set, found by its file in public/ or simulated/."""

from functools import cache

from fetalbench.datasets.dataset import Dataset, Recorded
from fetalbench.errors import InputError
from fetalbench.support.home import discover


@cache
def datasets() -> dict[str, tuple[str, Dataset]]:
    """By the name of its file: each data set's module, and the data set."""
    modules = discover("fetalbench.datasets.public") | discover("fetalbench.datasets.simulated")
    return {file: (module.__name__, module.DATASET) for file, module in modules.items()}


def downloads() -> dict[str, Recorded]:
    """The data sets that can be downloaded, by name."""
    return {d.name: d for _, d in datasets().values() if isinstance(d, Recorded) and d.origin}


def find_download(name: str) -> Recorded:
    known = downloads()
    for _, dataset in datasets().values() if name.lower() not in known else ():
        if dataset.name == name.lower() and dataset.folder:
            raise InputError(f"{name} is made from {dataset.folder}. Download that.")
        if dataset.name == name.lower() and isinstance(dataset, Recorded):
            raise InputError(
                f"{name} has no origin to download from. Put its files in data/{name}, as "
                "docs/workflow/data.md describes."
            )
    if name.lower() not in known:
        raise InputError(f"There is no public data set {name!r}. Use one of {', '.join(known)}.")
    return known[name.lower()]
