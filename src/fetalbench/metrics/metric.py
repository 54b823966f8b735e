"""How a score is named for a reader, and the scores that several studies share."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Metric:
    name: str  # in metrics.csv
    label: str
    unit: str = ""
    better: Literal["higher", "lower", "neither"] = "higher"

    @property
    def axis_label(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def sign(self) -> int:
        """Times this, more is better."""
        return {"higher": 1, "lower": -1, "neither": 0}[self.better]


TRUE_SNR = Metric("true_snr", "True SNR", "dB")
PAPER_SNR = Metric("snr", "SNR, paper's definition", "dB")
F1 = Metric("f1", "Beat F1")
ACC = Metric("acc", "Detection accuracy")
TPR = Metric("tpr", "True positive rate")
FHR = Metric("fhr", "Fetal heart rate", "bpm", "neither")
FHR_ERROR = Metric("fhr_error", "FHR error", "bpm", "neither")
FHR_ABS_ERROR = Metric("fhr_abs_error", "Absolute FHR error", "bpm", "lower")
