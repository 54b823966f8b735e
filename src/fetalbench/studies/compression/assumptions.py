"""What the paper leaves open, and what else a careful reader might choose."""

from typing import Any

from fetalbench.evaluate.columns import OWN
from fetalbench.evaluate.study import Assumption

DAISY = ("daisy",)
WHOLE = ("synthetic", "daisy", "cinc2013", OWN)


def _of(name: str, key: str, options: dict[str, Any]) -> Assumption:
    return Assumption(
        name, DAISY, {label: {f"compression.{key}": v} for label, v in options.items()}
    )


ASSUMPTIONS = (
    _of("shifts", "shifts", {"even": "even", "searched": "searched"}),
    _of(
        "standard wavelets' ends",
        "segments.ends",
        {"periodic": "periodization", "mirrored": "symmetric"},
    ),
    _of(
        "standard wavelets keep", "segments.kept", {"as many": None, "a half": 0.5, "a fifth": 0.2}
    ),
    Assumption(
        "limits for peaks",
        WHOLE,
        {
            f"{percent} % and {ms} ms": {
                "compression.peak_height_percent": percent,
                "compression.peak_shift_ms": ms,
            }
            for percent, ms in ((5, 2), (10, 4), (20, 8))
        },
    ),
)
