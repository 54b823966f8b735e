"""The paper's rule for the optimal filter, applied as written."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from fetalbench.evaluate.scores import Scores
from fetalbench.stats.describe import median
from fetalbench.stats.procedure import can_be_significant
from fetalbench.studies.fpcg.design import REFERENCE


@dataclass(frozen=True)
class Selection:
    """The filters left after each step."""

    records: int  # with a reference rate
    keep_fhr: list[str]  # FHR not significantly different from the reference
    highest_snr: list[str]  # of those, the highest median SNR, to 0.1 dB
    optimal: list[str]  # of those, the smallest median FHR error; several only in an exact tie

    @property
    def outcome(self) -> str:
        if not self.keep_fhr:
            return "no filter keeps FHR, so none is optimal"
        return " and ".join(self.optimal) + (" tie" if len(self.optimal) > 1 else " is optimal")


def select(scores: Scores, p_values: Mapping[str, float], alpha: float) -> Selection | None:
    """`p_values` are the candidates', for FHR against the reference.

    None if none is defined, or if there are so few records that any filter would keep FHR.
    """
    records = int(scores.values("fhr", REFERENCE).notna().sum())
    if not can_be_significant(records, alpha) or all(math.isnan(p) for p in p_values.values()):
        return None
    keep_fhr = [name for name, p in p_values.items() if p >= alpha]
    highest = _lowest({name: -round(median(scores.values("snr", name)), 1) for name in keep_fhr})
    errors = {name: abs(median(scores.values("fhr_error", name))) for name in highest}
    return Selection(records, keep_fhr, highest, _lowest(errors))


def _lowest(values: Mapping[str, float]) -> list[str]:
    defined = {name: math.inf if math.isnan(value) else value for name, value in values.items()}
    return [name for name, value in defined.items() if value == min(defined.values())]
