"""Set A of the 2013 Challenge: minutes of four abdominal leads, with fetal beats."""

from pathlib import Path

from fetalbench.datasets.dataset import PHYSIONET_LICENCE, Origin, Recorded
from fetalbench.datasets.sources import Source, if_present

_UNRELIABLE = {"a33", "a38", "a47", "a52", "a54", "a71", "a74"}
# These records are excerpts of adfecgdb's women.
_EXCERPTS = {
    "r01": ("a04", "a05", "a22"),
    "r04": ("a13", "a20", "a25"),
    "r07": ("a19", "a23", "a24"),
    "r08": ("a08", "a15", "a17"),
    "r10": ("a03", "a12", "a14"),
}


def _describe(path: Path) -> Source:
    record = path.stem
    return Source(
        record,
        str(path),
        next((woman for woman, hers in _EXCERPTS.items() if record in hers), record),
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
