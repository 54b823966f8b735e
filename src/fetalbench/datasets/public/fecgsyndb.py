"""Mixtures that others simulated with FECGSYN. Each is stored in parts, and is their sum."""

import re
from pathlib import Path

import numpy as np

from fetalbench.datasets.dataset import PHYSIONET_LICENCE, Large, Origin, Recorded
from fetalbench.datasets.record import TWINS, Record, Source, if_present
from fetalbench.errors import InputError
from fetalbench.recording import Recording
from fetalbench.settings.block import Settings

ABDOMINAL, THORACIC = (1, 11, 22, 32), (33, 34)
MATERNAL_UV = 100.0  # the files have no unit, so her largest lead is given this height
CASES = ("noise", "movement", "rate_change", "contraction", "ectopic", TWINS)


def _describe(path: Path) -> Source:
    record = path.stem.removesuffix("_mecg")
    beats = if_present(path.with_name(f"{record}_fecg1.qrs"))
    return Source(record, str(path), record.split("_")[0], beats=beats)


def _load(source: Source, _: Settings) -> Record:
    from fetalbench.io.beats import read_beats
    from fetalbench.io.read import read_recording

    folder, case = Path(source.path).parent, re.search(r"_c([0-5])$", source.record)
    group = CASES[int(case[1])] if case else "noiseless"
    fetuses = ["fecg1", "fecg2"][: 1 + (group == TWINS)]
    noises = {path.stem.split("_")[-1] for path in folder.glob(f"{source.record}_noise*")}
    parts = {}
    for part in ("mecg", *fetuses, *sorted(noises | {"noise1", "noise2"} if case else noises)):
        if not (header := folder / f"{source.record}_{part}.hea").is_file():
            raise InputError(f"{header} is missing. Download the data set again.")
        read = read_recording(header)
        if read.samples.shape[1] < THORACIC[-1]:
            raise InputError(f"{header} has fewer than {THORACIC[-1]} leads. Download it again.")
        parts[part] = read.samples[:, np.array([*ABDOMINAL, *THORACIC]) - 1]
    if len({len(samples) for samples in parts.values()}) > 1:
        raise InputError(f"The parts of {source.record} differ in length. Download them again.")
    gain = MATERNAL_UV / np.ptp(parts["mecg"][:, : len(ABDOMINAL)], axis=0).max()
    names = (*(f"abdomen_{n}" for n in ABDOMINAL), *(f"thorax_{n}" for n in THORACIC))
    twin = if_present(folder / f"{source.record}_fecg2.qrs")
    return Record(
        source=source,
        recording=Recording(gain * sum(parts.values()), read.fs, names, ("uV",) * len(names)),
        group=group,
        clean=gain * np.sum([parts[fetus] for fetus in fetuses], axis=0)[:, : len(ABDOMINAL)],
        twin_beats=read_beats(twin, read.fs) if twin else None,
    )


DATASET = Recorded(
    name="fecgsyndb",
    title="Fetal ECG Synthetic Database",
    holds="abdominal ECG",
    pattern="*_mecg.hea",
    describe=_describe,
    load=_load,
    is_real=False,
    citation="Andreotti et al., Physiol Meas 37:627 (2016)",
    licence=PHYSIONET_LICENCE,
    origin=Origin(
        "fecgsyndb/1.0.0",
        (".hea", ".dat", ".qrs"),
        only=".*",
        large=Large(
            "1750 records, about 35 GB",
            r".*_snr06dB_l1_c\d_.*",
            "60 records, about 1.3 GB: each subject in each case, at one level of noise",
        ),
    ),
)
