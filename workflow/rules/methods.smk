# Stage 2: run the methods on the records, and score what they return.
#
# A job is a family of methods on a shard of records, since starting a job takes far longer than
# running one method. The methods' outputs stay in memory, and only the scores are written.
#
# The input `simulated` is stage 1's list of its files. A job has none if its records are real,
# which the spec lists, or belong to a further replicate or a varied assumption, which are
# simulated in memory to spare the disk. Jobs depend on that list and not on the files, so deleting
# the files, or making them again, reruns no method. `ancient()` cannot do that: Snakemake then
# overlooks the jobs' other changes.

for STUDY in studies():

    # The methods that are built in.
    rule:
        name:
            f"score_{STUDY}"
        input:
            spec=lambda w: PLAN.score_spec(w.study, w.dataset, w.methods),
            simulated=lambda w: collect(
                "results/work/{study}/simulated.json", study=PLAN.simulations(**w)
            ),
        output:
            scores="results/work/{study}/{dataset}/{methods}/{replicate}.{shard}.csv.gz",
        log:
            "results/logs/{study}/{dataset}/{methods}/{replicate}.{shard}.log",
        wildcard_constraints:
            **WILDCARDS | {"study": STUDY},
        priority: 3
        conda:
            JOB_ENVIRONMENT
        params:
            script=job_script("score.py"),
        shell:
            "{params.script} {input.spec:q} --simulated {input.simulated:q}"
            " --replicate {wildcards.replicate} --shard {wildcards.shard}"
            " --scores {output.scores:q} > {log:q} 2>&1"


# The last two rules run only if workflow/methods/ adds a method. For a Python function, score_added
# does it all. A method that is a rule of its own turns each `noisy` file into a `denoised` one,
# which for a detector holds beats:
#
#   export_shard -> the user's rule -> score_added


rule export_shard:
    """Writes a shard of noisy signals, without their truth, for a method that is a rule."""
    input:
        spec=lambda w: PLAN.score_spec(w.study, w.dataset, method=w.method),
        simulated=lambda w: collect(
            "results/work/{study}/simulated.json", study=PLAN.simulations(**w)
        ),
        weights=lambda w: PLAN.added.by_key[w.method].weights or [],  # if it is trained
    output:
        # `version` is the spec's digest, so that no leftover of an older method can be picked up.
        noisy=temp(
            "results/work/exchange/{method}/"
            "{study}.{dataset}.{track}.{replicate}.{shard}.{version}.noisy.{format}"
        ),
    log:
        "results/logs/export/{method}/"
        "{study}.{dataset}.{track}.{replicate}.{shard}.{version}.{format}.log",
    wildcard_constraints:
        **WILDCARDS,
    # Last in line, so that noisy shards are made only as fast as methods use them up.
    priority: -1
    conda:
        JOB_ENVIRONMENT
    params:
        script=job_script("export_shard.py"),
    shell:
        "{params.script} {input.spec:q} --simulated {input.simulated:q}"
        " --replicate {wildcards.replicate} --shard {wildcards.shard} --track {wildcards.track}"
        " --noisy {output.noisy:q} > {log:q} 2>&1"


rule score_added:
    """Runs an added function on a shard, or reads what an added rule wrote, and scores it."""
    input:
        spec=lambda w: PLAN.score_spec(w.study, w.dataset, method=w.method),
        simulated=lambda w: collect(
            "results/work/{study}/simulated.json", study=PLAN.simulations(**w)
        ),
        weights=lambda w: PLAN.added.by_key[w.method].weights or [],
        denoised=lambda w: collect(
            "results/work/exchange/{method}/"
            "{study}.{dataset}.{track}.{replicate}.{shard}.{version}.denoised.{format}",
            **w,
            **PLAN.exchange(w.study, w.dataset, w.method),
        ),
    output:
        scores="results/work/{study}/{dataset}/added/{method}/{replicate}.{shard}.csv.gz",
    log:
        "results/logs/{study}/{dataset}/added/{method}/{replicate}.{shard}.log",
    wildcard_constraints:
        **WILDCARDS,
    priority: 4
    conda:
        JOB_ENVIRONMENT
    params:
        script=job_script("score.py"),
    shell:
        "{params.script} {input.spec:q} --simulated {input.simulated:q}"
        " --replicate {wildcards.replicate} --shard {wildcards.shard} --denoised {input.denoised:q}"
        " --scores {output.scores:q} > {log:q} 2>&1"
