# The methods that a user adds in workflow/methods/ of the working directory.

from fetalbench.errors import InputError
from fetalbench.methods.added.files import function_methods, rule_files
from fetalbench.methods.added.rule import RUN_METHOD, guard_command
from fetalbench.runner.plan import Plan

GUARD = guard_command(SETTINGS.values["time_limit_s"])

with plain_errors():
    ADDED = function_methods(METHODS)


def method(*given, **named):
    """Declares a method from its .smk file, and returns the paths for its rule."""
    return launch.declare_rule(ADDED, SETTINGS, RULE_FILE, *given, **named)


for RULE_FILE in rule_files(METHODS):

    include: RULE_FILE.resolve()


with plain_errors():
    for path in set(rule_files(METHODS)) - {added.file for added in ADDED}:
        raise InputError(f'{path} adds no method. Begin it with: this = method("{path.stem}")')
    PLAN = Plan(SETTINGS, ADDED)


rule export_shard:
    """Writes a shard of noisy signals, without their truth, for a method that is a rule."""
    input:
        spec=lambda w: PLAN.score_spec(w.study, w.dataset, method=w.method),
    output:
        temp(
            f"{WORK}/exchange/{{method}}/{{study}}.{{dataset}}.{{track}}.{{part}}.{{version}}.noisy.{{format}}"
        ),
    log:
        f"{RESULTS}/logs/export/{{method}}/{{study}}.{{dataset}}.{{track}}.{{part}}.{{version}}.{{format}}.log",
    wildcard_constraints:
        method=r"[\w-]+",
        study=r"\w+",
        dataset=r"[\w+-]+",
        track=r"\w+",
        part=r"\d+\.\d+",
    # Last in line, so that noisy shards are made only as fast as methods use them up.
    priority: -1
    message:
        "{wildcards.study}: writing {wildcards.dataset} {wildcards.part} for {wildcards.method}"
    shell:
        command("export_shard", "{wildcards.part} {wildcards.track} {output:q}")


rule score_added:
    """Runs an added function on a shard, or reads what an added rule wrote, and scores it."""
    input:
        spec=lambda w: PLAN.score_spec(w.study, w.dataset, method=w.method),
        denoised=lambda w: PLAN.rule_outputs(w.study, w.dataset, w.method, w.part),
    output:
        f"{WORK}/{{study}}/{{dataset}}/added/{{method}}/{{part}}.csv.gz",
    log:
        f"{RESULTS}/logs/{{study}}/{{dataset}}/added/{{method}}/{{part}}.log",
    priority: 3
    message:
        "{wildcards.study}: scoring {wildcards.method} on {wildcards.dataset} {wildcards.part}"
    shell:
        command("score", "{wildcards.part} {output:q} {input.denoised:q}")
