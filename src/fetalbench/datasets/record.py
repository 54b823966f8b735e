"""One recording of a data set, real or simulated, with all that is known about it."""

from dataclasses import dataclass, replace

from fetalbench.datasets.sources import Source
from fetalbench.errors import InputError
from fetalbench.recording import Floats, Ints, Recording

TWINS = "twins"  # the group of records with two fetuses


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
    montage: tuple[FormedLead, ...] = ()
    why_no_rate: str = "no reference heart rate"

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
