"""Sound files. Samples are fractions of full scale."""

import os
import re
import shutil
import struct
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from fetalbench.errors import InputError, warn
from fetalbench.io.assemble import Stream, cut_short, note_stale
from fetalbench.io.limits import check_size
from fetalbench.io.options import ReadOptions, settle_rate
from fetalbench.io.text.decoding import first_bytes
from fetalbench.recording import CHUNK_VALUES, Floats
from fetalbench.support.atomic import temporary_room

# libsndfile reads a truncated file without complaint, and mentions it only in its log.
_SHORT_DATA = re.compile(r"^\s*(?:data|SSND)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)
_SIZES_OF_A_STREAM = (0x7FFFF000, 0x7FFFFFFF, 0xFFFFFFFF)  # written before the length is known
_SLACK_BYTES = 256  # a few stray bytes after the sound are not more sound


def _stale_sizes(path: Path) -> tuple[dict[int, int], float]:
    """The right sizes of a WAV file that holds more sound than it states; and the share stated."""
    start, size, at = first_bytes(path), path.stat().st_size, 12
    while start.startswith(b"RIFF") and at + 8 <= len(start):
        name, stated = struct.unpack_from("<4sI", start, at)
        end = at + 8 + stated + stated % 2
        if name == b"data" and size - end > _SLACK_BYTES:
            with path.open("rb") as file:
                file.seek(end - stated % 2)
                after = file.read(10)
            chunk = re.match(rb"\0?[\w ]{4}(....)", after, re.DOTALL)
            if re.match(rb"\0?ID3", after) or (chunk and struct.unpack("<I", chunk[1])[0] < size):
                break
            sizes = {4: size - 8, at + 4: size - at - 8}
            return {place: min(n, 2**32 - 1) for place, n in sizes.items()}, stated / sizes[at + 4]
        at = end
    return {}, 1.0


@contextmanager
def _opened(path: Path, numbers: dict[int, int]) -> Iterator[Any]:
    """As if the 32-bit numbers at these positions had these values.

    libsndfile gets a real file. Reading through Python, it would take Ctrl-C for the sound's end.
    """
    import soundfile

    try:
        with ExitStack() as stack:
            file: IO[bytes] = stack.enter_context(path.open("rb"))
            if numbers:
                with temporary_room():
                    copy = stack.enter_context(tempfile.TemporaryFile())
                    shutil.copyfileobj(file, copy)
                    for position, number in numbers.items():
                        copy.seek(position)
                        copy.write(struct.pack("<I", number))
                    copy.seek(0)
                file = copy
            # It closes the descriptor, and does so after a failure even if told not to.
            yield stack.enter_context(soundfile.SoundFile(os.dup(file.fileno())))
    except soundfile.LibsndfileError as error:
        raise InputError(
            f"{path} is not a readable sound file ({error.error_string.rstrip('.')}). "
            "Check its format, or copy it again."
        ) from None


def read_sound(path: Path, options: ReadOptions) -> Stream:
    numbers, share = _stale_sizes(path)
    with _opened(path, numbers) as sound:
        fs, channels = settle_rate(path, sound.samplerate, options.fs), sound.channels
        frames, kind = sound.frames, f"{sound.format} sound, {sound.subtype_info}"
        sizes = _SHORT_DATA.search(sound.extra_info)
    stated, present = map(int, sizes.groups()) if sizes else (0, 0)
    if stated > present and path.stat().st_size - stated in (0, 8):
        warn(f"{path}: its header gives the whole file's size as that of the sound. All is read.")
    elif stated > present and stated not in _SIZES_OF_A_STREAM:
        cut_short(path, f"{present:,} bytes of sound", f"{stated:,}", options.truncated)
    check_size(path, frames if frames < 2**62 else 0, channels, fs)  # that many means unknown
    if numbers:
        note_stale(path, round(share * frames / fs, 3), frames / fs)

    def chunks() -> Iterator[Floats]:
        with _opened(path, numbers) as sound:
            while len(chunk := sound.read(CHUNK_VALUES // channels, "float64", always_2d=True)):
                yield chunk

    return Stream(chunks(), fs, [""] * channels, [""] * channels, kind)
