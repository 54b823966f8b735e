"""Adults without a fetus: five minutes of each recording, in which no fetus should be found."""

from dataclasses import replace
from pathlib import Path

from fetalbench.datasets.dataset import PHYSIONET_LICENCE, Origin, Recorded
from fetalbench.datasets.record import Record, Source, read_record
from fetalbench.errors import InputError
from fetalbench.settings.block import Settings

STARTS_MIN = (2, 5, 12, 20, 25)
SCALE = 0.1  # chest leads are ten times as large as abdominal ones, which would give them away
_SAME_PERSON = {"202": "201"}


def _describe(path: Path) -> list[Source]:
    person = _SAME_PERSON.get(path.stem, path.stem)
    return [
        Source(f"{path.stem}_{start:02d}min", str(path), person, has_fetus=False)
        for start in STARTS_MIN
    ]


def _load(source: Source, _: Settings) -> Record:
    whole = read_record(source).recording
    minute = round(60 * whole.fs)
    start = minute * int(source.record.rpartition("_")[2].removesuffix("min"))
    if len(samples := whole.samples[start : start + minute]) < minute:
        raise InputError(f"{source.path} is cut short. Run: fetalbench download mitdb")
    leads = tuple(f"abdomen_{number + 1}" for number in range(samples.shape[1]))
    return Record(source=source, recording=replace(whole, samples=SCALE * samples, leads=leads))


DATASET = Recorded(
    name="mitdb",
    title="MIT-BIH Arrhythmia Database: adults without a fetus",
    holds="abdominal ECG",
    pattern="[12][0-9][0-9].hea",
    describe=_describe,
    load=_load,
    citation="Moody and Mark, IEEE Eng Med Biol 20(3):45 (2001)",
    licence=PHYSIONET_LICENCE,
    origin=Origin("mitdb/1.0.0", (".hea", ".dat")),
)
