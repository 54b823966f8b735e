"""Fetching a public data set into one flat folder. A file appears only once it is whole."""

import gzip
import hashlib
import re
import shutil
import time
import zipfile
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from urllib.parse import quote

import requests
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from fetalbench.datasets.dataset import Origin
from fetalbench.errors import InputError, warn
from fetalbench.support.atomic import named, remove, require_room, whole_file
from fetalbench.support.fingerprint import digest

RETRIES = 3  # that bring nothing new; after 1, 2 and 3 s, unless the server says how long to wait
TIMEOUT_S, LONGEST_WAIT_S = 30, 300
CHECKSUMS = "SHA256SUMS.txt"
LICENCE = "LICENSE.txt"
COMPLETE = "FILES.txt"  # lists what was unpacked from an archive, once all of it is
_PACKED = ".archive.download"

_LISTED = re.compile(r"^([0-9a-fA-F]{64}) [ *]?(.+?)\r?$", re.MULTILINE)
_PLAIN_NAME = re.compile(r"\w[\w.+\- ]*", re.ASCII)

Wrapper = Callable[[list[str]], Iterable[str]]  # wraps the list of files as they are fetched


def checksum(path: Path, kind: str = "sha256") -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(
            file, lambda: hashlib.new(kind, usedforsecurity=False)
        ).hexdigest()


def _continue(url: str, part: Path) -> None:
    """Adds the rest to `part`, unless the server's file has changed or it sends only whole ones."""
    tag = part.with_suffix(".tag")  # by which the server knows its version of the file
    headers, size = {"Accept-Encoding": "identity"}, part.stat().st_size if part.exists() else 0
    headers |= {"Range": f"bytes={size}-"} if size else {}
    headers |= {"If-Range": tag.read_text()} if size and tag.is_file() else {}
    with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT_S) as answer:
        goes_on = answer.headers.get("Content-Range", "").startswith(f"bytes {size}-")
        if answer.status_code == 416 or (answer.status_code == 206 and not goes_on):
            remove(part)
            raise requests.ConnectionError("the server cannot go on where the download ended")
        answer.raise_for_status()
        strong = re.fullmatch(r'".*"', answer.headers.get("ETag", ""))
        if version := strong[0] if strong else answer.headers.get("Last-Modified"):
            tag.write_text(version)
        with part.open("ab" if goes_on else "wb") as file:
            for piece in answer.iter_content(2**14):
                with named(part.parent):
                    file.write(piece)
                    file.flush()


def _fetch(url: str, target: Path, sha256: str | None = None) -> bool:
    """Download unless `target` is already right. True if it was downloaded."""
    if sha256 and target.is_file() and checksum(target) == sha256:
        return False
    part, failures, furthest = target.with_name(f".{digest(url)}.download"), 0, 0
    while True:
        asked = None
        try:
            _continue(url, part)
            remove(part.with_suffix(".tag"))
            if not sha256 or checksum(part) == sha256:
                part.replace(target)
                return True
            remove(part)
            cause = "it does not match its published checksum"
        except requests.RequestException as error:
            cause = str(error)
            asked = error.response is not None and error.response.headers.get("Retry-After")
        size = part.stat().st_size if part.exists() else 0
        failures, furthest = 1 if size > furthest else failures + 1, max(size, furthest)
        wait_s: float = failures
        with suppress(InvalidHeader):
            wait_s = Retry().parse_retry_after(asked) if asked else wait_s
        if failures > RETRIES or wait_s > LONGEST_WAIT_S:
            remedy = (
                f"The server asks for {wait_s:.0f} s of rest" if asked else "Check the connection"
            )
            raise InputError(
                f"Could not download {url}: {cause}. {remedy}; then run the command again, which "
                "goes on from here."
            )
        time.sleep(wait_s)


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
    _fetch(url, packed := folder / _PACKED)
    content = packed.read_bytes()
    remove(packed)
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
    if not (packed := folder / _PACKED).is_file():  # it stays if the unpacking is interrupted
        _fetch(url, packed)
    try:
        with zipfile.ZipFile(packed) as archive:
            paths = (PurePosixPath(name) for name in archive.namelist())
            wanted = [path for path in paths if origin.takes(path)]
            # Signals last: an interrupted run then leaves none without its labels.
            for path in sorted(wanted, key=lambda path: path.suffix == origin.suffixes[0]):
                with whole_file(folder / path.name) as target:
                    target.write_bytes(archive.read(str(path)))
    except (zipfile.BadZipFile, zlib.error):
        wanted = []
    if wanted and origin.md5 and checksum(packed, "md5") != origin.md5:
        warn(f"{url} is whole, but its MD5 is not {origin.md5}. It may be another edition.")
    remove(packed)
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
    require_room(folder, flag="--data")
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
