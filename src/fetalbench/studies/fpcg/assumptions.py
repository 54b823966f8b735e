"""What the paper leaves open, and what else a careful reader might choose."""

from typing import Any

from fetalbench.evaluate.columns import OWN
from fetalbench.evaluate.study import Assumption

# simfpcgdb and fpcgdb have no reference rate, so only the claims about SNR apply to them.
RECORDED = ("sufhsdb", OWN)
WITH_RATES = ("synthetic", *RECORDED)
ALL = ("synthetic", "simfpcgdb", "sufhsdb", "fpcgdb", OWN)


def _of(name: str, datasets: tuple[str, ...], key: str, options: dict[str, Any]) -> Assumption:
    return Assumption(name, datasets, {label: {f"fpcg.{key}": v} for label, v in options.items()})


ASSUMPTIONS = (
    _of("noise scale", ALL, "scale", {"mln": "mln", "one": "one", "sln": "sln"}),
    _of("band-pass", ALL, "phase", {"zero phase": "zero", "causal": "causal"}),
    _of(
        "least S1 interval",
        WITH_RATES,
        "delineator.min_interval_s",
        {"300 ms": 0.3, "40 ms": 0.04},
    ),
    _of(
        "window of the maximum",
        WITH_RATES,
        "delineator.window_s",
        {"3 s": 3, "0.5 s": 0.5, "whole record": 3600},
    ),
    _of(
        "long S1 intervals",
        WITH_RATES,
        "delineator.longest_interval_s",
        {"counted": None, "left out over 0.6 s": 0.6},
    ),
    _of("S1 threshold", WITH_RATES, "delineator.threshold", {"30 %": 0.3, "10 %": 0.1}),
    Assumption(
        "simulated sounds",
        ("synthetic",),
        {
            "ours": {"fpcg.synthetic.knocks_per_minute": 3, "fpcg.synthetic.s1_width_s": 0.015},
            "no knocks": {"fpcg.synthetic.knocks_per_minute": 0},
            "a shorter S1": {"fpcg.synthetic.s1_width_s": 0.01},
        },
    ),
    Assumption(
        "threshold and window together",
        WITH_RATES,
        {"10 % and 0.5 s": {"fpcg.delineator.threshold": 0.1, "fpcg.delineator.window_s": 0.5}},
        joint=True,
    ),
)
