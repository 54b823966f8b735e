"""`fetalbench download`."""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fetalbench.errors import InputError

if TYPE_CHECKING:
    from fetalbench.datasets.dataset import Origin

Data = Annotated[Path, typer.Option(metavar="DIR", help="Where each data set gets its folder.")]
Mirror = Annotated[
    str | None,
    typer.Option(
        metavar="URL", envvar="FETALBENCH_MIRROR", help="A server with the publisher's layout."
    ),
]


def command(
    datasets: Annotated[
        list[str],
        typer.Argument(
            metavar="DATASET...",
            help="Names from docs/workflow/data.md; all; or protocol, for just its records.",
        ),
    ],
    data: Data = Path("data"),
    mirror: Mirror = None,
    subset: Annotated[
        bool, typer.Option("--subset", help="Of fecgsyndb, take a small part.")
    ] = False,
    whole: Annotated[bool, typer.Option("--whole", help="Of fecgsyndb, take everything.")] = False,
) -> None:
    """Download public data sets. Run it again to finish an interrupted download."""
    from fetalbench.datasets.download import check_mirror
    from fetalbench.datasets.registry import downloads, find_download

    check_mirror(mirror)
    chosen = [find_download(name) for name in datasets if name not in ("all", "protocol")]
    for dataset in chosen:
        if (large := dataset.origin and dataset.origin.large) and large.subset and subset == whole:
            raise InputError(
                f"{dataset.name} has {large.size}. Give either --subset, for {large.subset_size}, "
                "or --whole."
            )
    wanted, origins = list(downloads().values() if "all" in datasets else dict.fromkeys(chosen)), {}
    files = _of_protocol() if "protocol" in datasets else {}
    files = {name: stems for name, stems in files.items() if downloads()[name] not in wanted}
    wanted += [downloads()[name] for name in files]
    for dataset in wanted:
        origin = dataset.origin
        assert origin is not None
        if origin.large and dataset not in chosen:
            print(f"{dataset.name} is left out: it has {origin.large.size}. Ask for it by name.")
            continue
        if origin.large and origin.large.subset and subset:
            origin = replace(origin, only=origin.large.subset)
        origins[dataset.name] = replace(origin, names=files.get(dataset.name, ()))
    fetch(origins, data, mirror)


def fetch(origins: dict[str, "Origin"], data: Path, mirror: str | None) -> None:
    """By the names of their data sets. One that fails does not stop the others."""
    from rich.console import Console
    from rich.progress import track

    from fetalbench.datasets.download import download
    from fetalbench.datasets.registry import downloads

    publishers, failed = {origin.server for origin in origins.values()}, []
    for name, origin in origins.items():
        dataset = downloads()[name]
        print(f"{dataset.name}: {dataset.title}\n  Licence: {dataset.licence}")
        print("".join(f"  Cite: {text}\n" for text in dataset.citations), end="", flush=True)
        progress = partial(track, description=f"  {dataset.name}", console=Console(stderr=True))
        # One mirror seldom copies several publishers. It is then taken to be PhysioNet's.
        may_lack = mirror and len(publishers) > 1 and not origin.is_physionet
        for server in [mirror, None] if may_lack else [mirror]:
            if may_lack and server is None:
                print("  The mirror does not have it, so it is fetched from its publisher.")
            try:
                fetched, kept = download(origin, data / dataset.name, server, progress)
            except InputError as error:
                print(f"  {error}", file=sys.stderr)
                continue
            print(f"  {fetched} file(s) downloaded, {kept} already there, in {data / dataset.name}")
            break
        else:
            failed.append(dataset.name)
    if failed:
        raise InputError(f"Not downloaded: {', '.join(failed)}. The reasons are above.")


def _of_protocol() -> dict[str, tuple[str, ...]]:
    """By folder: the names of the files, without their suffixes. An excerpt is RECORD_PLACE."""
    from fetalbench.studies.leaderboard.protocol import protocol

    files: dict[str, tuple[str, ...]] = {}
    for data in (data for data in protocol().datasets.values() if data.folder):
        stems = (*(record.partition("_")[0] for record in data.records), *data.also)
        files[data.folder] = files.get(data.folder, ()) + stems
    return files
