"""The learned baselines. Each is a file as an author would write it, and is run as theirs are.

Nothing imports those files, so only they need PyTorch.
"""

from pathlib import Path

from fetalbench.methods.method import Method
from fetalbench.methods.tasks import DETECT, EXTRACT

_BASELINES = [
    ("tcn", DETECT, "a trained network of dilated convolutions", "Bai 2018"),
    ("unet", EXTRACT, "a trained one-dimensional U-Net", "Ronneberger 2015"),
]
METHODS = [
    Method(name, task, about, lambda _: None, citation, file=Path(__file__).with_name(f"{name}.py"))
    for name, task, about, citation in _BASELINES
]
