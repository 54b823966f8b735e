# Runs one method that was added as a rule, outside a study.

import sys
from pathlib import Path

from fetalbench.methods.added.rule import RUN_METHOD, RuleFiles, guard_command

PYTHON = sys.executable
GUARD = guard_command(config["time_limit_s"])
FIT, FIT_RESOURCES = "", {}  # its training is not run from here


def method(name, study="fecg", format="npz", **declarations):
    folder = Path(config["folder"])
    return RuleFiles(name, format, folder, folder, config["params"])


include: config["rule"]
