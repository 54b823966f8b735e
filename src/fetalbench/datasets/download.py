"""Fetching a public data set into one flat folder. A file appears only once it is whole."""

import gzip
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath
from urllib.parse import quote

import pooch

from fetalbench.datasets.dataset import Origin
from fetalbench.errors import InputError, warn
from fetalbench.support.atomic import whole_file

RETRIES = 3  # pooch waits 1, 2 and 3 s before them
TIMEOUT_S = 30
CHECKSUMS = "SHA256SUMS.txt"
LICENCE = "LICENSE.txt"
COMPLETE = "FILES.txt"  # lists what was unpacked from an archive, once all of it is

_LISTED = re.compile(r"^([0-9a-fA-F]{64}) [ *]?(.+?)\r?$", re.MULTILINE)
_PLAIN_NAME = re.compile(r"\w[\w.+\- ]*", re.ASCII)

Wrapper = Callable[[list[str]], Iterable[str]]  # wraps the list of files as they are fetched


def _fetch(url: str, target: Path, sha256: str | None = None) -> bool:
    """Download unless `target` is already right. True if it was downloaded."""
    if sha256 and target.is_file() and pooch.file_hash(str(target)) == sha256:
        return False
    with tempfile.TemporaryDirectory(prefix=".download-", dir=target.parent) as scratch:
        store = pooch.Pooch(
            scratch, "", {target.name: sha256}, {target.name: url}, retry_if_failed=RETRIES
        )
        try:
            fetched = store.fetch(target.name, downloader=pooch.HTTPDownloader(timeout=TIMEOUT_S))
        except (OSError, ValueError) as error:  # the errors of requests are among them
            is_corrupt = "hash of downloaded file" in str(error)
            cause = "it does not match its published checksum" if is_corrupt else error
            raise InputError(
                f"Could not download {url} in {RETRIES + 1} attempts: {cause}. Check the "
                "connection and run the command again; finished files are kept."
            ) from None
        # Copied, because pooch's own files can be read by their owner alone.
        with whole_file(target) as copy:
            shutil.copyfile(fetched, copy)
    return True


def listed_files(name: str, origin: Origin, listing: str) -> dict[str, str]:
    """The checksums of the data set's files, by their path on the server."""
    files = {}
    for sha256, text in _LISTED.findall(listing):
        path = PurePosixPath(text)
        is_data = origin.takes(path)
        if (
            ".." in path.parts
            or path.is_absolute()
            or (is_data and not _PLAIN_NAME.fullmatch(path.name))
        ):
            warn(f"{name}: the listed file {text!r} has an unsafe name, and is skipped.")
        elif is_data or text == LICENCE:
            files[str(path)] = sha256.lower()
    return files


def _from_physionet(origin: Origin, url: str, folder: Path, progress: Wrapper) -> list[bool]:
    _fetch(f"{url}/{CHECKSUMS}", folder / CHECKSUMS)
    files = listed_files(
        folder.name, origin, (folder / CHECKSUMS).read_text("utf-8", errors="replace")
    )
    if not files.keys() - {LICENCE}:
        raise InputError(
            f"{url}/{CHECKSUMS} lists no file of {folder.name}. "
            f"Fetch the files by hand into {folder}, or try another --mirror."
        )
    # Headers last: an interrupted run then leaves no header without its data.
    order = sorted(files, key=lambda path: (path.endswith(".hea"), path))
    return [
        _fetch(f"{url}/{quote(path)}", folder / PurePosixPath(path).name, files[path])
        for path in progress(order)
    ]


def _gzipped_table(url: str, folder: Path) -> bool:
    target = folder / PurePosixPath(url).stem
    if target.is_file() and target.stat().st_size:
        return False
    with tempfile.TemporaryDirectory(prefix=".download-", dir=folder) as scratch:
        _fetch(url, Path(scratch) / "packed")
        content = (Path(scratch) / "packed").read_bytes()
    try:
        # A server that declares the packing as its content encoding has it undone on the way.
        content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    except (OSError, EOFError, zlib.error):
        content = b""
    # With no published checksum, this is what tells the data from a login or error page.
    if not re.fullmatch(rb"[\s\d.eE+-]+", content):
        raise InputError(f"{url} did not deliver a table of numbers. Try again, or use --mirror.")
    with whole_file(target) as scratch_file:
        scratch_file.write_bytes(content)
    return True


def _zipped_files(origin: Origin, url: str, folder: Path) -> list[bool]:
    """The wanted files of an archive, which checks each against its own checksum."""
    done = folder / COMPLETE
    if done.is_file() and all((folder / name).is_file() for name in done.read_text().split()):
        return [False] * len(done.read_text().split())
    with tempfile.TemporaryDirectory(prefix=".download-", dir=folder) as scratch:
        _fetch(url, Path(scratch) / "packed")
        try:
            with zipfile.ZipFile(Path(scratch) / "packed") as archive:
                paths = (PurePosixPath(name) for name in archive.namelist())
                wanted = [path for path in paths if origin.takes(path)]
                # Signals last: an interrupted run then leaves none without its labels.
                for path in sorted(wanted, key=lambda path: path.suffix == origin.suffixes[0]):
                    with whole_file(folder / path.name) as target:
                        target.write_bytes(archive.read(str(path)))
        except (zipfile.BadZipFile, zlib.error):
            wanted = []
    if not wanted:
        raise InputError(f"{url} did not deliver the archive. Try again, or use --mirror.")
    with whole_file(done) as listing:
        listing.write_text("".join(f"{path.name}\n" for path in wanted))
    return [True] * len(wanted)


def check_mirror(mirror: str | None) -> None:
    if mirror is not None and not re.match(r"https?://[^/\s]", mirror):
        raise InputError(f"--mirror {mirror!r} is no web address. Start it with https://.")


def download(
    origin: Origin, folder: Path, mirror: str | None = None, progress: Wrapper = iter
) -> tuple[int, int]:
    """Fill `folder`. Returns how many files were fetched, and how many were there already."""
    check_mirror(mirror)
    pooch.get_logger().setLevel("WARNING")
    url = f"{(mirror or origin.server).rstrip('/')}/{origin.slug}"
    folder.mkdir(parents=True, exist_ok=True)
    try:
        if origin.is_physionet:
            fetched = _from_physionet(origin, url, folder, progress)
        elif origin.slug.endswith(".gz"):
            fetched = [_gzipped_table(url, folder)]
        else:
            fetched = _zipped_files(origin, url, folder)
    finally:
        # A study takes a folder to mean that the data set is present.
        if {path.name for path in folder.iterdir()} <= {CHECKSUMS} and not folder.is_symlink():
            shutil.rmtree(folder)
    return sum(fetched), len(fetched) - sum(fetched)
