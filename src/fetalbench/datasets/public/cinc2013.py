"""Set A of the 2013 Challenge: minutes of four abdominal leads, with fetal beats."""

from pathlib import Path

from fetalbench.datasets.dataset import PHYSIONET_LICENCE, Origin, Recorded
from fetalbench.datasets.record import Source, if_present
from fetalbench.datasets.women import woman_of

_UNRELIABLE = {"a33", "a38", "a47", "a52", "a54", "a71", "a74"}


def _describe(path: Path) -> Source:
    record = path.stem
    return Source(
        record,
        str(path),
        woman_of("cinc2013", record),
        beats=if_present(path.with_suffix(".fqrs")),
        excluded="its reference beats are known to be unreliable" if record in _UNRELIABLE else "",
    )


DATASET = Recorded(
    name="cinc2013",
    title="PhysioNet/CinC Challenge 2013, set A",
    holds="abdominal ECG",
    pattern="*.hea",
    describe=_describe,
    citation="Silva et al., Computing in Cardiology 40:149 (2013)",
    licence=PHYSIONET_LICENCE,
    origin=Origin("challenge-2013/1.0.0", (".hea", ".dat", ".fqrs"), folder="set-a"),
)
