# The whole study: `snakemake --cores N`, or `fetalbench run`. Settings are in config.yaml.

import os
import sys
from pathlib import Path

from fetalbench.runner import launch
from fetalbench.home import HOME, METHODS, RESULTS, WORK
from fetalbench.runner.settings import load_settings

with launch.plain_errors():
    SETTINGS = load_settings(Path(), overrides=config)
    launch.take_charge(workflow)

PYTHON = sys.executable
SCRIPTS = HOME / "workflow/scripts"


rule all:
    input:
        launch.REPORT_FILES,


include: "workflow/rules/methods.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/report.smk"


onstart:
    launch.withdraw_report()


onsuccess:
    if "FETALBENCH_COMMAND" not in os.environ:
        print(launch.headlines())
