# What all stages share: the settings, the methods that a user adds, and the plan of the run.
#
# `PLAN` knows which studies, data sets and methods this run has. It also writes the input `spec` of
# every job, as .snakemake/fetalbench/*/DIGEST/spec.json. That file holds the job's parameters:
# the settings that it reads, and digests of the library code and the recordings behind it. It is
# named after its content, so a change in any of these reruns the job, and no other.
#
# Earlier stages have higher priorities, so that the short jobs fill the cores at the end.
# `snakemake --dry-run --printshellcmds` lists every file and command of a run.

import os
import sys
from pathlib import Path

from fetalbench.methods.added.files import function_methods, rule_files
from fetalbench.methods.added.rule import RUN_METHOD, guard_command
from fetalbench.runner import launch
from fetalbench.runner.plan import Plan
from fetalbench.runner.process import plain_errors
from fetalbench.runner.settings import load_settings
from fetalbench.studies.leaderboard.entries import entry_files
from fetalbench.studies.registry import studies
from fetalbench.support.home import METHODS

with plain_errors():
    SETTINGS = load_settings(Path(), overrides=config)
    launch.claim_run(workflow)  # refuses a second run in this folder
    launch.share_resources(workflow, simulate="simulate", analyse="test", summarise="plot")
    ADDED = function_methods(METHODS)  # each .py file there that is not a rule's script

# The .smk files of workflow/methods/ use these four, `RUN_METHOD` and `method`.
PYTHON = sys.executable
GUARD = guard_command(SETTINGS.values["time_limit_s"])
FIT = guard_command(SETTINGS.values["training"]["time_limit_s"], "fit")
FIT_RESOURCES = launch.fit_resources(SETTINGS)


def method(*given, **named):
    """Declares a method from its .smk file, and returns its paths; see workflow/templates/."""
    return launch.declare_rule(ADDED, SETTINGS, RULE_FILE, *given, **named)


for RULE_FILE in rule_files(METHODS):

    include: RULE_FILE.resolve()


with plain_errors():
    launch.require_declared(rule_files(METHODS), ADDED)
    PLAN = Plan(SETTINGS, ADDED)
    launch.retry_trainings(workflow, PLAN)  # those that failed last time

# `--sdm conda` builds this, and runs our rules' jobs in it. A user's rule names its own.
JOB_ENVIRONMENT = "../../envs/environment.yaml" if launch.is_conda_for_all() else None

WILDCARDS = {
    "study": r"\w+",
    "dataset": r"[\w+-]+",  # such as cinc2013, or hard+detect where a study scores it in two ways
    "methods": r"[\w+-]+",  # `builtin`, a further family, `only-METHOD`, or `if-ASSUMPTION-OPTION`
    "method": r"[\w-]+(/[0-9a-f]+)?",  # one that a user has added, and one set of its parameters
    "name": r"[\w-]+",  # of a method that is trained
    "track": r"\w+",  # `blind`, or `annotated`, on which a method is given the reference beats
    "replicate": r"\d+",  # 0, and with --replicates the same simulation under further seeds
    "shard": r"\d+",  # a few records, as many as the setting `shard_size` says
    "block": r"[\w-]+",  # 0 for the first 20 replicates, and so on; or `if-ASSUMPTION-OPTION`
}


def job_script(name):
    """`python workflow/scripts/NAME`: conda's, or else this one by way of scripts/start.py."""
    # Snakemake does not compare a parameter that takes `input`, so a moved checkout reruns nothing.
    return lambda wildcards, input: launch.script_command(workflow, name)
