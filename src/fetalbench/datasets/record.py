"""One recording of a data set, real or simulated: what is known beforehand, and once read."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fetalbench.errors import InputError
from fetalbench.recording import Floats, Ints, Recording

TWINS = "twins"  # the group of records with two fetuses
TRAIN, TEST = "train", "test"
_FETAL_BPM = (90, 240)  # for the median of a whole recording's labels


@dataclass(frozen=True)
class Source:
    """One recording, and what is known of it beyond its file."""

    record: str
    path: str  # empty if it is simulated
    subject: str
    abdominal: str | None = None  # names or numbers, comma-separated; None finds them by name
    thoracic: str | None = None
    fs: float | None = None
    beats: str | None = None  # a file of reference fetal beats
    beats_unit: str | None = None
    beats_origin: int | None = None
    reference_fhr: float | None = None  # bpm
    maternal_removed: bool = False
    variable: str | None = None  # this and the next four are the commands' flags of that name
    beats_variable: str | None = None
    encoding: str | None = None
    time_unit: str | None = None
    decimal: str | None = None
    truth: str | None = None  # a file of the fetal part of each abdominal lead
    is_sound: bool = False  # in a user's data set
    split: str = ""  # as its sample sheet has it, in lower case
    has_fetus: bool = True
    scalp: str = ""  # the name of a fetal scalp lead
    excluded: str = ""  # why the recording must not be scored


def files_under(folder: Path, pattern: str) -> list[Path]:
    """One file per record, at any depth, in natural order."""
    # A copy of a server's tree may hold a record twice: the one nearest the top wins.
    found = sorted(folder.rglob(pattern), key=lambda path: (len(path.parts), path), reverse=True)
    paths = {path.stem.lower(): path for path in found if not path.name.startswith(".")}
    return [paths[name] for name in sorted(paths, key=_natural)]


def if_present(path: Path) -> str | None:
    return str(path) if path.is_file() else None


def _natural(name: str) -> list[str]:
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


@dataclass(frozen=True)
class FormedLead:
    """A lead that studies form from one electrode, or as the difference of two."""

    name: str
    kind: str  # such as bipolar or horizontal
    electrodes: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    source: Source  # its name, subject, leads' roles and reference rate
    recording: Recording  # a simulated one holds its fetal beats, or its first sounds
    group: str = ""  # a part of the data set, such as a level of noise
    clean: Floats | None = None  # (samples, leads): the truth, without the thoracic leads
    maternal_beats: Ints | None = None
    unusual_beats: Ints | None = None  # ectopic ones, or those after a change of shape
    twin_beats: Ints | None = None
    second_sounds: Ints | None = None
    doppler_beats: int | None = None  # how many fetal beats ultrasound saw; their times are unknown
    montage: tuple[FormedLead, ...] = ()
    why_no_rate: str = "no reference heart rate"

    def with_beats(self) -> "Record":
        """With the reference beats read, for one who needs them more than once."""
        recording = replace(self.recording, beats=self.fetal_beats())
        return replace(self, source=replace(self.source, beats=None), recording=recording)

    def fetal_beats(self) -> Ints | None:
        """The reference beats. Their file is read only now, since not every study needs it."""
        from fetalbench.io.beats import read_beats

        source, fs, length = self.source, self.recording.fs, len(self.recording.samples)
        if source.beats is None:
            return self.recording.beats
        unit, origin = source.beats_unit, source.beats_origin
        beats = read_beats(source.beats, fs, unit, origin, source.beats_variable)
        if len(beats) and beats[-1] > length + fs:
            raise InputError(
                f"{source.beats} has beats until {beats[-1] / fs:.1f} s, but the recording ends at "
                f"{length / fs:.1f} s. Check own_data's beats_unit, and the rate."
            )
        return beats[beats < length]


def check_fetal_labels(path: Path, beats: Ints, fs: float, length: int) -> Ints:
    """`beats`, the sample numbers read from `path`, if they can be those of this recording."""
    if len(beats) < 2:
        raise InputError(f"{path} holds fewer than two beats.")
    if beats[0] < 0 or beats[-1] >= length or beats[-1] - beats[0] < length / 2:
        raise InputError(
            f"{path} has beats from {beats[0] / fs:.1f} to {beats[-1] / fs:.1f} s, but the "
            f"recording lasts {length / fs:.1f} s."
        )
    if not _FETAL_BPM[0] < (bpm := 60 * fs / np.median(np.diff(beats))) < _FETAL_BPM[1]:
        raise InputError(f"{path} has beats at {bpm:.0f} bpm, which is no fetal rate.")
    return beats


def read_record(source: Source) -> Record:
    from fetalbench.io.read import read_recording

    recording = read_recording(
        source.path,
        source.fs,
        variable=source.variable,
        encoding=source.encoding,
        time_unit=source.time_unit,
        decimal=source.decimal,
    )
    # Beats in the file itself may be anyone's, such as the mother's, so only named ones count.
    return Record(source=source, recording=replace(recording, beats=None))
