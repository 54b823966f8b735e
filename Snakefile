# The whole benchmark: `snakemake --cores N`, or `fetalbench run`. Settings are in config.yaml.
#
# Each study has a file in workflow/rules/ with the same stages:
#   simulate -> run the methods and score them -> test -> plot
# The report then gathers the studies.

import os
import sys
from pathlib import Path

from fetalbench.support.home import HOME, METHODS, RESULTS, WORK
from fetalbench.runner import launch
from fetalbench.runner.process import plain_errors
from fetalbench.runner.settings import load_settings
from fetalbench.runner.warm import offer_server
from fetalbench.studies.registry import studies

with plain_errors():
    SETTINGS = load_settings(Path(), overrides=config)
    launch.take_charge(workflow)


rule all:
    input:
        launch.REPORT_FILES,


include: "workflow/rules/common.smk"
include: "workflow/rules/added_methods.smk"


# fecg.smk, fpcg.smk, extraction.smk, compression.smk, leaderboard.smk, and any that you add.
for STUDY in studies():

    include: launch.rule_file(STUDY)


include: "workflow/rules/report.smk"


onstart:
    launch.withdraw_report(workflow)
    offer_server(is_local=not workflow.non_local_exec)


onsuccess:
    if "FETALBENCH_COMMAND" not in os.environ:
        print(launch.headlines())
