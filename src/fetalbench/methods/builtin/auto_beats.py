"""The fetal beats that `fetalbench ecg` finds."""

from functools import partial

from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import DETECT


def _detect(cancel: str, seen: Observation) -> list[int]:
    import numpy as np

    from fetalbench.abdominal.blocks import BeatSeries, extract_blocks
    from fetalbench.dsp.gaps import is_dead

    samples = seen.x if seen.thoracic is None else np.hstack([seen.x, seen.thoracic])
    alive = [i for i, lead in enumerate(samples.T) if not is_dead(lead)]
    belly = [i for i in alive if i < seen.x.shape[1]]
    fetal = BeatSeries(seen.fs)
    if belly:
        chest = alive[len(belly) :]
        for own, start, block in extract_blocks(samples, seen.fs, belly, chest, cancel):
            if block is not None:
                fetal.extend(start + block.beats, own, block.quality)
    return fetal.samples


def auto_beats(cancel: str = "auto") -> Method:
    """`cancel` is the command's flag of that name."""
    return Method(
        "auto",
        DETECT,
        "our multi-lead beat detector",
        partial(_detect, cancel),
        developed_on=("cinc2013 a01-a25", "daisy", "nifecgdb", "ninfea"),
        colour="green",
    )


METHODS = [auto_beats()]
