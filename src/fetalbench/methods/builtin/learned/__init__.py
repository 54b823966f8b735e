"""The learned baselines. Each is a file as an author would write it, and is run as theirs are.

Nothing imports those files, so only they need PyTorch.
"""

from pathlib import Path
from typing import NoReturn

from fetalbench.methods.method import Method, Observation
from fetalbench.methods.tasks import DETECT, EXTRACT

_BASELINES = [
    ("tcn", DETECT, "a trained network of dilated convolutions", "Bai 2018"),
    ("unet", EXTRACT, "a trained one-dimensional U-Net", "Ronneberger 2015"),
]


def _untrained(_: Observation) -> NoReturn:
    raise TypeError("A learned baseline runs only as `find_method` gives it, with its weights.")


METHODS = [
    Method(name, task, about, _untrained, citation, file=Path(__file__).with_name(f"{name}.py"))
    for name, task, about, citation in _BASELINES
]
