"""Recordings in pregnancy (B1) and in labour (B2), as bare numbers without a header."""

from pathlib import Path

import numpy as np

from fetalbench.datasets.dataset import Origin, Recorded
from fetalbench.datasets.record import Record, Source
from fetalbench.datasets.women import woman_of
from fetalbench.errors import InputError
from fetalbench.recording import Recording
from fetalbench.settings.block import Settings

FS, STEP_UV = 500.0, 0.1
COLUMNS, LEADS = 8, 4  # the other four are the authors' own extraction, which is never an input
BEATS_HZ = {"B1": 500.0, "B2": 1000.0}  # in labour they come from the scalp lead
_REMEDY = "Delete it, and run: fetalbench download matonia"


def _describe(path: Path) -> Source:
    record = path.stem.replace("_abSignals", "")
    return Source(record, str(path), woman_of("matonia", record))


def _load(source: Source, _: Settings) -> Record:
    from fetalbench.io.text.decoding import read_text

    path = Path(source.path)
    content = path.read_bytes()
    if not content or len(content) % (2 * COLUMNS):
        raise InputError(f"{path} is cut short. {_REMEDY}")
    samples = STEP_UV * np.frombuffer(content, ">i2").reshape(-1, COLUMNS)[:, :LEADS]
    labels, beats = path.with_name(f"{path.stem.replace('abSignals', 'Fetal_R')}.txt"), None
    if labels.is_file():
        try:
            numbers = [
                int(line.split()[0]) for line in read_text(labels).splitlines() if line.strip()
            ]
        except ValueError:
            raise InputError(f"{labels} is not a list of sample numbers. {_REMEDY}") from None
        beats = np.unique(np.rint((np.array(numbers) - 1) * FS / BEATS_HZ[path.name[:2]])).astype(
            int
        )
        if len(beats) and not 0 <= beats[0] <= beats[-1] <= len(samples) + FS:
            raise InputError(f"{labels} has beats outside {path.name}. {_REMEDY}")
        beats = beats[beats < len(samples)]
    names = tuple(f"abdomen_{number + 1}" for number in range(LEADS))
    return Record(source=source, recording=Recording(samples, FS, names, ("uV",) * LEADS, beats))


DATASET = Recorded(
    name="matonia",
    title="Fetal ECG in pregnancy and in labour, with reference beats",
    holds="abdominal ECG",
    pattern="B[12]_abSignals_*.ecg",
    describe=_describe,
    load=_load,
    citation="Matonia et al., Sci Data 7:200 (2020)",
    licence="CC0 (doi:10.6084/m9.figshare.c.4740794)",
    origin=Origin(
        "files/18736784",
        (".ecg", ".txt"),
        server="https://ndownloader.figshare.com",
        only=r"B[12]_(abSignals|Fetal_R)_\d+\.\w+",
        md5="7a8c5402c9e100ef1b9a3f63f4b7b039",
    ),
)
