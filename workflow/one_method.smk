# Runs one method that was added as a rule, for `denoise`, `ecg` and `pcg`.

import sys
from pathlib import Path

from fetalbench.methods.added.rule import RuleFiles

PYTHON = sys.executable


def method(name, study="fecg", format="npz"):
    folder = Path(config["folder"])
    return RuleFiles(name, format, folder, folder, config["params"])


include: config["rule"]
