"""`fetalbench download`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from fetalbench.imports import members

_KNOWN = ", ".join(members("fetalbench.datasets.public"))


def command(
    datasets: Annotated[
        list[str],
        typer.Argument(metavar="DATASET...", help=f"Any of {_KNOWN}; or all."),
    ],
    data: Annotated[
        Path, typer.Option(metavar="DIR", help="Where each data set gets its folder.")
    ] = Path("data"),
    mirror: Annotated[
        str | None,
        typer.Option(
            metavar="URL", envvar="FETALBENCH_MIRROR", help="A server with the publisher's layout."
        ),
    ] = None,
) -> None:
    """Download public data sets. Run it again to finish an interrupted download."""
    from rich.console import Console
    from rich.progress import track

    from fetalbench.datasets.download import download
    from fetalbench.datasets.registry import downloads, find_download

    chosen = [find_download(name) for name in datasets if name != "all"]
    for dataset in downloads().values() if "all" in datasets else dict.fromkeys(chosen):
        print(f"{dataset.name}: {dataset.title}\n  Licence: {dataset.licence}")
        print("".join(f"  Cite: {text}\n" for text in dataset.citations), end="", flush=True)
        progress = partial(track, description=f"  {dataset.name}", console=Console(stderr=True))
        assert dataset.origin is not None
        fetched, kept = download(dataset.origin, data / dataset.name, mirror, progress)
        print(f"  {fetched} file(s) downloaded, {kept} already there, in {data / dataset.name}")
