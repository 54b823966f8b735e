"""What the paper leaves open, and what else a careful reader might choose."""

import math
from typing import Any

from fetalbench.evaluate.columns import OWN
from fetalbench.evaluate.study import Assumption
from fetalbench.studies.fecg.assumptions import NINFEA_PAIRS, SYNTHETIC, detector, highpass

REAL = ("ninfea", "daisy", "nifecgdb", OWN)


def _simulated(name: str, options: dict[str, dict[str, Any]]) -> Assumption:
    placed = {
        label: {f"extraction.synthetic.{key}": value for key, value in changes.items()}
        for label, changes in options.items()
    }
    return Assumption(name, SYNTHETIC, placed)


ASSUMPTIONS = (
    highpass(SYNTHETIC + REAL),
    detector((*SYNTHETIC, OWN)),
    _simulated(
        "abdominal electrodes",
        {
            "fitted": {"azimuths_rad": [-1.57, 0.38], "heights": [-0.09, -0.37]},
            "around the fetus": {
                "azimuths_rad": [-math.pi / 4, math.pi / 6],
                "heights": [-0.1, -0.4],
            },
        },
    ),
    _simulated(
        "chest electrodes",
        {
            "in front": {"chest_turn_rad": 0},
            "turned 45° right": {"chest_turn_rad": -math.pi / 4},
            "turned 45° left": {"chest_turn_rad": math.pi / 4},
        },
    ),
    _simulated("fetus in chest leads", {"yes": {"chest_leak": 1}, "no": {"chest_leak": 0}}),
    _simulated(
        "mixture noise",
        {"as in FECGSYN": {"noise_offset_db": -9.5}, "the nominal ratios": {"noise_offset_db": 0}},
    ),
    _simulated("breathing", {"on": {"breathing": True}, "off": {"breathing": False}}),
    _simulated(
        "dipole",
        {"flat": {"dipole_lag_rad": 0}, "as round as FECGSYN's": {"dipole_lag_rad": 0.035}},
    ),
    NINFEA_PAIRS,
)
